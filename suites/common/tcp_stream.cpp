// How requests are cut into segments, and what a connection survives.

#include <numeric>

#include "harness/api/effects.hpp"
#include "suites/common/bad_frames.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {
namespace {

/// Long enough that the server reads each piece by itself, and short of any sensible receive timeout.
constexpr Duration segment_gap = 25ms;

Exchange ask_in_pieces(Device& device, const Bytes& pdu, const std::vector<std::size_t>& cuts, Duration gap) {
  return device.frames().repeat_while_busy(
      [&] { return device.frames().send(Message::split(device.frames().make(pdu), cuts, gap)); });
}

void expect_served_in_pieces(Device& device, const std::vector<std::size_t>& cuts, Duration gap) {
  expect(ask_in_pieces(device, device.probe(), cuts, gap)).served();
}

/// Cuts each request before its last byte, and expects what the whole request gets.
void split_each(Device& device, const std::vector<Bytes>& pdus) {
  for (const Bytes& pdu : pdus) {
    if (!device.ask(pdu).is_served()) continue;
    expect(ask_in_pieces(device, pdu, {mbap_header_size + pdu.size() - 1}, segment_gap)).served();
  }
}

/// Returns a request that got neither its reply nor exception 06, with which a server that is full says so.
std::optional<Exchange> first_lost(Device& device, std::vector<Exchange> exchanges) {
  device.frames().receive_all(exchanges);
  for (const Exchange& exchange : exchanges) {
    if (!exchange.is_served() && exchange.exception() != ExceptionCode::busy) return exchange;
  }
  return std::nullopt;
}

std::vector<Bytes> distinct_frames(Device& device) {
  const Bytes longer = device.probe(device.probe());
  return {good_frame(device), device.frames().make(longer), good_frame(device)};
}

void send_without_waiting(Device& device) {
  std::optional<Exchange> lost;
  // A stalled server may read two of them at once, which is the other case; so only a steady loss counts.
  for (int attempt = 0; attempt < 2; ++attempt) {
    std::vector<Exchange> exchanges;
    for (const Bytes& frame : distinct_frames(device)) {
      exchanges.push_back(device.frames().transmit(
          Message{frame}.at(device.now() + (exchanges.empty() ? 0ms : segment_gap))));
    }
    lost = first_lost(device, std::move(exchanges));
    if (!lost) return;
  }
  expect(*lost).missed("a normal reply or exception 06");
}

void send_in_one_segment(Device& device) {
  const std::vector<Bytes> frames = distinct_frames(device);
  Bytes segment;
  for (const Bytes& frame : frames) append(segment, frame);
  std::vector<Exchange> exchanges(frames.size(), device.frames().transmit(segment));
  for (std::size_t index = 0; index < frames.size(); ++index) {
    exchanges[index].sent = frames[index];
    exchanges[index].request = mbap_framer().split_request(frames[index]).pdu;
  }
  if (const std::optional<Exchange> lost = first_lost(device, std::move(exchanges)))
    expect(*lost).missed("a reply to each of three requests in one segment");
}

void reconnect_often(Device& device) {
  // More often than a small server has connection slots.
  for (unsigned round = 0; round < device.profile().tcp.connections.value_or(16) + 4; ++round) {
    device.clients().disconnect(Client::main);
    expect(device.ask(device.probe())).served();
  }
}

void abandon_half_a_request(Device& device) {
  device.frames().transmit(slice(good_frame(device), 0, mbap_header_size));
  device.frames().listen(segment_gap);
  device.clients().disconnect(Client::main);
  expect(device.ask(device.probe(device.probe()))).served();
}

}  // namespace

void add_tcp_stream_cases(Suite& suite) {
  const auto add = [&](const std::string& name, const Requirement& rule, std::function<void(Device&)> body) {
    return suite.add("tcp/" + name, rule, std::move(body)).needs(Needs::modbus_tcp);
  };
  const Requirement length = length_delimits_rule();
  add("split-within-header", length,
      [](Device& device) { expect_served_in_pieces(device, {4}, segment_gap); });
  add("split-after-header", length,
      [](Device& device) { expect_served_in_pieces(device, {mbap_header_size}, segment_gap); });
  add("split-within-pdu", length,
      [](Device& device) { expect_served_in_pieces(device, {mbap_header_size + 2}, segment_gap); })
      .only_if(probes_of(suite.profile()).at(0).size() > 2,
               "the profile has no request with data that is safe to send");
  for (const bool writes : {false, true}) {
    const std::vector<Bytes> pdus = plain_requests(suite.profile(), writes);
    add(writes ? "split-in-each-write-function" : "split-in-each-read-function", length,
        [=](Device& device) { split_each(device, pdus); })
        .effects(writes ? Effect::write : Effect::read)
        .only_if(!pdus.empty(), no_scratch, SkipCause::profile_incomplete);
  }
  add("split-into-bytes", length, [](Device& device) {
    std::vector<std::size_t> cuts(good_frame(device).size() - 1);
    std::iota(cuts.begin(), cuts.end(), 1);
    expect_served_in_pieces(device, cuts, 5ms);
  });

  add("pipelined-requests",
      tcp_rule("4.2.1.1", Level::must, "outstanding",
               "Several requests may be outstanding; each is served, or refused with exception 06"),
      send_without_waiting);
  add("requests-in-one-segment",
      tcp_rule("4.2.1.1", Level::should, "shared-segment",
               "All requests in one TCP segment are served, although clients should not send them that way"),
      send_in_one_segment);

  const std::optional<Bytes> largest = largest_request(suite.profile());
  add("largest-request",
      application_rule("4.1", Level::must, "adu-size", "A Modbus TCP request can have up to 260 bytes"),
      [=](Device& device) {
        const Exchange exchange = device.ask(*largest);
        if (!exchange.is_answered()) expect(exchange).missed("a reply or an exception");
      })
      .effects(largest ? effects_of_request(suite.profile(), *largest).effects : Effect::read)
      .only_if(largest.has_value(), no_largest_request);

  add("connection-outlives-exception", requirement::keeps_connection(), [](Device& device) {
    for (const Bytes& pdu : {refused_read(device), device.probe()}) {
      const Exchange exchange = device.ask(pdu);
      if (exchange.closed) expect(exchange).missed("a reply on the same connection");
    }
  });
  const Requirement fresh =
      tcp_rule("4.2.1.2", Level::must, "reconnect",
               "A client may close its connection and open a new one, which keeps no state from the old one");
  add("reconnect", fresh, reconnect_often);
  add("reconnect-after-half-a-request", fresh, abandon_half_a_request);
}

}  // namespace mbconform::common

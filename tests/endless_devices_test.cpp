// A device that never stops, in one way or another, costs a bounded time and a bounded record.

#include <gtest/gtest.h>

#include <utility>

#include "virtual_bench.hpp"

namespace mbconform {
namespace {

/// From its moment on, these bytes come again and again in place of the device's replies.
struct Flood {
  std::string name;
  /// Follows each request, before the rest.
  Bytes opening;
  Bytes repeated;
  Duration period;
};

class FloodedLink final : public Link {
 public:
  FloodedLink(std::unique_ptr<Link> device, Clock& clock, const Flood& flood, unsigned& honest_replies)
      : device_(std::move(device)), clock_(clock), flood_(flood), honest_replies_(honest_replies) {}

  Window write(ByteView bytes) override {
    is_flooding_ = honest_replies_ == 0;
    if (!is_flooding_) {
      --honest_replies_;
      return device_->write(bytes);
    }
    // The transaction id, or the unit and function, make it look like the reply.
    due_ = slice(bytes, 0, 2);
    append(due_, flood_.opening);
    next_ = clock_.now() + 3ms;
    return {clock_.now(), clock_.now()};
  }

  std::optional<Arrival> read(Instant deadline) override {
    if (!is_flooding_) return device_->read(deadline);
    clock_.sleep_until(std::min(next_, deadline));
    if (clock_.now() < next_) return std::nullopt;
    next_ = clock_.now() + flood_.period;
    return Arrival{due_.empty() ? flood_.repeated : std::exchange(due_, {}), {clock_.now(), clock_.now()}};
  }

 private:
  std::unique_ptr<Link> device_;
  Clock& clock_;
  const Flood& flood_;
  unsigned& honest_replies_;
  bool is_flooding_ = false;
  Bytes due_;
  Instant next_{};
};

class FloodedTransport final : public Transport {
 public:
  FloodedTransport(std::unique_ptr<Transport> device, Clock& clock, const Flood& flood,
                   unsigned honest_replies)
      : device_(std::move(device)), clock_(clock), flood_(flood), honest_replies_(honest_replies) {}

  const LinkTraits& traits() const override { return device_->traits(); }
  std::string describe() const override { return flood_.name; }
  std::unique_ptr<Link> open() override {
    return std::make_unique<FloodedLink>(device_->open(), clock_, flood_, honest_replies_);
  }

 private:
  std::unique_ptr<Transport> device_;
  Clock& clock_;
  const Flood& flood_;
  unsigned honest_replies_;
};

std::size_t bytes_recorded(const RunResult& run) {
  std::size_t bytes = 0;
  const auto add = [&](const std::vector<TrafficEvent>& traffic) {
    for (const TrafficEvent& event : traffic) bytes += event.bytes.size();
  };
  add(run.devices.at(0).traffic);
  for (const CaseResult& result : run.cases) {
    for (const Attempt& attempt : result.attempts) add(attempt.traffic.events());
  }
  return bytes;
}

void expect_a_bounded_end(Framing framing, const Flood& flood, unsigned honest_replies) {
  SCOPED_TRACE(flood.name + " after " + std::to_string(honest_replies));
  const Profile profile = plain_profile();
  BusPlan bus = plan_bus({.target = simulated_target({.line = profile.line, .every_link = true}),
                          .devices = {{.profile = profile}}},
                         {});
  std::erase_if(bus.devices[0].cases, [](const Case& test) { return !matches_glob("*/data/*", test.id); });
  bus.open = [&, open = bus.open] {
    OpenBus opened = open();
    std::erase_if(opened.transports,
                  [&](const auto& transport) { return transport->traits().framing() != framing; });
    opened.transports.at(0) = std::make_unique<FloodedTransport>(std::move(opened.transports[0]),
                                                                 *opened.clock, flood, honest_replies);
    return opened;
  };
  const RunResult run = run_buses({bus});
  if (honest_replies == 0) {
    EXPECT_EQ(run.count(Verdict::pass), 0U);
    EXPECT_NE(exit_status(run), ExitStatus::passed);
  } else {
    EXPECT_EQ(exit_status(run), ExitStatus::failed) << join(findings_of(run));
  }
  EXPECT_EQ(run.cases.size(), bus.devices[0].cases.size());
  for (const CaseResult& result : run.cases) EXPECT_LT(result.duration(), 60s) << result.id;
  EXPECT_LT(bytes_recorded(run), 2U << 20U);
}

TEST(EndlessDevice, GetsAVerdictOnASerialLine) {
  for (const Flood& flood :
       {Flood{"a stream", {}, Bytes(16, 0x55), 9ms}, Flood{"a trickle", {0xFA}, {0x01}, 900ms},
        Flood{"a byte count that lies", {0xFF, 0x00}, {0x00}, 1h}}) {
    for (const unsigned honest_replies : {0U, 12U}) expect_a_bounded_end(Framing::rtu, flood, honest_replies);
  }
}

TEST(EndlessDevice, GetsAVerdictOnTcp) {
  for (const Flood& flood :
       {Flood{"a stream", {}, Bytes(1460, 0x55), 12us},
        Flood{"a trickle", from_hex("00 00 00 FD 01"), {0x03}, 900ms},
        Flood{"a length that lies", from_hex("00 00 FF FF 01 03 02 00"), {0x00}, 1h},
        Flood{"a length that lies, and a stream", from_hex("00 00 FF FF 01 03"), Bytes(1460, 0), 12us}}) {
    for (const unsigned honest_replies : {0U, 12U})
      expect_a_bounded_end(Framing::mbap, flood, honest_replies);
  }
}

RunResult run_with_fault(const Profile& profile, const std::string& fault, const std::string& filter) {
  std::vector buses{plan_bus(
      {.target = simulated_target({profile.line}), .devices = {{.profile = profile, .fault = fault}}}, {})};
  select_cases(buses, {{filter}});
  return run_buses(buses);
}

TEST(EndlessDevice, APageThatAlwaysHasANextOneFailsItsCase) {
  EXPECT_GT(run_with_fault(generic_profile(), "id-stream-never-ends", "*/identity/*").count(Verdict::fail),
            0U);
  EXPECT_GT(run_with_fault(profile_from("profiles/pact-mtz-x.xml"), "event-paging-repeats", "pact/logs/*pag*")
                .count(Verdict::fail),
            0U);
}

}  // namespace
}  // namespace mbconform

// When the device sends: not too late, not too soon, and without a break.

#include "harness/api/effects.hpp"
#include "harness/api/profile.hpp"
#include "suites/common/bad_frames.hpp"
#include "suites/common/diagnosing.hpp"
#include "suites/common/places.hpp"
#include "suites/common/wire_timers.hpp"
#include "suites/common/writing.hpp"
#include "suites/kit/reply_deadline.hpp"

namespace mbconform::common {
namespace {

constexpr unsigned read_samples = 100;
/// Fewer, as a write may wear the device's memory.
constexpr unsigned write_samples = 20;
constexpr unsigned wire_samples = 20;

/// Any request may be the slow one, so the other cases' replies count too. On its own, the case reads the
/// map.
void judge_every_reply(Device& device) {
  const TimeLimit limit = response_limit(device);
  for (const Table table : all_tables) {
    for (const Span& area : readable_areas(device.profile(), table)) {
      device.ask(request::read(readable_parts(device.profile(), area).front()));
    }
  }
  device.ask(device.probe());
  const std::optional<Exchange>& slowest = device.frames().slowest_reply();
  if (!slowest) fail("no request was answered");
  device.record(limit.measured("slowest reply", slowest->reply_time));
  if (limit.is_broken_by(slowest->reply_time)) {
    fail(fmt::format("expected a reply time of {}, but one in this run was {}", limit.describe(),
                     describe(slowest->reply_time)),
         slowest->evidence());
  }
}

Sample longest_gap_in_reply(Device& device, const Bytes& pdu) {
  Exchange exchange = device.fetch(pdu);
  const Interval character = device.link().transfer_time(1);
  Interval longest;
  for (std::size_t index = 1; index < exchange.character_ends.size(); ++index) {
    const Interval spacing = between(exchange.character_ends[index - 1], exchange.character_ends[index]);
    longest = {std::max(longest.low, spacing.low - character.high),
               std::max(longest.high, spacing.high - character.low)};
  }
  return {longest, exchange.stalled, std::move(exchange)};
}

/// Long enough to outlast a UART's buffer of 16 or 32 bytes, where the profile allows.
Bytes long_read(const Device& device) {
  const std::optional<Table> table = table_of(Function{device.probe()[0]});
  if (!table) return device.probe();
  const Span area = longest(readable_areas(device.profile(), *table)).value();
  const Span start = area.part(0, std::min(area.count, holds_bits(*table) ? 320U : 20U));
  return request::read(
      readable_parts(device.profile(), whole_groups(device.profile(), start, &Block::read_group)).front());
}

}  // namespace

void add_reply_timing_cases(Suite& suite) {
  const Profile& profile = suite.profile();
  const Requirement deadline =
      profile_rule("timing response", "response-deadline", "A reply starts within the stated time");
  const std::string unstated = "the profile states no response time, and the specifications do not set one";
  const auto add_deadline = [&](const std::string& name, std::function<void(Device&)> body) {
    return suite.add("timing/" + name + "-deadline", deadline, std::move(body))
        .only_if(profile.timing.response.has_value(), unstated);
  };
  for (const Function function : profile.supported) {
    const std::optional<Bytes> pdu = plain_request(profile, function);
    if (!pdu) continue;
    add_deadline(label_of(function), [=](Device& device) {
      const Bytes request = is_write(function) ? ScratchItem{device, function}.write_request(0xA5C3) : *pdu;
      kit::judge_reply_deadline(device, is_write(function) ? write_samples : read_samples,
                                [&] { return Bytes{request}; });
    }).effects(effects_of_request(profile, *pdu).effects);
  }
  suite.add("timing/no-reply-overdue", deadline, judge_every_reply)
      .only_if(profile.timing.response.has_value(), unstated)
      .last();
  add_deadline("exception", [](Device& device) {
    kit::judge_reply_deadline(device, write_samples, [pdu = refused_read(device)] { return pdu; });
  });

  add_deadline("after-other-unit", [](Device& device) {
    device.frames().measure_precisely();
    judge_samples(device, "reply time", response_limit(device), 3, [&] {
      disturb(device, device.frames().make(device.probe(), device.addresses().unused_unit()), generous_gap);
      const Exchange exchange = device.ask(device.probe());
      if (exchange.received.empty()) {
        device.frames().await_recovery();
        skip(
            "the device ignores this request, so there is no reply to time; the case "
            "framing/recovers-after-other-unit tests that");
      }
      return Sample{exchange.reply_time, exchange.stalled, exchange};
    });
  }).needs(Needs::rtu);

  add_timer_cases(suite, "silence-before-reply", Level::must,
                  "A reply starts no sooner than t3.5 after the request", [](Device& device) {
                    device.frames().measure_precisely();
                    judge_samples(device, "silence before the reply",
                                  {Bound::at_least, device.link().line.t35()}, wire_samples, [&] {
                                    Exchange exchange = device.fetch(device.probe());
                                    return Sample{exchange.reply_time, exchange.stalled, std::move(exchange)};
                                  });
                  });
  add_timer_cases(suite, "reply-is-continuous", Level::must, "No gap within a reply is longer than t1.5",
                  [](Device& device) {
                    device.frames().measure_precisely();
                    const Bytes pdu = long_read(device);
                    judge_samples(device, "longest gap within the reply",
                                  {Bound::at_most, device.link().line.t15()}, wire_samples,
                                  [&] { return longest_gap_in_reply(device, pdu); });
                  });
}

}  // namespace mbconform::common

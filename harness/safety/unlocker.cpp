#include "harness/safety/unlocker.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/modbus/describe.hpp"
#include "harness/result/outcome.hpp"
#include "harness/safety/masked_frame.hpp"

namespace mbconform {

std::vector<const Unlocker::Unlock*> Unlocker::needed_for(Session& session, Span span) const {
  std::vector<const Unlock*> needed;
  for (const Unlock& unlock : behaviours_of(profile_).unlocks) {
    const bool is_named = std::ranges::any_of(profile_.blocks, [&](const Block& block) {
      return block.unlock == unlock.name && block.span.overlaps(span);
    });
    const auto opened = opened_at_.find(unlock.name);
    if (is_named && (opened == opened_at_.end() ||
                     (unlock.lasts && session.port().clock().now() - opened->second > *unlock.lasts / 2)))
      needed.push_back(&unlock);
  }
  return needed;
}

void Unlocker::open(Session& session, const Unlock& unlock) {
  if (refusals_.contains(unlock.name)) rig_error(refusals_[unlock.name]);
  for (const Trigger& step : unlock.steps) {
    if (!step.password.empty() && !passwords_.contains(step.password))
      skip(fmt::format("the rig has no password '{}'", step.password), SkipCause::rig_incomplete);
    findings_.require_password(step.password);
  }
  // A session that is still open may refuse to be opened, or keep its old timer.
  if (opened_at_.contains(unlock.name)) close(session, unlock.name);
  Clock& clock = session.port().clock();
  const Instant start = clock.now();
  for (const Trigger& step : unlock.steps) {
    const Values values = step.password.empty() ? step.values : step.values_for(passwords_.at(step.password));
    if (!step.password.empty()) sent_.insert(step.password);
    const Exchange exchange = session.ask(trigger_request(profile_, step, values), 0, [&](ByteView frame) {
      return masked(profile_, session.port().traits().framing(), frame);
    });
    // A password that may be wrong gets one try. If its reply is lost, the write behind the lock tells.
    const bool is_only_try = !step.password.empty() && findings_.is_in_doubt(step.password);
    if (exchange.is_served()) continue;
    if (is_only_try && is_lost(exchange)) {
      has_lost_reply_ = true;
      continue;
    }
    const std::string refusal =
        fmt::format("could not unlock '{}': the write to {} got {}{}", unlock.name,
                    describe(step.written.value()), exchange.describe_result(),
                    step.password.empty() ? "" : fmt::format("; check the password '{}'", step.password));
    if (exchange.exception() && exchange.exception() != ExceptionCode::busy) {
      refusals_[unlock.name] = refusal;
      if (is_only_try) findings_.refuse(step.password, false);
    }
    rig_error(refusal);
  }
  opened_at_[unlock.name] = start;
  clock.sleep_until(clock.now() + unlock.wait);
}

bool Unlocker::close(Session& session, const std::string& name) {
  opened_at_.erase(name);
  const std::vector<Unlock>& unlocks = behaviours_of(profile_).unlocks;
  const auto unlock = std::ranges::find(unlocks, name, &Unlock::name);
  if (unlock == unlocks.end() || !unlock->close) return unlock != unlocks.end();
  const Trigger& step = unlock->close.value();
  const Bytes pdu = trigger_request(profile_, step, step.values);
  Exchange exchange = session.ask(pdu);
  // To lock twice does no harm.
  for (int round = 0; round < 2 && session.can_lose_frames() && is_lost(exchange); ++round)
    exchange = session.ask(pdu);
  // A device that is locked already may refuse this write too.
  return exchange.is_answered() && exchange.exception() != ExceptionCode::busy && !exchange.is_from_gateway();
}

bool Unlocker::is_step(Span span) const {
  return std::ranges::any_of(behaviours_of(profile_).unlocks, [&](const Unlock& unlock) {
    return std::ranges::any_of(unlock.steps,
                               [&](const Trigger& step) { return step.written.value().overlaps(span); });
  });
}

}  // namespace mbconform

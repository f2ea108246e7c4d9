#include "harness/profile/behaviours.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"
#include "harness/modbus/requests.hpp"

namespace mbconform {
namespace {

bool covers(Span outer, Span inner) {
  return outer.table == inner.table && outer.first <= inner.first && inner.end() <= outer.end();
}

}  // namespace

bool Behaviours::is_unspecified(Table table, WireAddress address) const {
  return std::ranges::any_of(unspecified, [&](Span span) { return covers(span, {table, address, 1}); });
}

bool Behaviours::takes_broadcast(Span span) const {
  return !broadcast_items ||
         std::ranges::any_of(*broadcast_items, [&](Span items) { return covers(items, span); });
}

bool Behaviours::is_trigger(Table table, WireAddress address) const {
  const auto writes = [&](const std::optional<Trigger>& trigger) {
    return trigger && trigger->written && covers(*trigger->written, {table, address, 1});
  };
  return std::ranges::any_of(logs, writes, &RegisterLog::raise) ||
         std::ranges::any_of(commands, writes, &StatusCommand::start) ||
         std::ranges::any_of(
             queues, [&](const Queue& queue) { return writes(queue.advance) || writes(queue.raise); }) ||
         std::ranges::any_of(sessions,
                             [&](const TimedSession& session) {
                               return writes(session.open) || writes(session.renew) || writes(session.close);
                             }) ||
         std::ranges::any_of(unlocks, [&](const Unlock& unlock) {
           return std::ranges::any_of(unlock.steps, writes) || writes(unlock.close);
         });
}

std::vector<const Trigger*> Behaviours::with_passwords() const {
  std::vector<const Trigger*> triggers;
  for (const TimedSession& session : sessions) {
    triggers.push_back(&session.open);
    if (session.renew) triggers.push_back(&*session.renew);
  }
  for (const Unlock& unlock : unlocks) {
    for (const Trigger& step : unlock.steps) triggers.push_back(&step);
  }
  std::erase_if(triggers, [](const Trigger* trigger) { return trigger->password.empty(); });
  return triggers;
}

Values Trigger::values_for(const std::string& secret) const {
  const unsigned count = written.value().count;
  if (is_text) {
    if (secret.size() > 2 * std::size_t{count})
      throw InputError(fmt::format("the password '{}' must have at most {} characters", password, 2 * count));
    Bytes letters(secret.begin(), secret.end());
    letters.resize(2 * std::size_t{count});
    return unpack(Table::holding, letters, count);
  }
  const unsigned highest = count == 1 ? 0xFFFF : 0xFFFFFFFF;
  try {
    const unsigned number = parse_number(secret, 0, highest);
    return count == 1 ? Values{low_word(number)} : Values{low_word(number >> 16U), low_word(number)};
  } catch (const InputError&) {
    throw InputError(fmt::format("the password '{}' must be a number from 0 to {}", password, highest));
  }
}

Bytes trigger_request(const Profile& profile, const Trigger& trigger, const Values& values) {
  const Span span = trigger.written.value();
  const bool coils = span.table == Table::coils;
  const Function single = coils ? Function::write_coil : Function::write_register;
  const Function multiple = coils ? Function::write_coils : Function::write_registers;
  // The reply to function 06 would repeat a password.
  const bool prefers_single = span.count == 1 && (trigger.password.empty() || !profile.supports(multiple));
  return request::write(prefers_single && profile.supports(single) ? single : multiple, span, values);
}

const Behaviours& behaviours_of(const Profile& profile) {
  static const Behaviours none;
  return profile.behaviours ? *profile.behaviours : none;
}

}  // namespace mbconform

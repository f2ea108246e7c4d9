#include "harness/profile/behaviours.hpp"

#include <algorithm>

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
         std::ranges::any_of(sessions, [&](const TimedSession& session) {
           return writes(session.open) || writes(session.renew) || writes(session.close);
         });
}

const Behaviours& behaviours_of(const Profile& profile) {
  static const Behaviours none;
  return profile.behaviours ? *profile.behaviours : none;
}

}  // namespace mbconform

#include "harness/sim/tcp/outbox.hpp"

#include <algorithm>

namespace mbconform::sim {

void Outbox::hurry(ConnectionId connection, Instant due) {
  for (Entry& entry : entries_) {
    if (entry.action.connection == connection) entry.due = std::min(entry.due, due);
  }
}

void Outbox::cancel(ConnectionId connection) {
  std::erase_if(entries_, [&](const Entry& entry) { return entry.action.connection == connection; });
}

void Outbox::abort(Instant now) {
  std::erase_if(entries_, [](const Entry& entry) { return !entry.action.close; });
  for (Entry& entry : entries_) entry.due = now;
}

bool Outbox::has_waiting(ConnectionId connection) const {
  return std::ranges::any_of(entries_,
                             [&](const Entry& entry) { return entry.action.connection == connection; });
}

std::optional<Instant> Outbox::next_timer() const {
  if (entries_.empty()) return {};
  return std::ranges::min_element(entries_, {}, &Entry::due)->due;
}

std::vector<SocketAction> Outbox::take_due(Instant now) {
  std::vector<SocketAction> due;
  for (Entry& entry : entries_) {
    if (entry.due <= now) due.push_back(std::move(entry.action));
  }
  std::erase_if(entries_, [&](const Entry& entry) { return entry.due <= now; });
  return due;
}

void Outbox::add(SocketAction action, Instant due) {
  for (const Entry& earlier : entries_) {
    if (earlier.action.connection == action.connection) due = std::max(due, earlier.due);
  }
  entries_.push_back({due, std::move(action)});
}

}  // namespace mbconform::sim

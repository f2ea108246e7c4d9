#include "harness/sim/server/stray_writes.hpp"

#include "harness/sim/faults/victims.hpp"

namespace mbconform::sim {

void StrayWrites::advance_to(Instant now) {
  now_ = now;
  for (; !late_.empty() && late_.front().due <= now; late_.pop_front()) {
    LateWrite& write = late_.front();
    memory_.write(write.span.table, write.span.first, std::move(write.values), {});
  }
  for (const auto& [address, value] : reverting_.take_due(now))
    memory_.write(Table::holding, address, {value}, {});
}

void StrayWrites::store(const Request& request, Span span, Values values) {
  const Block* block = profile_.block_at(span.table, span.first);
  if (block != nullptr && block->scratch) {
    if (request.fault.is("write-stored-late"))
      return late_.push_back({now_ + 500ms, span, std::move(values)});
    if (span.table == Table::holding) damage(request, span, values);
  }
  memory_.write(span.table, span.first, std::move(values), request.fault);
}

std::optional<Span> StrayWrites::victim_of(Span written, Table table) const {
  const std::optional<Span> victim = victim_in(profile_, table);
  return victim && is_far(profile_, written, *victim) ? victim : std::nullopt;
}

void StrayWrites::damage(const Request& request, Span span, const Values& values) {
  const ActiveFault fault = request.fault;
  if (fault.is("write-lands-in-other-table")) {
    // Set and not toggled, or the write that puts the registers back would hide the damage.
    if (const auto coil = victim_of(span, Table::coils)) memory_.write(coil->table, coil->first, {1}, {});
  } else if (fault.is("write-lands-far-away")) {
    if (const auto victim = victim_of(span, Table::holding))
      memory_.write(victim->table, victim->first, {values.front()}, {});
  } else if (fault.is("write-lands-late") && request.function() == late_landing_function(profile_)) {
    if (const auto victim = victim_of(span, Table::holding))
      late_.push_back({now_ + 1500ms, *victim, {0xDEAD}});
  } else if (fault.is("write-reverts")) {
    reverting_.note(span.first, memory_.read(span, {}), values, now_);
  }
}

}  // namespace mbconform::sim

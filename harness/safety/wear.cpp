#include "harness/safety/wear.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/profile/behaviours.hpp"
#include "harness/safety/classification.hpp"

namespace mbconform {
namespace {

bool stores_values(const Command* command) {
  return !command->users.empty() && !command->moves_contacts &&
         std::ranges::count(command->parameters, FieldRole::value, &Field::role) > 0;
}

/// Unlocking stores nothing, and the clean-up must always be able to do it.
bool is_for_unlocking(const Profile& profile, Span span) {
  const auto writes = [&](const std::optional<Trigger>& trigger) {
    return trigger && trigger->written == span;
  };
  return std::ranges::any_of(behaviours_of(profile).unlocks, [&](const Behaviours::Unlock& unlock) {
    return std::ranges::any_of(unlock.steps, writes) || writes(unlock.close);
  });
}

}  // namespace

std::vector<Wear::Items> Wear::items_of(unsigned unit_offset, ByteView pdu) const {
  const Profile& unit = profile_.unit_at(unit_offset);
  const Reach reach = reach_of(pdu);
  std::vector<Items> items;
  items.reserve(reach.records_written.size() + reach.written.size());
  for (const RecordSpan& span : reach.records_written)
    items.push_back({{unit_offset, Kind::file, span.file}, span.first, span.count});
  for (const Span& span : reach.written) {
    const auto interface = std::ranges::find_if(unit.command_interfaces, [&](const CommandInterface& any) {
      return span.table == Table::holding && span.first >= any.request.first &&
             span.first.value < any.request.end();
    });
    if (interface == unit.command_interfaces.end()) {
      if (!is_for_unlocking(unit, span))
        items.push_back({{unit_offset, holds_bits(span.table) ? Kind::coils : Kind::holding},
                         span.first.value,
                         span.count});
    } else if (span.first == interface->request.first && Function{pdu[0]} == Function::write_registers &&
               pdu.size() >= 8) {
      const std::uint16_t code = word_at(pdu, 6);
      if (std::ranges::any_of(commands_with(profile_, code), stores_values))
        items.push_back({{0, Kind::command}, code});
    }
  }
  return items;
}

void Wear::count(unsigned unit_offset, ByteView pdu) {
  if (!is_well_formed(pdu)) return;
  for (const auto& [area, first, count] : items_of(unit_offset, pdu)) {
    std::map<unsigned, std::uint64_t>& counts = counts_[area];
    auto next = counts.lower_bound(first);
    for (unsigned item = first; item < first + count; ++item, ++next) {
      next = counts.try_emplace(next, item, 0);
      ++next->second;
    }
  }
}

bool Wear::lacks_room(const Area& area, unsigned item) const {
  const auto counts = counts_.find(area);
  return cap_ && counts != counts_.end() && counts->second.contains(item) &&
         counts->second.at(item) + 2 > *cap_;
}

std::optional<std::string> Wear::item_without_room(unsigned unit_offset, ByteView pdu) const {
  if (!cap_ || !is_well_formed(pdu)) return std::nullopt;
  for (const auto& [area, first, count] : items_of(unit_offset, pdu)) {
    for (unsigned item = first; item < first + count; ++item) {
      if (lacks_room(area, item)) return describe(area, item);
    }
  }
  return std::nullopt;
}

bool Wear::is_near_cap(Table table, WireAddress address) const {
  return lacks_room({0, holds_bits(table) ? Kind::coils : Kind::holding}, address.value);
}

std::string Wear::describe(const Area& area, unsigned item) const {
  if (area.kind == Kind::command)
    return fmt::format("command {} ({})", item, commands_with(profile_, low_word(item)).front()->name);
  const std::string place = area.kind == Kind::file    ? fmt::format("file {} record", area.file)
                            : area.kind == Kind::coils ? "coils"
                                                       : "holding";
  const auto unit = std::ranges::find(profile_.further_units, area.unit_offset, &FurtherUnit::offset);
  return fmt::format("{} {}{}", place, item, area.unit_offset == 0 ? "" : " of the unit " + unit->name);
}

std::optional<MostWritten> Wear::most_written() const {
  std::optional<MostWritten> most;
  for (const auto& [area, counts] : counts_) {
    const auto top = std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
    if (top != counts.end() && (!most || top->second > most->writes))
      most = {describe(area, top->first), top->second};
  }
  return most;
}

}  // namespace mbconform

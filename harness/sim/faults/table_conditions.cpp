// The conditions that depend on the profile's blocks and files.

#include <algorithm>

#include "harness/profile/behaviours.hpp"
#include "harness/sim/faults/conditions.hpp"
#include "harness/sim/faults/victims.hpp"
#include "harness/sim/server/request_shape.hpp"

namespace mbconform::sim::when {
namespace {

constexpr FunctionSet file_functions{20, 21};
constexpr FunctionSet single_writes{5, 6, 22};

bool writes(Function function) {
  return write_functions.contains(function);
}

bool is_usable(const Block& block, Function function) {
  if (block.span.table != table_of(function)) return false;
  if (!writes(function)) return block.readable;
  return block.scratch && (block.write_group == 1 || !single_writes.contains(function));
}

template <typename Predicate>
bool any_block(const Profile& profile, Function function, Predicate predicate) {
  return std::ranges::any_of(profile.blocks, [&](const Block& block) {
    return block.span.table == table_of(function) && predicate(block);
  });
}

template <typename Predicate>
bool any_usable_block(const Profile& profile, Function function, Predicate predicate) {
  return any_block(profile, function,
                   [&](const Block& block) { return is_usable(block, function) && predicate(block); });
}

template <typename Predicate>
bool any_usable_file(const Profile& profile, Function function, Predicate predicate) {
  return std::ranges::any_of(profile.files, [&](const RecordFile& file) {
    return (file.scratch || !writes(function)) && predicate(file);
  });
}

bool is_at_bottom(const Block& block) {
  return block.span.first.value == 0;
}

bool is_at_top(const Block& block) {
  return block.span.end() == address_space;
}

const Block* block_before(const Profile& profile, const Block& block) {
  return is_at_bottom(block) ? nullptr : profile.block_at(block.span.table, block.span.first - 1);
}

const Block* block_after(const Profile& profile, const Block& block) {
  return is_at_top(block) ? nullptr : profile.block_at(block.span.table, block.span.last() + 1);
}

bool permits(const Block* block, Function function) {
  return block != nullptr && (writes(function) ? block->writable : block->readable);
}

bool is_refused_gap(const Profile& profile, Table table, WireAddress address) {
  return profile.unmapped_is_refused && profile.block_at(table, address) == nullptr &&
         !behaviours_of(profile).is_unspecified(table, address);
}

bool promises_refusal(const Profile& profile, WireAddress address, Function function) {
  const Block* block = profile.block_at(table_of(function), address);
  if (block == nullptr) return is_refused_gap(profile, table_of(function), address);
  return writes(function) && !block->writable && profile.read_only_exception;
}

/// The most items that a request of this quantity could be among, were there no limit on it.
unsigned longest_run(const Profile& profile, Function function, unsigned quantity) {
  unsigned longest = 0;
  unsigned run = 0;
  unsigned run_end = 0;
  for (const Block& block : profile.blocks) {
    if (!is_usable(block, function) ||
        (writes(function) ? block.write_group > 1 : quantity % block.read_group != 0))
      continue;
    run = block.span.count + (block.span.first.value == run_end ? run : 0);
    run_end = block.span.end();
    longest = std::max(longest, run);
  }
  return longest;
}

unsigned quantity_limit(const Profile& profile, Function function) {
  return writes(function) ? write_limit(profile.limits, function) : read_limit(profile.limits, function);
}

/// Whether a write could reach a writable item that is not scratch: directly, one address off, or in firmware
/// that drops high address bits.
bool endangers_live_item(const Profile& profile, Table table, WireAddress first, unsigned count) {
  for (unsigned offset = 0; offset < count; ++offset) {
    const WireAddress address = first + offset;
    std::vector<WireAddress> reached{address};
    if (profile.block_at(table, address) == nullptr) {
      reached = {address - 1, address + 1};
      for (unsigned bits = 8; bits < 16; ++bits) reached.emplace_back(address.value % (1U << bits));
    }
    for (const WireAddress place : reached) {
      const Block* block = profile.block_at(table, place);
      if (block != nullptr && block->writable && !block->scratch) return true;
    }
  }
  return false;
}

bool has_room_to_write(const Profile& profile, Function function, unsigned quantity) {
  return any_usable_block(profile, function, [&](const Block& block) {
    return !endangers_live_item(profile, block.span.table, block.span.first, quantity);
  });
}

bool over_64_round_trip(const Profile& profile, Function read) {
  return round_trips(profile, read) &&
         any_block(profile, read, [](const Block& block) { return block.scratch && block.span.count > 64; });
}

bool can_write_far_from_victim(const Profile& profile, Function write) {
  const std::optional<Span> victim = victim_in(profile, Table::holding);
  return victim && registers_round_trip(profile, write) && profile.supports(write) &&
         any_usable_block(profile, write, [&](const Block& block) {
           return is_far(profile, block.span.part(0, block.write_group), *victim);
         });
}

}  // namespace

bool usable(const Profile& profile, Function function) {
  const auto any = [](const auto&) { return true; };
  if (!profile.supports(function)) return false;
  if (table_functions.contains(function)) return any_usable_block(profile, function, any);
  if (file_functions.contains(function)) return any_usable_file(profile, function, any);
  if (function == Function::read_fifo) {
    return std::ranges::any_of(profile.fifos,
                               [](const Fifo& fifo) { return fifo.entries <= max_fifo_entries; });
  }
  if (function == Function::diagnostics && profile.diagnostics) {
    return profile.diagnostics->size() > profile.diagnostics->count(Diagnostic::force_listen_only);
  }
  return true;
}

bool limit_fits(const Profile& profile, Function function) {
  const unsigned limit = quantity_limit(profile, function);
  return longest_run(profile, function, limit) >= limit;
}

// With a shorter run the request has two faults, and either exception is right.
bool more_than_limit_fits(const Profile& profile, Function function) {
  const unsigned limit = quantity_limit(profile, function);
  // Where reads come in groups, the first legal span past the limit may be a few items longer.
  for (unsigned quantity = limit + 1; quantity <= std::max(limit + 1, read_limit({}, function)); ++quantity) {
    if (longest_run(profile, function, quantity) >= quantity) return true;
  }
  return false;
}

bool quantity_can_be_huge(const Profile& profile, Function function) {
  return !writes(function) || function == Function::read_write_registers ||
         has_room_to_write(profile, function, 0x101);
}

bool write_can_be_oversize(const Profile& profile, Function /*function*/) {
  return std::ranges::any_of(FunctionSet{15, 16, 23}.members(), [&](Function write) {
    return profile.supports(write) && has_room_to_write(profile, write, quantity_limit(profile, write) + 1);
  });
}

bool address_can_be_refused(const Profile& profile, Function function) {
  if (function == Function::encapsulated) return objects_are_individual(profile, function);
  if (function == Function::read_fifo) return profile.unmapped_is_refused;
  return file_functions.contains(function) || gap_follows_a_block(profile, function) ||
         gap_precedes_a_block(profile, function) ||
         (quantity_functions.contains(function) && top_address_is_usable(profile, function));
}

bool gap_follows_a_block(const Profile& profile, Function function) {
  return any_block(profile, function, [&](const Block& block) {
    return !is_at_top(block) && is_refused_gap(profile, block.span.table, block.span.last() + 1);
  });
}

bool gap_precedes_a_block(const Profile& profile, Function function) {
  return any_block(profile, function, [&](const Block& block) {
    return !is_at_bottom(block) && is_refused_gap(profile, block.span.table, block.span.first - 1);
  });
}

bool run_starts_usable(const Profile& profile, Function function) {
  return any_usable_block(profile, function, [&](const Block& block) {
    return !permits(block_before(profile, block), function);
  });
}

bool run_ends_usable(const Profile& profile, Function function) {
  return any_usable_block(
      profile, function, [&](const Block& block) { return !permits(block_after(profile, block), function); });
}

bool span_can_end_refused(const Profile& profile, Function function) {
  return any_usable_block(profile, function, [&](const Block& block) {
    return is_at_top(block) || promises_refusal(profile, block.span.last() + 1, function);
  });
}

bool span_can_start_refused(const Profile& profile, Function function) {
  return any_usable_block(profile, function, [&](const Block& block) {
    return !is_at_bottom(block) && promises_refusal(profile, block.span.first - 1, function);
  });
}

bool blocks_adjoin(const Profile& profile, Function function) {
  return any_usable_block(profile, function, [&](const Block& block) {
    const Block* next = block_after(profile, block);
    return next != nullptr && is_usable(*next, function);
  });
}

bool top_address_is_usable(const Profile& profile, Function function) {
  return any_usable_block(profile, function, is_at_top);
}

bool top_address_is_specified(const Profile& profile, Function function) {
  const Table table = table_of(function);
  if (writes(function) && function != Function::read_write_registers &&
      endangers_live_item(profile, table, WireAddress{0xFFFF}, 2))
    return false;
  return (profile.unmapped_is_refused &&
          !behaviours_of(profile).is_unspecified(table, WireAddress{0xFFFF})) ||
         top_address_is_usable(profile, function);
}

bool alias_is_unmapped(const Profile& profile, Function function) {
  constexpr unsigned top_bit = 0x8000;
  return any_usable_block(profile, function, [&](const Block& block) {
    return block.span.first.value < top_bit &&
           is_refused_gap(profile, block.span.table, block.span.first + top_bit);
  });
}

bool read_only_is_refused(const Profile& profile, Function function) {
  return profile.read_only_exception &&
         any_block(profile, function, [](const Block& block) { return !block.writable; });
}

bool writes_are_grouped(const Profile& profile, Function function) {
  return any_block(profile, function,
                   [](const Block& block) { return block.scratch && block.write_group > 1; });
}

bool round_trips(const Profile& profile, Function function) {
  if (file_functions.contains(function)) {
    return usable(profile, Function::read_file_record) && usable(profile, Function::write_file_record);
  }
  const Table table = table_of(function);
  return profile.supports(read_function(table)) &&
         std::ranges::any_of(write_functions.members(), [&](Function write) {
           return table_functions.contains(write) && table_of(write) == table && usable(profile, write);
         });
}

bool several_round_trip(const Profile& profile, Function function) {
  if (!round_trips(profile, function)) return false;
  if (file_functions.contains(function)) {
    return any_usable_file(profile, function,
                           [](const RecordFile& file) { return file.scratch && file.records >= 3; });
  }
  return any_usable_block(profile, function, [](const Block& block) {
    return block.scratch && block.span.count >= 3 * block.write_group;
  });
}

bool any_write_round_trips(const Profile& profile, Function /*function*/) {
  const auto toggles_a_register = [](const Behaviours::RegisterLog& log) {
    return log.raise && log.raise->other_values && log.raise->values.size() == 1 &&
           log.raise->written.value().table == Table::holding;
  };
  return round_trips(profile, Function::read_coils) ||
         round_trips(profile, Function::read_holding_registers) ||
         std::ranges::any_of(behaviours_of(profile).logs, toggles_a_register);
}

bool contents_vary(const Profile& profile, Function function) {
  // The pattern of a read-only block has at most three equal bits in a row. An item of a group cannot be
  // read alone, to compare.
  return several_round_trip(profile, function) || any_usable_block(profile, function, [](const Block& block) {
           return !block.writable && block.read_group == 1 && block.span.count > 4;
         });
}

bool refusal_can_be_checked(const Profile& profile, Function function) {
  if (!round_trips(profile, function)) return false;
  // These two have no illegal value, so only an address that is mapped and yet refused will do.
  if (function != Function::write_register && function != Function::mask_write_register) return true;
  return read_only_is_refused(profile, function) || writes_are_grouped(profile, function);
}

bool over_64_coils_round_trip(const Profile& profile, Function /*function*/) {
  return over_64_round_trip(profile, Function::read_coils);
}

bool over_64_registers_round_trip(const Profile& profile, Function /*function*/) {
  return over_64_round_trip(profile, Function::read_holding_registers);
}

bool registers_round_trip(const Profile& profile, Function /*function*/) {
  return round_trips(profile, Function::read_holding_registers);
}

bool scratch_round_trips(const Profile& profile, Function function) {
  return round_trips(profile, Function::read_coils) || registers_round_trip(profile, function);
}

bool coils_and_registers_round_trip(const Profile& profile, Function function) {
  return round_trips(profile, Function::read_coils) && registers_round_trip(profile, function);
}

bool far_registers_round_trip(const Profile& profile, Function /*function*/) {
  return std::ranges::any_of(FunctionSet{6, 16, 22, 23}.members(),
                             [&](Function write) { return can_write_far_from_victim(profile, write); });
}

bool late_write_can_land(const Profile& profile, Function /*function*/) {
  return can_write_far_from_victim(profile, late_landing_function(profile));
}

bool file_is_long(const Profile& profile, Function function) {
  return any_usable_file(profile, function,
                         [](const RecordFile& file) { return file.records * 2 > max_pdu_size; });
}

bool file_is_short(const Profile& profile, Function function) {
  return any_usable_file(profile, function,
                         [](const RecordFile& file) { return file.records < max_file_records; });
}

}  // namespace mbconform::sim::when

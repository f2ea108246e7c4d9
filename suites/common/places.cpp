#include "suites/common/places.hpp"

#include <algorithm>

#include "harness/api/effects.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/profile.hpp"

namespace mbconform::common {
namespace {

std::vector<Span> areas_of(const Profile& profile, Table table, bool (*belongs)(const Block&)) {
  std::vector<Span> areas;
  if (!profile.supports(read_function(table))) return areas;
  for (const Block& block : profile.blocks) {
    if (block.span.table != table || !belongs(block)) continue;
    if (!areas.empty() && areas.back().end() == block.span.first.value) {
      areas.back().count += block.span.count;
    } else {
      areas.push_back(block.span);
    }
  }
  return areas;
}

/// Whether `accepts` holds for the block, or the lack of one, at each address of the spans.
bool all_blocks(const Profile& profile, const std::vector<Span>& spans, const auto& accepts) {
  for (const Span& span : spans) {
    for (unsigned offset = 0; offset < span.count;) {
      const WireAddress address = span.first + offset;
      const Block* block = profile.block_at(span.table, address);
      if (!accepts(block)) return false;
      offset += block != nullptr ? block->span.end() - address.value : 1;
    }
  }
  return true;
}

/// Whether firmware that is off by one, or drops high address bits, could land an unmapped write on a live
/// item.
bool may_reach_non_scratch_item(const Profile& profile, Span span) {
  const auto is_live = [&](WireAddress address) {
    const Block* block = profile.block_at(span.table, address);
    return block != nullptr && block->writable && !block->scratch;
  };
  for (unsigned offset = 0; offset < span.count; ++offset) {
    const WireAddress address = span.first + offset;
    if (profile.block_at(span.table, address) != nullptr) continue;
    if (is_live(address - 1) || is_live(address + 1)) return true;
    for (unsigned mask = 0xFF; mask < 0xFFFF; mask = mask * 2 + 1) {
      if (is_live(WireAddress{address.value & mask})) return true;
    }
  }
  return false;
}

std::optional<Bytes> plain_data_request(const Profile& profile, Function function, Table table) {
  if (!is_write(function)) {
    const std::optional<Span> area = longest(readable_areas(profile, table));
    return area ? std::optional{request::read(whole_groups(profile, area->part(0, 1), &Block::read_group))}
                : std::nullopt;
  }
  const std::optional<Span> space = longest_scratch_block(profile, table);
  return space ? std::optional{request::write(function, space->part(0, 1), {0xA5C3})} : std::nullopt;
}

}  // namespace

std::vector<Span> readable_areas(const Profile& profile, Table table) {
  return areas_of(profile, table,
                  [](const Block& block) { return block.readable && block.read_effect == Effect::read; });
}

std::vector<Span> scratch_areas(const Profile& profile, Table table) {
  return areas_of(profile, table, [](const Block& block) { return block.scratch; });
}

std::optional<Span> longest(const std::vector<Span>& spans) {
  if (spans.empty()) return std::nullopt;
  return *std::ranges::max_element(spans, {}, &Span::count);
}

std::optional<Span> longest_scratch_block(const Profile& profile, Table table) {
  std::vector<Span> spans;
  for (const Block& block : profile.blocks) {
    if (block.span.table == table && block.scratch && block.write_group == 1 && block.read_group == 1)
      spans.push_back(block.span);
  }
  return profile.supports(read_function(table)) ? longest(spans) : std::nullopt;
}

const RecordFile* scratch_file(const Profile& profile) {
  const auto found = std::ranges::max_element(
      profile.files, {}, [](const RecordFile& file) { return file.scratch ? file.records : 0; });
  return found != profile.files.end() && found->scratch && profile.supports(Function::read_file_record)
             ? &*found
             : nullptr;
}

bool is_refused(const Profile& profile, Table table, WireAddress address) {
  return profile.unmapped_is_refused && profile.block_at(table, address) == nullptr &&
         !behaviours_of(profile).is_unspecified(table, address);
}

std::optional<WireAddress> first_refused_address(const Profile& profile, Table table) {
  for (unsigned address = 0; address < address_space && profile.unmapped_is_refused;) {
    const Block* block = profile.block_at(table, WireAddress{address});
    if (is_refused(profile, table, WireAddress{address})) return WireAddress{address};
    address = block != nullptr ? block->span.end() : address + 1;
  }
  return std::nullopt;
}

bool is_within_map(const Profile& profile, ByteView pdu) {
  const Reach reach = reach_of(pdu);
  const auto wraps = [](const Span& span) { return span.end() > address_space; };
  const auto is_listed = [&](const RecordSpan& span) {
    return profile.file(span.file) != nullptr && span.first + span.count <= profile.file(span.file)->records;
  };
  return std::ranges::none_of(reach.read, wraps) && std::ranges::none_of(reach.written, wraps) &&
         all_blocks(profile, reach.read,
                    [](const Block* block) { return block != nullptr && block->readable; }) &&
         all_blocks(profile, reach.written,
                    [](const Block* block) {
                      return block != nullptr && block->writable && block->write_group == 1;
                    }) &&
         std::ranges::all_of(reach.records_read, is_listed) &&
         std::ranges::all_of(reach.records_written, is_listed);
}

bool splits_read_group(const Profile& profile, ByteView pdu) {
  return std::ranges::any_of(
      reach_of(pdu).read, [&](Span span) { return whole_groups(profile, span, &Block::read_group) != span; });
}

bool takes_broadcast_of(const Profile& profile, Function function) {
  const Behaviours& behaviours = behaviours_of(profile);
  const std::optional<Table> table = table_of(function);
  if (!table) return !behaviours.broadcast_items;
  const std::optional<Span> space = longest_scratch_block(profile, *table);
  return space && behaviours.takes_broadcast(space->part(0, 1));
}

bool is_harmless(const Profile& profile, ByteView pdu) {
  const Reach reach = reach_of(pdu);
  const auto is_scratch_file = [&](const RecordSpan& span) {
    return profile.file(span.file) == nullptr || profile.file(span.file)->scratch;
  };
  return includes(Effect::write, effects_of_request(profile, pdu).effects) &&
         all_blocks(
             profile, reach.read,
             [](const Block* block) { return block == nullptr || block->read_effect == Effect::read; }) &&
         all_blocks(profile, reach.written,
                    [](const Block* block) { return block == nullptr || block->scratch; }) &&
         std::ranges::none_of(reach.written,
                              [&](const Span& span) { return may_reach_non_scratch_item(profile, span); }) &&
         std::ranges::all_of(reach.records_written, is_scratch_file);
}

std::optional<Table> table_of(Function function) {
  switch (function) {
    case Function::read_coils:
    case Function::write_coil:
    case Function::write_coils: return Table::coils;
    case Function::read_discrete_inputs: return Table::discrete;
    case Function::read_input_registers: return Table::input;
    case Function::read_holding_registers:
    case Function::write_register:
    case Function::write_registers:
    case Function::mask_write_register:
    case Function::read_write_registers: return Table::holding;
    default: return std::nullopt;
  }
}

bool is_write(Function function) {
  return function == Function::write_file_record || std::ranges::count(table_writers, function) > 0;
}

bool is_serial_only(Function function) {
  return function == Function::read_exception_status || function == Function::diagnostics ||
         function == Function::get_event_counter || function == Function::get_event_log ||
         function == Function::report_server_id;
}

std::optional<Bytes> plain_request(const Profile& profile, Function function) {
  if (const std::optional<Table> table = table_of(function))
    return plain_data_request(profile, function, *table);
  switch (function) {
    case Function::diagnostics:
      if (profile.diagnostics && !profile.diagnostics->contains(Diagnostic::return_query_data)) break;
      return request::diagnostic(Diagnostic::return_query_data, 0xA537);
    case Function::read_file_record:
      if (profile.files.empty()) break;
      return request::read_records({{profile.files.front().number, 0, 1}});
    case Function::write_file_record:
      if (scratch_file(profile) == nullptr) break;
      return request::write_records({{scratch_file(profile)->number, 0, {0xA5C3}}});
    case Function::read_fifo:
      for (const Fifo& fifo : profile.fifos) {
        if (fifo.entries.value_or(0) <= 31) return request::read_fifo(fifo.pointer);
      }
      break;
    case Function::encapsulated: return request::identify(IdentityAccess::basic);
    default:
      if (is_serial_only(function)) return request::bare(function);
  }
  return std::nullopt;
}

std::vector<Bytes> plain_requests(const Profile& profile, bool writes) {
  std::vector<Bytes> pdus;
  for (const Function function : profile.supported) {
    std::optional<Bytes> pdu = plain_request(profile, function);
    if (pdu && is_write(function) == writes) pdus.push_back(std::move(*pdu));
  }
  return pdus;
}

std::optional<Bytes> largest_request(const Profile& profile) {
  // The data of a write, which has 9 other bytes in its frame.
  const unsigned room = profile.limits.frame_bytes - 9;
  if (profile.supports(Function::diagnostics) && plain_request(profile, Function::diagnostics)) {
    return joined(request::words(Function::diagnostics, {raw(Diagnostic::return_query_data)}),
                  Bytes((profile.limits.frame_bytes - 6) / 2 * 2, 0xA5));
  }
  for (const auto& [function, count] :
       {std::pair{Function::write_coils, room * 8}, std::pair{Function::write_registers, room / 2}}) {
    const std::optional<Span> space = longest_scratch_block(profile, table_of(function).value());
    if (!space || !profile.supports(function)) continue;
    Bytes pdu = request::write(function, space->part(0, count), Values(count, 0));
    if (is_harmless(profile, pdu)) return pdu;
  }
  return std::nullopt;
}

}  // namespace mbconform::common

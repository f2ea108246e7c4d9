#include "harness/sim/server/memory.hpp"

#include "harness/sim/server/request.hpp"

namespace mbconform::sim {
namespace {

/// The period is prime, so that no shift by whole bytes goes unseen.
std::uint16_t bit_pattern(unsigned position) {
  constexpr std::string_view bits = "1101001110010110001011100110100";
  return bits[position % bits.size()] == '1' ? 1 : 0;
}

/// Each register differs from its neighbours, and its two bytes from each other.
std::uint16_t register_pattern(unsigned position) {
  const unsigned low = low_byte(position * 7 + 0x34);
  const unsigned high = low ^ (1 + position * 13 % 0xFF);
  return low_word(high << 8U | low);
}

}  // namespace

Values Memory::load(Area area, WireAddress first, unsigned count, ActiveFault fault) {
  if (fault.is("read-starts-late") && count > 1) first = first + 1;
  Values values(count);
  for (unsigned index = 0; index < count; ++index) {
    const std::uint16_t value = cell(area, first + index, fault);
    values[index] = fault.is("read-bytes-swapped") ? bytes_swapped(value) : value;
  }
  return values;
}

void Memory::store(Area area, WireAddress first, Values values, ActiveFault fault) {
  if (values.empty() || fault.is("write-not-stored")) return;
  if (fault.is("write-off-by-one")) first = first + 1;
  if (fault.is("write-spills-forward")) values.push_back(values.back());
  if (fault.is("write-spills-back")) cell(area, first - 1, fault) = values.front();

  for (unsigned index = 0; index < values.size(); ++index) {
    std::uint16_t value = values[index];
    if (fault.is("write-ffff-lost") && value == 0xFFFF) continue;
    if (fault.is("write-bytes-swapped")) value = bytes_swapped(value);
    if (fault.is("write-top-bit-lost")) value &= 0x7FFFU;
    cell(area, first + index, fault) = value;
  }
}

std::uint16_t& Memory::cell(Area area, WireAddress address, ActiveFault fault) {
  if (fault.is("coils-aliased") && area == area_of(Table::coils)) address = aliased(Table::coils, address);
  if (fault.is("registers-aliased") && area == area_of(Table::holding))
    address = aliased(Table::holding, address);

  const unsigned offset = address.value % page_size;
  const std::uint32_t key =
      static_cast<std::uint32_t>(area) * (address_space / page_size) + address.value / page_size;
  const auto [entry, is_new] = pages_.try_emplace(key);
  Page& page = entry->second;
  if (is_new) {
    for (unsigned index = 0; index < page_size; ++index)
      page[index] = initial_value(area, address - offset + index);
  }
  return page[offset];
}

WireAddress Memory::aliased(Table table, WireAddress address) const {
  const Block* block = profile_.block_at(table, address);
  if (block == nullptr || !block->writable) return address;
  return address - ((address - block->span.first.value).value & 0x40U);
}

std::uint16_t Memory::initial_value(Area area, WireAddress address) const {
  const auto number = static_cast<std::uint32_t>(area);
  // Differs between areas, so that a read of the wrong table shows.
  const unsigned position = address.value + number * 11;
  if (number >= first_file_area) {
    const RecordFile* file = profile_.file(low_word(number - first_file_area));
    return file == nullptr || file->writable ? 0 : register_pattern(position);
  }
  const auto table = static_cast<Table>(number);
  const Block* block = profile_.block_at(table, address);
  if (block == nullptr || block->writable) return 0;
  return holds_bits(table) ? bit_pattern(position) : register_pattern(position);
}

}  // namespace mbconform::sim

#include "harness/profile/profile.hpp"

#include <algorithm>

namespace mbconform {

const Block* Profile::block_at(Table table, WireAddress address) const {
  const auto found = std::ranges::partition_point(blocks, [&](const Block& block) {
    return block.span.table < table || (block.span.table == table && block.span.last() < address);
  });
  return found != blocks.end() && found->span.table == table && found->span.first <= address ? &*found
                                                                                             : nullptr;
}

std::vector<UnitId> Profile::addresses(UnitId first) const {
  std::vector<UnitId> all{first};
  for (const FurtherUnit& unit : further_units) all.push_back(unit.address(first));
  return all;
}

const Profile& Profile::unit_at(unsigned offset) const {
  return offset == 0 ? *this : *std::ranges::find(further_units, offset, &FurtherUnit::offset)->profile;
}

const Module* Profile::module(std::string_view module_name) const {
  const auto found = std::ranges::find(modules, module_name, &Module::name);
  return found == modules.end() ? nullptr : found->get();
}

const Register* Profile::register_at(WireAddress address, Table table) const {
  for (const auto& candidate : modules) {
    if (const Register* row = candidate->register_at(address, table)) return row;
  }
  return nullptr;
}

const RecordFile* Profile::file(std::uint16_t number) const {
  const auto found = std::ranges::find(files, number, &RecordFile::number);
  return found == files.end() ? nullptr : &*found;
}

}  // namespace mbconform

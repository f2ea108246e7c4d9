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

const RecordFile* Profile::file(std::uint16_t number) const {
  const auto found = std::ranges::find(files, number, &RecordFile::number);
  return found == files.end() ? nullptr : &*found;
}

}  // namespace mbconform

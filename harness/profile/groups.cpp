#include "harness/profile/groups.hpp"

namespace mbconform {

unsigned group_at(const Profile& profile, Table table, WireAddress address, unsigned Block::*group) {
  const Block* block = profile.block_at(table, address);
  return block != nullptr ? block->*group : 1;
}

Span whole_groups(const Profile& profile, Span span, unsigned Block::*group) {
  if (span.count == 0 || span.end() > address_space) return span;
  const Block* first = profile.block_at(span.table, span.first);
  const Block* last = profile.block_at(span.table, span.last());
  const unsigned before = first != nullptr ? (span.first - first->span.first.value).value % first->*group : 0;
  const unsigned after = last != nullptr ? (last->span.end() - span.end()) % last->*group : 0;
  return {span.table, span.first - before, before + span.count + after};
}

}  // namespace mbconform

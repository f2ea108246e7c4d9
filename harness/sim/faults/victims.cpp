#include "harness/sim/faults/victims.hpp"

#include <algorithm>

namespace mbconform::sim {

std::optional<Span> victim_in(const Profile& profile, Table table) {
  const auto last = std::find_if(profile.blocks.rbegin(), profile.blocks.rend(), [&](const Block& block) {
    return block.scratch && block.span.table == table;
  });
  if (last == profile.blocks.rend()) return {};
  // Not the last item, which tests of the block's edge would notice.
  const unsigned count = last->span.count;
  return last->span.part(count - 1 - std::min(count / 4, 5U), 1);
}

bool is_far(const Profile& profile, Span written, Span victim) {
  if (written.table != victim.table) return true;
  const WireAddress nearest = std::min(std::max(victim.first, written.first), written.last());
  const int distance = std::max(victim.first.value - nearest.value, nearest.value - victim.last().value);
  const bool shares_block =
      profile.block_at(written.table, nearest) == profile.block_at(victim.table, victim.first);
  return shares_block ? distance >= 100 : distance > 16;
}

Function late_landing_function(const Profile& profile) {
  return profile.supports(Function::write_register) ? Function::write_register : Function::write_registers;
}

}  // namespace mbconform::sim

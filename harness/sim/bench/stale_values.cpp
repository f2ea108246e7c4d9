#include "harness/sim/bench/stale_values.hpp"

#include <algorithm>

namespace mbconform::sim {
namespace {

/// Of two spans that overlap.
Span common_part(Span one, Span other) {
  const WireAddress first = std::max(one.first, other.first);
  return {one.table, first, std::min(one.end(), other.end()) - first.value};
}

}  // namespace

void StaleValues::advance_to(Instant now) {
  now_ = now;
  while (!held_.empty() && held_.back().until <= now) held_.pop_back();
}

std::vector<StaleValues::Part> StaleValues::late_parts(const Profile& profile, Span written) const {
  std::vector<Part> parts;
  if (delay_ == 0ns || written.count == 0) return parts;
  for (const Block& block : profile.blocks) {
    if ((block.scratch || block.settings) && block.span.overlaps(written))
      parts.push_back({common_part(block.span, written), {}});
  }
  return parts;
}

void StaleValues::hold(std::vector<Part> parts) {
  for (Part& part : parts) held_.push_front({now_ + delay_, std::move(part)});
}

void StaleValues::cover(Span span, Values& values) const {
  for (const auto& [until, part] : held_) {
    if (!part.span.overlaps(span)) continue;
    const Span common = common_part(part.span, span);
    for (unsigned address = common.first.value; address < common.end(); ++address)
      values[address - span.first.value] = part.values[address - part.span.first.value];
  }
}

}  // namespace mbconform::sim

// The inner side of each limit: the largest quantity, and the first and last address of each area.

#include "harness/runner/groups.hpp"
#include "suites/common/access.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {
namespace {

void add_served(Suite& suite, const Access& access, const std::string& name, const Requirement& rule,
                const std::vector<Span>& spans) {
  suite
      .add(fmt::format("exceptions/{}-{}", access.label, name), rule,
           [=](Device& device) {
             for (const Span& span : spans) expect(device.ask(access.request(span, usual_fill))).served();
           })
      .effects(is_write(access.function) ? Effect::write : Effect::read);
}

/// The fewest items that a request may cover at this address.
unsigned grain(const Profile& profile, const Access& access, WireAddress address) {
  return group_at(profile, access.table, address,
                  access.writes_span ? &Block::write_group : &Block::read_group);
}

void add_edges(Suite& suite, const Access& access, Span area) {
  const Profile& profile = suite.profile();
  const Requirement rule = access.address_rule();
  if (const unsigned count = grain(profile, access, area.first); count <= access.limit) {
    add_served(suite, access, fmt::format("first-{}", area.first.value), rule, {area.part(0, count)});
  }
  if (const unsigned count = grain(profile, access, area.last());
      count <= access.limit && count < area.count) {
    std::vector<Span> spans{area.part(area.count - count, count)};
    const unsigned run_up = std::min(
        {4 * count, access.limit / count * count, profile.block_at(area.table, area.last())->span.count});
    if (run_up > count) spans.push_back(area.part(area.count - run_up, run_up));
    add_served(suite, access, fmt::format("last-{}", area.last().value), rule, spans);
  }
  for (unsigned seam = profile.block_at(area.table, area.first)->span.end(); seam < area.end();
       seam = profile.block_at(area.table, WireAddress{seam})->span.end()) {
    const unsigned before = grain(profile, access, WireAddress{seam - 1});
    const Span across{area.table, WireAddress{seam - before},
                      before + grain(profile, access, WireAddress{seam})};
    if (across.count <= access.limit)
      add_served(suite, access, fmt::format("across-{}", seam), rule, {across});
  }
}

}  // namespace

void add_limit_cases(Suite& suite) {
  for (const Access& access : accesses_of(suite.profile())) {
    if (!access.home) continue;
    // Where the map is too small for it, the largest quantity is among the refusals: it must draw 02, not 03.
    if (access.has_quantity() && access.home->count >= access.limit) {
      add_served(suite, access, "quantity-max", access.quantity_rule(),
                 {access.home->part(0, access.limit / access.grain * access.grain)});
    } else if (access.grouped_home) {
      add_served(suite, access, "quantity-max-in-groups", access.quantity_rule(),
                 {access.grouped_home->part(0, access.limit / access.coarse_grain * access.coarse_grain)});
    }
    for (const Span& area : access.areas) add_edges(suite, access, area);
  }
}

}  // namespace mbconform::common

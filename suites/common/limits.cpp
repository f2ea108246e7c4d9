// The inner side of each limit: the largest quantity, and the first and last address of each area.

#include "harness/api/profile.hpp"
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
             for (const Span& span : spans) expect(device.ask(access.request(span, default_fill))).served();
           })
      .effects(is_write(access.function) ? Effect::write : Effect::read);
}

/// The fewest items that a request may cover at this address.
unsigned quantity_step(const Profile& profile, const Access& access, WireAddress address) {
  return group_at(profile, access.table, address,
                  access.writes_span ? &Block::write_group : &Block::read_group);
}

void add_edges(Suite& suite, const Access& access, Span area) {
  const Profile& profile = suite.profile();
  const Requirement rule = access.address_rule();
  if (const unsigned count = quantity_step(profile, access, area.first); count <= access.limit) {
    add_served(suite, access, fmt::format("first-{}", area.first.value), rule, {area.part(0, count)});
  }
  if (const unsigned count = quantity_step(profile, access, area.last());
      count <= access.limit && count < area.count) {
    std::vector<Span> spans{area.part(area.count - count, count)};
    const unsigned tail_count = std::min(
        {4 * count, access.limit / count * count, profile.block_at(area.table, area.last())->span.count});
    if (tail_count > count) spans.push_back(area.part(area.count - tail_count, tail_count));
    add_served(suite, access, fmt::format("last-{}", area.last().value), rule, spans);
  }
  for (unsigned boundary = profile.block_at(area.table, area.first)->span.end(); boundary < area.end();
       boundary = profile.block_at(area.table, WireAddress{boundary})->span.end()) {
    const unsigned before = quantity_step(profile, access, WireAddress{boundary - 1});
    const Span across{area.table, WireAddress{boundary - before},
                      before + quantity_step(profile, access, WireAddress{boundary})};
    if (across.count <= access.limit)
      add_served(suite, access, fmt::format("across-{}", boundary), rule, {across});
  }
}

}  // namespace

void add_limit_cases(Suite& suite) {
  for (const Access& access : accesses_of(suite.profile())) {
    if (!access.test_span) continue;
    // Where the map is too small for it, the largest quantity is among the refusals: it must get 02, not 03.
    if (access.has_quantity() && access.test_span->count >= access.limit) {
      add_served(suite, access, "quantity-max", access.quantity_rule(),
                 {access.test_span->part(0, access.limit / access.quantity_step * access.quantity_step)});
    } else if (access.grouped_test_span) {
      add_served(suite, access, "quantity-max-in-groups", access.quantity_rule(),
                 {access.grouped_test_span->part(
                     0, access.limit / access.grouped_quantity_step * access.grouped_quantity_step)});
    }
    for (const Span& area : access.areas) add_edges(suite, access, area);
  }
}

}  // namespace mbconform::common

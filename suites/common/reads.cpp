// Functions 01 to 04 on their own, without knowing what the device holds. Only the pattern cases change it.

#include <algorithm>

#include "harness/api/outcome.hpp"
#include "harness/api/profile.hpp"
#include "suites/common/access.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"
#include "suites/common/writing.hpp"

namespace mbconform::common {
namespace {

void read_each_quantity(Device& device, const Access& access) {
  const Span test_span = access.test_span.value();
  const unsigned quantity_step = access.quantity_step;
  const unsigned groups = test_span.count / quantity_step;
  const unsigned most = std::min(groups, access.limit / quantity_step);
  const auto read = [&](unsigned offset, unsigned count) {
    device.fetch(request::read(test_span.part(offset * quantity_step, count * quantity_step)));
  };
  // Past two bytes of bits, with each number of spare ones; shifted, so that set bits come to lie beyond the
  // span.
  for (unsigned count = 1; count <= std::min(most, 17U); ++count)
    read(std::min(count % 5, groups - count), count);
  for (const unsigned count : {32U, 63U, 64U, 256U, 1024U, most - 1, most}) {
    if (count > 17 && count <= most && count < access.limit / quantity_step) read(0, count);
  }
}

/// Short and long reads: at the start of the first blocks, across a multiple of 256, and at the far end.
std::vector<Span> windows_to_compare(const Profile& profile, const Access& access) {
  constexpr std::size_t most_blocks = 8;
  std::vector<Span> windows;
  for (const Block& block : profile.blocks) {
    if (block.span.table != access.table || !block.readable || block.read_effect != Effect::read ||
        windows.size() == most_blocks)
      continue;
    const unsigned group = block.read_group;
    const unsigned wanted = std::max(holds_bits(access.table) ? 19U : 6U, 2 * group);
    windows.push_back(block.span.part(0, std::min({block.span.count, access.limit, wanted}) / group * group));
  }
  const Span test_span = access.test_span.value();
  const unsigned longest =
      std::min(test_span.count, access.limit - 1) / access.quantity_step * access.quantity_step;
  windows.push_back(test_span.part(test_span.count - longest, longest));
  if (const unsigned page = 256 - test_span.first.value % 256;
      page >= 4 && page + 4 <= test_span.count && access.limit >= 8)
    windows.push_back(whole_groups(profile, test_span.part(page - 4, 8), &Block::read_group));
  std::erase_if(windows, [&](Span window) { return window.count == 0 || window.count > access.limit; });
  return windows;
}

/// An item read alone and read among others. Values may be live, so only a steady difference counts.
void compare_item(Device& device, Span window, unsigned index, std::uint16_t among_others) {
  constexpr int confirmations = 12;
  const Span item = window.part(index, 1);
  const Span group = whole_groups(device.profile(), item, &Block::read_group);
  std::optional<std::uint16_t> first_alone;
  for (int seen = 1;; ++seen) {
    const Exchange alone = device.fetch(request::read(group));
    const std::uint16_t value = alone.values()[item.first.value - group.first.value];
    if (value == among_others || first_alone.value_or(value) != value) return;
    first_alone = value;
    if (device.fetch(request::read(window)).values()[index] != among_others) return;
    if (seen == confirmations) {
      expect(alone).missed(fmt::format("0x{:04X}, as item {} of a read of {} items from {}", among_others,
                                       index, window.count, window.first.value));
    }
  }
}

/// Returns whether the items differ, without which no order shows.
bool compare_window(Device& device, Span window) {
  constexpr unsigned items_compared = 19;
  const Values values = device.fetch(request::read(window)).values();
  if (std::ranges::min(values) == std::ranges::max(values)) return false;
  const unsigned first = window.count - std::min(window.count, items_compared);
  for (unsigned index = first; index < window.count; ++index)
    compare_item(device, window, index, values[index]);
  return true;
}

/// Scratch items that can be given a pattern, from an address that need not be round.
std::optional<Span> room_for_pattern(const Profile& profile, const Access& access) {
  const std::optional<Span> space = longest_scratch_block(profile, access.table);
  if (!space || space->count < 3 || write_functions(profile, access.table).empty()) return std::nullopt;
  return space->part(1, std::min({space->count - 1, access.limit, holds_bits(access.table) ? 19U : 6U}));
}

void compare_overlapping_reads(Device& device, const Access& access) {
  bool has_variety = false;
  for (const Span& window : windows_to_compare(device.profile(), access))
    has_variety = compare_window(device, window) || has_variety;
  if (has_variety) return;
  if (room_for_pattern(device.profile(), access))
    not_applicable(fmt::format(
        "all items that were read have the same value; the case {}-pattern-in-order tests their order",
        access.label));
  skip(
      "all items that were read have the same value, so their order cannot be checked; give some of them "
      "other values and run again");
}

void compare_reads_of_pattern(Device& device, Span window) {
  Values pattern = holds_bits(window.table) ? Values{1, 0, 0, 1, 1, 0, 1, 0, 1, 1, 1, 0, 0, 0, 0, 1, 0, 1, 0}
                                            : Values{0x0102, 0x0304, 0x0506, 0x0708, 0x090A, 0x0B0C};
  pattern.resize(window.count);
  store(device, write_functions(device.profile(), window.table).front(), window, pattern);
  if (!compare_window(device, window))
    inconclusive(
        "the pattern that was written did not read back, so the order of the items cannot be checked");
}

}  // namespace

void add_read_cases(Suite& suite) {
  for (const Access& access : accesses_of(suite.profile())) {
    if (is_write(access.function)) continue;
    const auto add = [&](const std::string& name, const Requirement& rule,
                         std::function<void(Device&)> body) {
      return suite.add(fmt::format("data/{}-{}", access.label, name), rule, std::move(body))
          .only_if(access.test_span.has_value(),
                   "the profile has no block that this function can read without side effects");
    };
    add("reply-sizes", requirement::served(access.function),
        [=](Device& device) { read_each_quantity(device, access); });
    add("every-address", requirement::served(access.function), [=](Device& device) {
      for (const Span& area : access.areas) device.read(area);
    });
    const Requirement order =
        application_rule(section_of(access.function), Level::must, access.label + "-order",
                         fmt::format("Function {:02} returns items in address order{}", raw(access.function),
                                     holds_bits(access.table) ? ", from the lowest bit up" : ""));
    add("overlapping-reads", order, [=](Device& device) { compare_overlapping_reads(device, access); });
    if (const std::optional<Span> window = room_for_pattern(suite.profile(), access)) {
      add("pattern-in-order", order, [=](Device& device) {
        compare_reads_of_pattern(device, *window);
      }).effects(Effect::write);
    }
  }
}

}  // namespace mbconform::common

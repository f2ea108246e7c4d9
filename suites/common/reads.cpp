// Functions 01 to 04 on their own, without knowing or changing what the device holds.

#include "suites/common/access.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {
namespace {

void read_each_quantity(Device& device, const Access& access) {
  const Span home = access.home.value();
  const unsigned most = std::min(home.count, access.limit);
  // Past two bytes of bits, with each number of spare ones; shifted, so that set bits come to lie beyond the
  // span.
  for (unsigned count = 1; count <= std::min(most, 17U); ++count) {
    device.fetch(request::read(home.part(std::min(count % 5, home.count - count), count)));
  }
  for (const unsigned count : {most / 2, most - 1, most}) {
    if (count > 17 && count < access.limit) device.fetch(request::read(home.part(0, count)));
  }
}

/// An item read alone and read among others. Values may be live, so only a steady difference counts.
void compare_overlapping_reads(Device& device, const Access& access) {
  constexpr int confirmations = 3;
  const Span window =
      access.home->part(0, std::min({access.home->count, access.limit, holds_bits(access.table) ? 19U : 6U}));
  const Bytes read_window = request::read(window);
  Values before = device.fetch(read_window).values();
  for (unsigned index = 0; index < window.count; ++index) {
    const std::uint16_t among_others = before[index];
    std::optional<Values> first_alone;
    for (int seen = 1;; ++seen) {
      const Exchange alone = device.fetch(request::read(window.part(index, 1)));
      if (alone.values()[0] == among_others || first_alone.value_or(alone.values()) != alone.values()) break;
      first_alone = alone.values();
      before = device.fetch(read_window).values();
      if (before[index] != among_others) break;
      if (seen == confirmations) {
        expect(alone).missed(fmt::format("0x{:04X}, as item {} of a read of {} items from {}", among_others,
                                         index, window.count, window.first.value));
      }
    }
  }
}

}  // namespace

void add_read_cases(Suite& suite) {
  for (const Access& access : accesses_of(suite.profile())) {
    if (is_write(access.function)) continue;
    const auto add = [&](const std::string& name, const Requirement& rule,
                         std::function<void(Device&)> body) {
      return suite.add(fmt::format("data/{}-{}", access.label, name), rule, std::move(body))
          .only_if(access.home.has_value(),
                   "the profile has no block that this function can read without side effects");
    };
    add("reply-sizes", requirement::served(access.function),
        [=](Device& device) { read_each_quantity(device, access); });
    add("every-address", requirement::served(access.function), [=](Device& device) {
      for (const Span& area : access.areas) device.read(area);
    });
    add("overlapping-reads",
        application_rule(section_of(access.function), Level::must, access.label + "-order",
                         fmt::format("Function {:02} returns items in address order{}", raw(access.function),
                                     holds_bits(access.table) ? ", from the lowest bit up" : "")),
        [=](Device& device) { compare_overlapping_reads(device, access); })
        .only_if(access.home && access.home->count > 1,
                 "the profile has no two adjacent items in this table");
  }
}

}  // namespace mbconform::common

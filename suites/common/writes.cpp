// Valid writes to scratch blocks: what is written reads back, and nothing else changes.

#include <algorithm>

#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"
#include "suites/common/writing.hpp"

namespace mbconform::common {
namespace {

void expect_reads_back(Device& device, Function function, Span span, const Values& values) {
  const Exchange write = store(device, function, span, values);
  expect_stored(span, values, device.read(span), write);
}

void write_patterns(Device& device, Function function, Span space) {
  const Span span = device.part_for_case(
      space, std::min(write_limit(device.profile(), function), holds_bits(space.table) ? 13U : 3U));
  // Neither reads the same backwards or with its bytes swapped.
  Values asymmetric =
      holds_bits(span.table) ? Values{1, 1, 0, 1, 0, 0, 0, 0, 1, 0, 1, 1, 0} : Values{0x1234, 0x00FF, 0x8001};
  asymmetric.resize(span.count);
  for (const Values& values :
       {asymmetric, Values(span.count, 0), Values(span.count, holds_bits(span.table) ? 1 : 0x8000),
        random_values(device, span.table, span.count)}) {
    expect_reads_back(device, function, span, values);
    expect_reads_back(device, function, span, inverted(span.table, values));
  }
  // One item by itself, which shows an order that both the write and the read get wrong.
  const Exchange write = store(device, function, span, asymmetric);
  expect_stored(span.part(0, 1), {asymmetric[0]}, device.read(span.part(0, 1)), write);
}

void write_between_neighbours(Device& device, Function function, Span space) {
  const Table table = space.table;
  const Span window = device.part_for_case(space, holds_bits(table) ? 24 : 8);
  const Span target = window.part(
      window.count / 3, std::clamp(window.count / 3 + 2, 1U,
                                   std::min(write_limit(device.profile(), function), window.count - 2)));
  const Values plain(window.count, holds_bits(table) ? 0 : 0x0F1E);
  for (const Values& background : {plain, inverted(table, plain)}) {
    store(device, write_functions(device.profile(), table).front(), window, background);
    Values expected = device.read(window);
    const Values values = inverted(table, Values(target.count, background[0]));
    std::ranges::copy(values, expected.begin() + (target.first.value - window.first.value));
    const Exchange write = store(device, function, target, values);
    expect_stored(window, expected, device.read(window), write);
  }
}

/// Addresses that differ in one bit are the ones that a faulty decoder confuses.
void write_at_each_address_bit(Device& device, Function function, Span space) {
  for (unsigned bit = 1; bit < space.count; bit *= 2) {
    const unsigned offset = device.replays_release_0_1()
                                ? 0
                                : static_cast<unsigned>(device.random() % (space.count - bit)) & ~bit;
    const Span base = space.part(offset, 1);
    const Span other = space.part(offset + bit, 1);
    device.journal().preserve(other);
    const Values value = random_values(device, space.table, 1);
    store(device, function, base, value);
    const Exchange write = store(device, function, other, inverted(space.table, value));
    expect_stored(base, value, device.read(base), write);
    expect_stored(other, inverted(space.table, value), device.read(other), write);
  }
}

void fill_scratch_blocks(Device& device, Function function, Table table) {
  const unsigned most_items = write_limit(device.profile(), function) > 1 ? 2048 : 100;
  for (const Block& block : device.profile().blocks) {
    if (block.span.table != table || !block.scratch ||
        block.write_group > write_limit(device.profile(), function))
      continue;
    const Span span = block.span.part(
        0, std::min(block.span.count, block.write_group == 1 ? most_items : block.write_group));
    const Values values = random_values(device, table, span.count);
    for (const Values& pattern : {values, inverted(table, values)}) {
      const Exchange write = block.write_group == 1 ? store(device, function, span, pattern)
                                                    : device.fetch(request::write(function, span, pattern));
      expect_stored(span, pattern, device.read(span), write);
    }
  }
}

void apply_masks(Device& device, Span space) {
  struct Masking {
    std::uint16_t old_value, and_mask, or_mask, result;
  };
  const Span target = device.part_for_case(space, 1);
  // The first is the specification's example; the others have each combination of the three bits in both
  // bytes.
  for (const Masking& masking :
       {Masking{0x0012, 0x00F2, 0x0025, 0x0017}, Masking{0xF00F, 0xCC33, 0xAA55, 0xE247},
        Masking{0x1234, 0xFFFF, 0xFFFF, 0x1234}}) {
    store(device, write_functions(device.profile(), target.table).front(), target, {masking.old_value});
    const Exchange write = device.fetch(request::mask_write(target.first, masking.and_mask, masking.or_mask));
    expect_stored(target, {masking.result}, device.read(target), write);
  }
}

void write_then_read(Device& device, Span space) {
  const Span window = device.part_for_case(space, std::min(device.profile().limits.read_registers, 4U));
  const Span written = window.part(window.count / 2, 1);
  store(device, write_functions(device.profile(), space.table).front(), window,
        random_values(device, space.table, window.count));
  const Values before = device.read(window);
  Values expected = before;
  const Values value = inverted(space.table, {expected[window.count / 2]});
  expected[window.count / 2] = value[0];
  const Exchange exchange = device.ask(request::read_write(window, written, pack(space.table, value)));
  if (device.frames().shows_writes_late() && exchange.is_served() && exchange.values() == before)
    inconclusive("the device shows every write late, so the order within one request cannot be seen",
                 exchange.evidence());
  expect(exchange).holds(expected);
}

/// The longest read of function 23, at the far end of the scratch block.
void read_while_writing(Device& device, Span space) {
  const unsigned count = std::min(space.count, device.profile().limits.read_registers - 1);
  const Span window = space.part(space.count - count, count);
  store(device, write_functions(device.profile(), space.table).front(), window,
        random_values(device, space.table, count));
  const Values stored = device.read(window);
  expect(device.ask(request::read_write(window, window.part(0, 1), pack(space.table, {stored[0]}))))
      .holds(stored);
}

void read_beside_set_coils(Device& device, Span space) {
  const Span window = device.part_for_case(space, 16);
  store(device, write_functions(device.profile(), space.table).front(), window, Values(window.count, 1));
  for (unsigned count = 1; count < std::min(window.count, device.profile().limits.read_bits); ++count)
    device.fetch(request::read(window.part(0, count)));
}

void add_function_cases(Suite& suite, Function function) {
  const Table table = table_of(function).value();
  const std::optional<Span> found = longest_scratch_block(suite.profile(), table);
  const Span space = found.value_or(Span{});
  const std::string label = label_of(function);
  const auto add = [&](const std::string& name, const Requirement& rule, std::function<void(Device&)> body) {
    return suite.add(fmt::format("data/{}-{}", label, name), rule, std::move(body))
        .effects(Effect::write)
        .only_if(found.has_value(), no_scratch, SkipCause::profile_incomplete);
  };
  const auto rule = [&](const std::string& id, const std::string& text) {
    return application_rule(section_of(function), Level::must, label + "-" + id,
                            fmt::format("Function {:02} {}", raw(function), text));
  };
  const Requirement stores =
      rule("stores", "stores any value, high byte and lowest bit first, before it replies");
  const Requirement confined = rule("confined", "changes the items that it addresses, and no others");
  const std::string too_small = "the scratch block is too small";

  add("reads-back", stores, [=](Device& device) { write_patterns(device, function, space); });
  add("neighbours-untouched", confined, [=](Device& device) {
    write_between_neighbours(device, function, space);
  }).only_if(space.count >= 3, too_small);
  add("fills-scratch-blocks", stores, [=](Device& device) { fill_scratch_blocks(device, function, table); });
  add("no-aliased-addresses", confined, [=](Device& device) {
    write_at_each_address_bit(device, function, space);
  }).only_if(space.count >= 2, too_small);
  if (function == Function::mask_write_register) {
    add("masks", rule("formula", "stores (old AND and-mask) OR (or-mask AND NOT and-mask)"),
        [=](Device& device) { apply_masks(device, space); });
  }
  if (function == Function::read_write_registers) {
    add("reads-what-is-stored", rule("reads", "returns the registers that function 03 returns"),
        [=](Device& device) { read_while_writing(device, space); });
    add("writes-before-reading", rule("write-first", "writes first, and then reads"),
        [=](Device& device) { write_then_read(device, space); });
  }
}

}  // namespace

void add_write_cases(Suite& suite) {
  const Profile& profile = suite.profile();
  for (const Function function : table_writers) {
    if (profile.supports(function)) add_function_cases(suite, function);
  }
  const std::optional<Span> coils = longest_scratch_block(profile, Table::coils);
  if (coils && coils->count > 1 && !write_functions(profile, Table::coils).empty()) {
    suite
        .add("data/fc01-spare-bits-zero", requirement::served(Function::read_coils),
             [=](Device& device) { read_beside_set_coils(device, *coils); })
        .effects(Effect::write);
  }
}

}  // namespace mbconform::common

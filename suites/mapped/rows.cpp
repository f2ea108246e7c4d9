// The rows of a register map: each can be read, holds a legal value, and if it is read-only refuses a write.

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "harness/api/device.hpp"
#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/refusal_codes.hpp"
#include "harness/api/requirements.hpp"
#include "suites/kit/findings.hpp"
#include "suites/kit/spans.hpp"
#include "suites/mapped/cases.hpp"
#include "suites/mapped/item_reads.hpp"
#include "suites/mapped/items.hpp"

namespace mbconform::mapped {
namespace {

using Rows = std::vector<const Register*>;

std::string name_of_row(const Register& row) {
  return Item{&row, row.span}.describe();
}

void read_each_row(Device& device, const Rows& rows) {
  kit::Findings findings;
  std::optional<Span> last;
  for (const Register* row : rows) {
    const Span span = whole_groups(device.profile(), row->span, &Block::read_group);
    if (std::exchange(last, span) == span) continue;
    findings.check([&] { return name_of_row(*row); },
                   [&] {
                     for (const Span& part : readable_parts(device.profile(), span))
                       expect(device.ask(request::read(part))).served();
                   });
  }
  findings.conclude();
}

void judge_ranges(Device& device, const SettingStorage& storage, const std::vector<Item>& items) {
  const kit::Snapshot snapshot = read_items(device, items);
  kit::Findings findings;
  for (const Item& item : items) {
    const double number = number_of(item, snapshot);
    if (item.admits(number) || item.stands_for_no_value(number) || storage.bound_behind(item, number))
      continue;
    findings.check([&] { return item.describe(); },
                   [&] { fail(fmt::format("expected {}, got {}", item.describe_limits(), number)); });
  }
  findings.conclude();
}

/// An empty slot holds no record, and a command register need not read back as a command.
bool shows_a_value(const Profile& profile, Span span) {
  const Behaviours& behaviours = behaviours_of(profile);
  const Block& block = *profile.block_at(span.table, span.first);
  return !block.scratch && (block.settings || !behaviours.is_trigger(span.table, span.first)) &&
         std::ranges::none_of(behaviours.logs,
                              [&](const auto& log) { return kit::contains(log.slots(), span); }) &&
         std::ranges::none_of(behaviours.queues,
                              [&](const auto& queue) { return kit::contains(queue.head, span); });
}

void add_read_cases(Suite& suite, const FamilyDetails& details, Table table) {
  Rows rows = rows_in(suite.profile(), is_plainly_readable);
  std::erase_if(rows, [&](const Register* row) {
    return row->span.table != table || row->access == RegisterAccess::write;
  });
  if (rows.empty()) return;
  suite.add(
      fmt::format("data/{}-rows-readable", name_of(table)),
      details.rule("register map", "row-readable", "Each row of the register map can be read by itself"),
      [rows](Device& device) { read_each_row(device, rows); });

  std::vector<Item> items;
  for (const Register* row : rows) {
    if (holds_bits(table) || (details.is_own_row && details.is_own_row(*row))) continue;
    std::ranges::copy_if(items_of(*row), std::back_inserter(items), [&](const Item& item) {
      return item.has_limits() && shows_a_value(suite.profile(), item.span);
    });
  }
  if (items.empty()) return;
  suite.add(fmt::format("data/{}-rows-in-range", name_of(table)),
            details.rule("register map", "row-range",
                         "Each row holds a value within its range, or one that means 'not available'"),
            [items, storage = details.storage](Device& device) { judge_ranges(device, storage, items); });
}

/// The blocks on which firmware that is off by one would land a write.
std::vector<const Block*> writable_neighbours(const Profile& profile, Span span) {
  std::vector<const Block*> blocks{profile.block_at(span.table, span.first - 1),
                                   profile.block_at(span.table, span.last() + 1)};
  std::erase_if(blocks, [](const Block* block) { return block == nullptr || !block->writable; });
  return blocks;
}

/// Writes the present value, so that obeying it would change nothing.
void write_read_only(Device& device, Function function, Span row) {
  const Profile& profile = device.profile();
  const Span whole = whole_groups(profile, row, &Block::read_group);
  const Span span = can_write(profile, function, whole) ? whole : row.part(0, 1);
  std::vector<ExceptionCode> codes =
      profile.read_only_exception ? std::vector{*profile.read_only_exception} : any_refusal();
  // Part of a value is a second thing wrong with the request.
  if (span != whole) codes = either_of(codes, or_any_refusal(behaviours_of(profile).partial_write_codes));
  device.journal().preserve({span.table, span.first - 1, span.count + 2});
  expect(device.ask(request::write(function, span, kit::values_at(span, whole, device.read(whole)))))
      .refused_with(codes);
}

void add_read_only_cases(Suite& suite, const FamilyDetails& details, Function function) {
  const Profile& profile = suite.profile();
  const auto is_read_only = [](const Block& block) {
    return is_plainly_readable(block) && !block.writable && block.write_effect == Effect::write;
  };
  // Those beside a setting are apart, as they need the permission to change it.
  std::map<bool, std::pair<Rows, Effect>> sets;
  for (const Register* row : rows_in(profile, is_read_only)) {
    if (!can_write(profile, function, row->span.part(0, 1))) continue;
    const auto neighbours =
        writable_neighbours(profile, whole_groups(profile, row->span, &Block::read_group));
    if (!std::ranges::all_of(neighbours,
                             [](const Block* block) { return block->scratch || block->settings; }))
      continue;
    auto& [rows, effects] = sets[std::ranges::any_of(neighbours, &Block::settings)];
    if (rows.empty() || rows.back()->span != row->span) rows.push_back(row);
    effects |= Effect::write;
    for (const Block* block : neighbours) effects |= block->write_effect;
  }
  for (const auto& [beside_settings, set] : sets) {
    suite
        .add(fmt::format("exceptions/{}-read-only-rows{}", label_of(function),
                         beside_settings ? "-beside-settings" : ""),
             details.rule("access", "read-only", "A write to a read-only row is refused"),
             [function, rows = set.first](Device& device) {
               kit::Findings findings;
               for (const Register* row : rows)
                 findings.check([&] { return name_of_row(*row); },
                                [&] { write_read_only(device, function, row->span); });
               findings.conclude();
             })
        .effects(set.second);
  }
}

}  // namespace

void add_row_cases(Suite& suite, const FamilyDetails& details) {
  for (const Table table : all_tables) add_read_cases(suite, details, table);
  for (const Function function : plain_writes) add_read_only_cases(suite, details, function);
}

}  // namespace mbconform::mapped

// Requests that cover only part of a block's read-group or write-group.

#include <fmt/core.h>

#include "harness/api/device.hpp"
#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/refusal_codes.hpp"
#include "harness/api/requirements.hpp"
#include "suites/kit/findings.hpp"
#include "suites/kit/spans.hpp"
#include "suites/mapped/cases.hpp"
#include "suites/mapped/items.hpp"

namespace mbconform::mapped {
namespace {

/// Spans within the block that start or end inside a group.
std::vector<Span> broken_groups(Span block, unsigned group) {
  std::vector<Span> spans{block.part(0, 1), block.part(block.count - 1, 1)};
  if (group > 2) spans.push_back(block.part(0, group - 1));
  if (block.count > group) spans.insert(spans.end(), {block.part(1, group), block.part(0, group + 1)});
  return spans;
}

void expect_refusals(Device& device, const std::vector<Span>& spans, const std::vector<ExceptionCode>& stated,
                     const std::function<Bytes(Span)>& request_for) {
  kit::Findings findings;
  std::set<std::uint8_t> seen;
  for (const Span& span : spans) {
    findings.check([&] { return describe(span); },
                   [&] {
                     const Exchange exchange = device.ask(request_for(span));
                     expect(exchange).refused_with(or_any_refusal(stated));
                     seen.insert(raw(exchange.exception().value()));
                   });
  }
  findings.conclude();
  if (stated.size() == 1) return;
  for (const std::uint8_t code : seen)
    device.note_reading("part of a group draws", describe(ExceptionCode{code}));
}

void add_partial_reads(Suite& suite, const FamilyDetails& details, Table table) {
  const Profile& profile = suite.profile();
  std::vector<Span> spans;
  for (const Block& block : profile.blocks) {
    if (block.span.table == table && block.read_group > 1 && is_plainly_readable(block))
      std::ranges::copy(broken_groups(block.span, block.read_group), std::back_inserter(spans));
  }
  std::erase_if(spans, [&](Span span) {
    return span.count > (holds_bits(table) ? profile.limits.read_bits : profile.limits.read_registers);
  });
  if (spans.empty() || !profile.supports(read_function(table))) return;
  suite.add(
      fmt::format("exceptions/{}-part-of-group", label_of(read_function(table))),
      details.rule("read-group", "whole-group-read", "A read that covers only part of a group is refused"),
      [spans](Device& device) {
        expect_refusals(device, spans, behaviours_of(device.profile()).partial_read_codes, request::read);
      });
}

/// Writes the present values: others could be refused for their range instead.
Bytes partial_write(Device& device, Function function, Span span) {
  const Profile& profile = device.profile();
  const Span whole =
      whole_groups(profile, whole_groups(profile, span, &Block::write_group), &Block::read_group);
  device.journal().preserve(whole);
  return request::write(function, span, kit::values_at(span, whole, device.read(whole)));
}

void add_partial_writes(Suite& suite, const FamilyDetails& details, Function function, bool of_settings) {
  const Profile& profile = suite.profile();
  std::vector<Span> spans;
  Effect effects = Effect::write;
  for (const Block& block : profile.blocks) {
    // The common suite has the scratch blocks.
    if (block.write_group == 1 || !block.writable || !is_plainly_readable(block) || block.scratch ||
        block.staged || block.settings != of_settings || !profile.supports(read_function(block.span.table)) ||
        (!of_settings && includes(block.write_effect, Effect::operate)))
      continue;
    for (const Span& span : broken_groups(block.span, block.write_group)) {
      if (!can_write(profile, function, span)) continue;
      if (!of_settings && behaviours_of(profile).is_trigger(span.table, span.first)) continue;
      spans.push_back(span);
      effects |= block.write_effect;
    }
  }
  if (spans.empty()) return;
  suite
      .add(fmt::format("exceptions/{}-part-of-{}", label_of(function), of_settings ? "setting" : "group"),
           details.rule("write-group", "whole-group-write",
                        "A write that covers only part of a group is refused"),
           [=](Device& device) {
             expect_refusals(device, spans, behaviours_of(device.profile()).partial_write_codes,
                             [&](Span span) { return partial_write(device, function, span); });
           })
      .effects(effects);
}

}  // namespace

void add_whole_group_cases(Suite& suite, const FamilyDetails& details) {
  for (const Table table : all_tables) add_partial_reads(suite, details, table);
  for (const Function function : plain_writes) {
    for (const bool of_settings : {false, true}) add_partial_writes(suite, details, function, of_settings);
  }
}

}  // namespace mbconform::mapped

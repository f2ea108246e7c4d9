#include "suites/common/access.hpp"

#include <map>
#include "harness/api/profile.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {
namespace {

/// By the size of their read-group, the longest run of adjacent blocks that have it.
std::map<unsigned, Span> longest_even_runs(const Profile& profile, const std::vector<Span>& areas) {
  std::map<unsigned, Span> runs;
  for (const Span& area : areas) {
    Span run = area.part(0, 0);
    while (run.end() < area.end()) {
      const Block& block = *profile.block_at(area.table, WireAddress{run.end()});
      if (block.read_group != group_at(profile, area.table, run.first, &Block::read_group))
        run = block.span.part(0, 0);
      run.count += block.span.count;
      Span& longest_run = runs.try_emplace(block.read_group, run).first->second;
      if (run.count > longest_run.count) longest_run = run;
    }
  }
  return runs;
}

Access reading(const Profile& profile, Function function, Table table, std::string label) {
  const auto limit_of = [&](const QuantityLimits& limits) {
    return holds_bits(table) ? limits.read_bits : limits.read_registers;
  };
  Access access{std::move(label),
                function,
                table,
                false,
                limit_of(profile.limits),
                limit_of(profile.limits) < limit_of({}),
                readable_areas(profile, table)};
  for (const auto& [group, run] : longest_even_runs(profile, access.areas)) {
    if (!access.test_span) {
      access.test_span = run;
      access.quantity_step = group;
    } else if (access.test_span->count <= access.limit && run.count > access.limit &&
               !access.grouped_test_span) {
      access.grouped_test_span = run;
      access.grouped_quantity_step = group;
    }
  }
  return access;
}

Access writing(const Profile& profile, Function function, Table table, std::string label) {
  const unsigned limit = write_limit(profile, function);
  return {std::move(label),
          function,
          table,
          true,
          limit,
          limit < write_limit(Profile{}, function),
          scratch_areas(profile, table),
          longest_scratch_block(profile, table)};
}

}  // namespace

Bytes Access::request(Span span, std::uint16_t fill) const {
  if (writes_span && has_quantity()) return request_with_data(span, pack(table, Values(span.count, fill)));
  if (writes_span) return request::write(function, span, {fill});
  if (function == Function::read_write_registers)
    return request::read_write(span, other_half, pack(table, {fill}));
  return request::read(span);
}

Bytes Access::request_with_data(Span span, ByteView data) const {
  return function == Function::read_write_registers ? request::read_write(other_half, span, data)
                                                    : request::write_multiple(span, data);
}

Requirement Access::quantity_rule() const {
  const std::string text =
      fmt::format("Function {:02} {} 1 to {} items, and refuses any other quantity with exception 03",
                  raw(function), writes_span ? "writes" : "reads", limit);
  if (limit_is_lowered) return profile_rule("limits", label + "-quantity", text);
  return application_rule(section_of(function), Level::must, label + "-quantity", text);
}

Requirement Access::address_rule() const {
  return application_rule(section_of(function), Level::must, label + "-address",
                          fmt::format("Function {:02} {} items that exist, and refuses a request that "
                                      "includes any other address with exception 02",
                                      raw(function), writes_span ? "writes" : "reads"));
}

std::vector<Access> accesses_of(const Profile& profile) {
  std::vector<Access> accesses;
  for (const Function function : profile.supported) {
    const std::optional<Table> table = table_of(function);
    if (!table) continue;
    const std::string label = label_of(function);
    if (function != Function::read_write_registers) {
      accesses.push_back((is_write(function) ? writing : reading)(profile, function, *table, label));
      continue;
    }
    const std::optional<Span> space = longest_scratch_block(profile, *table);
    for (Access half : {reading(profile, function, *table, label + "-read"),
                        writing(profile, function, *table, label + "-write")}) {
      if (space) half.other_half = space->part(0, 1);
      if (!space) half.test_span.reset();
      accesses.push_back(std::move(half));
    }
  }
  return accesses;
}

}  // namespace mbconform::common

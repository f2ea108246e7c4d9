#include "harness/profile/register_map.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/csv.hpp"
#include "harness/input/text.hpp"

namespace mbconform {
namespace {

RegisterAccess parse_access(const std::string& text) {
  const std::vector<std::string> names{"", "r", "r-wc", "rw"};
  const auto found = std::ranges::find(names, lower_case(text));
  if (found == names.end()) throw InputError(fmt::format("'{}' is not r, r-wc, rw or empty", text));
  return static_cast<RegisterAccess>(found - names.begin());
}

std::optional<double> amount_in(const CsvRow& row, std::string_view column) {
  return row.cell(column).empty() ? std::nullopt : std::optional{row.parsed(column, parse_amount)};
}

Register read_row(const CsvRow& row, Numbering numbering, const Tags& tags) {
  const WireAddress first = row.parsed("register", numbering);
  const unsigned count = row.parsed(
      "count", [&](const std::string& text) { return parse_number(text, 1, address_space - first.value); });
  Register entry{.span = {Table::holding, first, count},
                 .name = row.cell("name"),
                 .type = row.parsed("type", parse_data_type),
                 .unit = row.cell("unit"),
                 .scale = amount_in(row, "scale").value_or(1),
                 .range = {amount_in(row, "min"), amount_in(row, "max")},
                 .access = row.parsed("access", parse_access),
                 .applies = holds(row.cell("variants"), tags),
                 .section = row.cell("section"),
                 .note = row.cell("note")};
  if (count % size_of(entry.type) != 0)
    row.reject(fmt::format("{} registers are no whole number of {}", count, row.cell("type")));
  if (entry.range.max && entry.range.min > entry.range.max) row.reject("min is above max");
  if (entry.scale == 0) row.reject("the scale is 0");
  if (!row.cell("default").empty())
    entry.factory_value =
        row.parsed("default", [&](const std::string& text) { return parse_value(entry.type, count, text); });
  if (!row.cell("maximum_in").empty()) entry.maximum_in = row.parsed("maximum_in", numbering);
  return entry;
}

}  // namespace

WireAddress Numbering::operator()(std::string_view number) const {
  return WireAddress{parse_number(number, base, 0xFFFF + base - offset) - base + offset};
}

std::vector<Register> load_register_map(const std::filesystem::path& file, Numbering numbering,
                                        const Tags& tags) {
  const std::vector<CsvRow> rows =
      CsvRow::load(file, {"register", "count", "name", "type", "unit", "scale", "min", "max", "default",
                          "access", "variants", "maximum_in", "section", "note"});
  std::vector<Register> registers;
  registers.reserve(rows.size());
  std::vector<const CsvRow*> owners(address_space);
  for (const CsvRow& row : rows) {
    const Register& entry = registers.emplace_back(read_row(row, numbering, tags));
    for (unsigned address = entry.span.first.value; entry.applies && address < entry.span.end(); ++address) {
      if (owners[address] != nullptr)
        row.reject(fmt::format("the row overlaps the one on line {}", owners[address]->line()));
      owners[address] = &row;
    }
  }
  std::ranges::stable_sort(registers, {}, [](const Register& entry) { return entry.span.first; });
  return registers;
}

}  // namespace mbconform

#include "harness/profile/register_map.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "harness/input/csv.hpp"
#include "harness/input/text.hpp"
#include "harness/profile/register_properties.hpp"

namespace mbconform {
namespace {

RegisterAccess parse_access(const std::string& text) {
  const std::vector<std::string> names{"", "r", "r-wc", "rw", "w"};
  const auto found = std::ranges::find(names, lower_case(text));
  if (found == names.end()) throw InputError(fmt::format("'{}' is not r, rw, w, r-wc or empty", text));
  return static_cast<RegisterAccess>(found - names.begin());
}

/// The place of the cell's text among `names`; `usual` for an empty cell.
template <class Choice>
Choice choice_in(const CsvRow& row, std::string_view column, const std::vector<std::string>& names,
                 Choice usual) {
  return row.parsed(column, [&](const std::string& text) {
    if (text.empty()) return usual;
    const auto found = std::ranges::find(names, lower_case(text));
    if (found == names.end()) throw InputError(fmt::format("'{}' is not one of {}", text, join(names)));
    return static_cast<Choice>(found - names.begin());
  });
}

/// "3", or "3..5": a spreadsheet would make a date of 3-5.
BitRange parse_bits(const std::string& text, unsigned width) {
  const std::size_t dots = text.find("..");
  const unsigned first = parse_number(text.substr(0, dots), 0, width - 1);
  const unsigned last =
      dots == std::string::npos ? first : parse_number(text.substr(dots + 2), first, width - 1);
  return {first, last - first + 1};
}

bool is_float(DataType type) {
  return type == DataType::float32 || type == DataType::float64;
}

/// A cell of numbers as we write them, whatever the spreadsheet's language.
std::string numbers_in(const CsvRow& row, std::string_view column, bool has_fractions) {
  return row.parsed(column, [&](const std::string& text) {
    if (!has_fractions && is_rounded_off(text)) {
      throw InputError(
          fmt::format("'{}' has lost digits to a spreadsheet's scientific notation; format the column as "
                      "text, and type it again",
                      text));
    }
    return plain_number(text, row.number_style());
  });
}

std::optional<double> amount_in(const CsvRow& row, std::string_view column, bool has_fractions) {
  const std::string number = numbers_in(row, column, has_fractions);
  if (number.empty()) return std::nullopt;
  return row.parsed(column, [&](const std::string&) { return parse_amount(number); });
}

/// A cell that may list several values. A comma separates whole numbers, but is the decimal mark of a lone
/// float.
std::string list_in(const CsvRow& row, std::string_view column, DataType type) {
  const std::string& text = row.cell(column);
  const bool is_lone_float =
      is_float(type) && text.find(' ') == std::string::npos && std::ranges::count(text, ',') == 1;
  return is_lone_float || (type != DataType::octet_string && is_rounded_off(text))
             ? numbers_in(row, column, is_float(type))
             : text;
}

Register read_row(const CsvRow& row, Numbering numbering, const Tags& tags) {
  const WireAddress first = row.parsed("register", numbering);
  const unsigned count = row.parsed(
      "count", [&](const std::string& text) { return parse_number(text, 1, address_space - first.value); });
  const Table table = choice_in(row, "table", {"coils", "discrete", "holding", "input"}, Table::holding);
  const DataType type = row.parsed("type", parse_data_type);
  Register entry{.span = {table, first, count},
                 .name = row.cell("name"),
                 .type = type,
                 .unit = row.cell("unit"),
                 .scale = amount_in(row, "scale", true).value_or(1),
                 .range = {amount_in(row, "min", is_float(type)), amount_in(row, "max", is_float(type))},
                 .access = row.parsed("access", parse_access),
                 .applies = holds(row.cell("variants"), tags),
                 .section = row.cell("section"),
                 .note = row.cell("note"),
                 .order = choice_in(row, "order", {"abcd", "cdab", "badc", "dcba"}, ByteOrder::abcd)};
  if (entry.type != DataType::reserved && holds_bits(table) != (entry.type == DataType::bit))
    row.reject("the type must be BIT for coils and discrete inputs, and must not be BIT for registers");
  if (!row.cell("bits").empty())
    entry.bits = row.parsed("bits", [&](const std::string& text) {
      return parse_bits(text, 16 * std::min(size_of(entry.type), 2U));
    });
  for (const std::string& item : split_list(list_in(row, "values", type)))
    entry.values.push_back(row.parsed("values", [&](const std::string&) { return parse_amount(item); }));
  for (const std::string& item : split_list(list_in(row, "not_applicable", type))) {
    entry.not_applicable.push_back(row.parsed("not_applicable", [&](const std::string&) {
      return parse_value(entry.type, size_of(entry.type), item);
    }));
  }
  if (count % size_of(entry.type) != 0)
    row.reject(fmt::format("the count is {}, but for the type {} it must be a multiple of {}", count,
                           row.cell("type"), size_of(type)));
  if (entry.range.max && entry.range.min > entry.range.max) row.reject("min is above max");
  if (entry.scale == 0) row.reject("the scale must not be 0; leave it empty for a value that is not scaled");
  if (const std::string usual = list_in(row, "default", type); !usual.empty())
    entry.factory_value =
        row.parsed("default", [&](const std::string&) { return parse_value(type, count, usual); });
  if (!row.cell("maximum_in").empty()) entry.maximum_in = row.parsed("maximum_in", numbering);
  entry.properties = row.parsed("properties", [&](const std::string& text) {
    return text.empty() ? properties_in_note(entry.note, entry.span)
                        : parse_properties(text, entry.span, numbering);
  });
  return entry;
}

}  // namespace

WireAddress Numbering::operator()(std::string_view number) const {
  return WireAddress{parse_number(number, base, 0xFFFF + base - offset) - base + offset};
}

std::vector<Register> load_register_map(const std::filesystem::path& file, Numbering numbering,
                                        const Tags& tags) {
  const std::vector<CsvRow> rows =
      CsvRow::load(file, {"register", "count",   "name",   "type",     "unit",           "scale",     "min",
                          "max",      "default", "access", "variants", "maximum_in",     "section",   "note",
                          "table",    "order",   "bits",   "values",   "not_applicable", "properties"},
                   {"scale", "min", "max"});
  std::vector<Register> registers;
  registers.reserve(rows.size());

  for (const CsvRow& row : rows) registers.push_back(read_row(row, numbering, tags));
  const auto place = [](const Register& entry) { return std::pair{entry.span.table, entry.span.first}; };
  std::vector<std::size_t> order(rows.size());
  std::iota(order.begin(), order.end(), 0);
  std::erase_if(order, [&](std::size_t index) { return !registers[index].applies; });
  std::ranges::stable_sort(order, {}, [&](std::size_t index) { return place(registers[index]); });
  // The row that reaches furthest so far.
  std::optional<std::size_t> longest;
  for (const std::size_t index : order) {
    const Register& entry = registers[index];
    const Register* other =
        longest && registers[*longest].span.table == entry.span.table ? &registers[*longest] : nullptr;
    if (other != nullptr && entry.span.first.value < other->span.end() && !entry.bits) {
      rows[std::max(index, *longest)].reject(
          fmt::format("the row overlaps the one on line {}", rows[std::min(index, *longest)].line()));
    }
    if (!entry.bits && (other == nullptr || entry.span.end() > other->span.end())) longest = index;
  }
  std::ranges::stable_sort(registers, {}, place);
  return registers;
}

}  // namespace mbconform

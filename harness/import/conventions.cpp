#include "harness/import/conventions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace mbconform::importer {
namespace {

/// From each row's address to the next one that the list has.
class Gaps {
 public:
  explicit Gaps(const std::vector<ParsedRow>& parsed_rows) {
    for (const ParsedRow& row : parsed_rows) starts_.emplace(row.table, row.address);
  }

  /// 0 after the last.
  unsigned after(const ParsedRow& row) const {
    const auto next = starts_.upper_bound({row.table, row.address});
    return next == starts_.end() || next->first != row.table
               ? 0
               : static_cast<unsigned>(next->second.value - row.address.value);
  }

 private:
  std::set<std::pair<Table, WireAddress>> starts_;
};

unsigned length_units_of(const std::vector<ParsedRow>& parsed_rows, const Gaps& gaps) {
  std::map<unsigned, unsigned> votes{{1, 0}};
  for (const ParsedRow& row : parsed_rows) {
    if (!row.length || row.is_length_in_bytes || holds_bits(row.table) || row.bits) continue;
    const bool is_sized = row.type && is_number(row.type->type) && !row.type->is_size_open &&
                          row.type->width == 0 && !row.type->length;
    const unsigned size = row.extent.value_or(is_sized ? size_of(row.type->type) : gaps.after(row));
    for (const unsigned units : {1U, 2U, 16U}) votes[units] += *row.length == units * size ? 1 : 0;
  }
  return std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; })->first;
}

void decide_text_units(const std::vector<ParsedRow>& parsed_rows, const Gaps& gaps, Conventions& conventions,
                       Findings& findings) {
  int for_registers = 0;
  const ParsedRow* example = nullptr;
  unsigned example_length = 0;
  for (const ParsedRow& row : parsed_rows) {
    if (!row.type || row.type->type != DataType::octet_string || !row.type->length || row.extent ||
        row.length)
      continue;
    const unsigned length = *row.type->length;
    const unsigned gap = gaps.after(row);
    for_registers += gap == length ? 1 : gap > 0 && gap < length ? -1 : 0;
    if (example == nullptr) std::tie(example, example_length) = std::pair{&row, length};
  }
  // Without evidence, the shorter length is the safer assumption.
  conventions.text_units = for_registers > 0 ? 1 : 2;
  if (example == nullptr) return;
  findings.read_as(
      fmt::format("the length of a string is read as a number of {}{}: the string on {} has {} registers",
                  for_registers > 0 ? "registers" : "characters",
                  for_registers == 0 ? "" : ", as the next addresses show", example->line.describe(),
                  (example_length + conventions.text_units - 1) / conventions.text_units));
}

std::vector<double> amounts_of(const ParsedRow& row) {
  std::vector<double> amounts = row.range.values;
  for (const std::optional<double>& amount : {row.range.range.min, row.range.range.max, row.default_value}) {
    if (amount) amounts.push_back(*amount);
  }
  return amounts;
}

bool is_whole(double number) {
  return without_rounding_error(number) == std::round(number);
}

void decide_factors(const std::vector<ParsedRow>& parsed_rows, Conventions& conventions, Findings& findings) {
  // Registers mostly hold tenths and hundredths, so a list of 10 and 100 divides, and one of 0.1 multiplies.
  int for_dividing = 0;
  for (const ParsedRow& row : parsed_rows)
    for_dividing += !row.factor ? 0 : std::abs(*row.factor) > 1 ? 1 : -1;
  conventions.factors_divide = for_dividing > 0;
  const auto example =
      std::ranges::find_if(parsed_rows, [](const ParsedRow& row) { return row.factor.has_value(); });
  if (example == parsed_rows.end()) return;
  findings.read_as(fmt::format(
      "the scale {} the raw value: on {}, raw 1000 is {}; if that is wrong, use --column {}=COLUMN",
      conventions.factors_divide ? "divides" : "multiplies", example->line.describe(),
      without_rounding_error(1000 / conventions.scale_of(*example)),
      conventions.factors_divide ? "multiplier" : "divisor"));
}

void decide_ranges(const std::vector<ParsedRow>& parsed_rows, Conventions& conventions, Findings& findings) {
  unsigned for_raw = 0;
  unsigned for_physical = 0;
  for (const ParsedRow& row : parsed_rows) {
    const double scale = conventions.scale_of(row);
    const auto limits = limits_of(row.type.value_or(TypeCell{}).type);
    if (scale == 1 || !limits) continue;
    const std::vector<double> amounts = amounts_of(row);
    const auto can_be_times = [&](double times) {
      return std::ranges::all_of(amounts, [&](double amount) {
        return is_whole(amount * times) &&
               std::abs(without_rounding_error(amount * times)) <= limits->second + 1;
      });
    };
    for_raw += can_be_times(1) && !can_be_times(scale) ? 1 : 0;
    for_physical += can_be_times(scale) && !can_be_times(1) ? 1 : 0;
  }
  if (for_raw > 4 * for_physical) conventions.are_ranges_raw = true;
  if (for_physical > 4 * for_raw) conventions.are_ranges_raw = false;
  if (conventions.are_ranges_raw) {
    findings.read_as(
        fmt::format("ranges and defaults are read as {} values, because only those fit the type in {} rows; "
                    "if that is wrong, use --ranges",
                    *conventions.are_ranges_raw ? "raw" : "physical", std::max(for_raw, for_physical)));
  }
}

}  // namespace

double Conventions::scale_of(const ParsedRow& row) const {
  return without_rounding_error(row.factor ? (factors_divide ? *row.factor : 1 / *row.factor)
                                           : row.divisor.value_or(1));
}

Conventions conventions_of(const std::vector<ParsedRow>& parsed_rows, const Choices& choices,
                           Findings& findings) {
  const Gaps gaps{parsed_rows};
  Conventions conventions{.length_units = length_units_of(parsed_rows, gaps),
                          .are_ranges_raw = choices.are_ranges_raw};
  if (conventions.length_units > 1)
    findings.read_as(fmt::format("lengths are read as numbers of {}, as the types and addresses show",
                                 conventions.length_units == 2 ? "bytes" : "bits"));
  decide_text_units(parsed_rows, gaps, conventions, findings);
  decide_factors(parsed_rows, conventions, findings);
  if (!choices.are_ranges_raw) decide_ranges(parsed_rows, conventions, findings);
  return conventions;
}

std::optional<std::pair<double, double>> limits_of(DataType type) {
  if (type == DataType::bit) return std::pair{0.0, 1.0};
  if (type > DataType::int64 && type != DataType::bits) return std::nullopt;
  const double values = std::ldexp(1, static_cast<int>(16 * size_of(type)));
  const bool is_signed = type == DataType::int16 || type == DataType::int32 || type == DataType::int64;
  return is_signed ? std::pair{-values / 2, values / 2 - 1} : std::pair{0.0, values - 1};
}

double without_rounding_error(double number) {
  return number == std::round(number) || !std::isfinite(number)
             ? number
             : std::strtod(fmt::format("{:.14g}", number).c_str(), nullptr);
}

}  // namespace mbconform::importer

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "harness/input/spreadsheet_number.hpp"
#include "harness/profile/module.hpp"

// Parses numbers, scales and ranges as register lists write them. The parsers throw InputError without a file
// or line.

namespace mbconform::importer {

/// A number in decimal or hex, which may be followed by `unit` or another common one.
double amount_in(std::string_view text, NumberStyle style, std::string_view unit = {});

struct ScaleCell {
  double number = 1;
  /// The cell itself says that the raw value is multiplied by it, as "/10" and "scale(0.1)" do.
  bool is_multiplier = false;
};

ScaleCell scale_in(std::string_view text, NumberStyle style);

struct UnitCell {
  std::string unit;
  /// The 0.1 of "0.1V".
  std::optional<double> step;
  /// As "V*10", which lists use in both directions.
  bool has_unclear_scale = false;
};

UnitCell unit_in(std::string_view text, NumberStyle style);

struct RangeCell {
  Range range;
  std::vector<double> values;
};

/// "0..100", "-10 to +50 V", "±5", "[0;100]" or "0, 1, 5".
RangeCell range_in(std::string_view text, NumberStyle style, std::string_view unit);
/// Whether a number in the text has decimal places, even if they are all zero.
bool has_decimal_places(std::string_view text, NumberStyle style);
/// As "0=Off; 1=On".
bool is_enumeration(std::string_view text);

}  // namespace mbconform::importer

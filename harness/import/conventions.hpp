#pragma once

#include "harness/import/parsed_rows.hpp"

// Works out from all rows of a register list what its lengths, scales and ranges mean.

namespace mbconform::importer {

/// Things that differ between register lists, but are the same for all rows of one list.
struct Conventions {
  /// How many of the length column's units make a register: 1, 2 for bytes, or 16 for bits.
  unsigned length_units = 1;
  /// The same for the 6 of string[6].
  unsigned text_units = 2;
  bool factors_divide = false;
  /// Nothing if the list does not show it.
  std::optional<bool> are_ranges_raw;

  /// The raw value is the physical one times this.
  double scale_of(const ParsedRow& row) const;
};

Conventions conventions_of(const std::vector<ParsedRow>& parsed_rows, const Choices& choices,
                           Findings& findings);

/// The raw values that a whole number of this type can have; nothing for another type.
std::optional<std::pair<double, double>> limits_of(DataType type);
/// Removes the rounding error of binary fractions: 1 / 0.1 is 10.
double without_rounding_error(double number);

}  // namespace mbconform::importer

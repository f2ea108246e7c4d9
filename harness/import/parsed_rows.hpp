#pragma once

#include "harness/import/amounts.hpp"
#include "harness/import/numbering.hpp"
#include "harness/import/spellings.hpp"

// Parses the cells of each row of a register list, without looking at the other rows.

namespace mbconform::importer {

/// What one row says by itself. What its lengths, scale and bounds mean depends on the other rows.
struct ParsedRow {
  Line line;
  std::string name;
  std::vector<std::string> notes;
  /// What was not understood in a row that can be imported without it.
  std::vector<std::string> warnings;

  Table table = Table::holding;
  WireAddress address;
  /// The items from the first address to the last, if the row gives both.
  std::optional<unsigned> extent;
  std::optional<unsigned> length;
  bool is_length_in_bytes = false;
  std::optional<BitRange> bits;
  bool is_bit_offset = false;
  std::optional<TypeCell> type;
  std::optional<ByteOrder> order;
  bool is_reserved = false;

  std::optional<AccessCell> access;
  std::set<Function> functions;

  std::string unit;
  /// The raw value is the physical one times this.
  std::optional<double> divisor;
  /// A scale that may be either a multiplier or a divisor.
  std::optional<double> factor;
  /// The row converts its value in a way that is not understood, so physical bounds have no raw ones.
  bool has_unknown_conversion = false;
  RangeCell range;
  /// As in 0.00 to 50.00, which hints at a scale.
  bool shows_decimals = false;
  std::optional<double> default_value;
};

/// Leaves out, with a remark, each entry whose place or size is not understood. Throws InputError for a bad
/// --type.
std::vector<ParsedRow> parse_rows(const std::vector<Entry>& entries,
                                  const std::vector<std::optional<RowAddress>>& addresses,
                                  const Choices& choices, Findings& findings);

}  // namespace mbconform::importer

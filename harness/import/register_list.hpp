#pragma once

#include <map>

#include "harness/import/address_cell.hpp"
#include "harness/import/sheet.hpp"

// Imports a vendor's register list: the entry point, its options and its result.

namespace mbconform::importer {

/// The options with which the user supplies what the list does not say.
struct Choices {
  std::vector<std::string> sheets;
  /// Each ROLE=COLUMN.
  std::vector<std::string> columns;
  /// Each COLUMN=TEXT.
  std::vector<std::string> conditions;
  /// Each SPELLING=TYPE.
  std::vector<std::string> types;
  std::optional<ListNumbering> numbering;
  /// In place of a numbering: each TABLE=NUMBER, the number of that table's address 0.
  std::vector<std::string> bases;
  std::optional<Table> table;
  std::optional<ByteOrder> order;
  std::optional<bool> are_ranges_raw;
};

/// Where a row stands in the list.
struct Line {
  /// Empty unless several are imported.
  std::string sheet;
  int number = 0;

  auto operator<=>(const Line&) const = default;
  /// "line 12", or "Coils line 12".
  std::string describe() const {
    return sheet + (sheet.empty() ? "line " : " line ") + std::to_string(number);
  }
};

struct Remark {
  enum class Kind : std::uint8_t {
    /// A title, or a row that --where does not select.
    passed_over,
    /// The row is imported, but not all that it says.
    warning,
    left_out,
  };
  Line line;
  Kind kind{};
  std::string text;
};

struct Findings {
  /// How the list as a whole was read.
  std::vector<std::string> readings;
  std::vector<Line> headers;
  std::vector<Remark> remarks;

  /// Adds to `readings`, unless the text is already there.
  void read_as(const std::string& reading);
};

struct ListedRow {
  Line line;
  /// With raw bounds, and the default in `default_value`.
  Register entry;
  std::optional<double> default_value;
  bool states_access = true;
  bool read_clears = false;
};

struct RegisterList {
  /// Sorted by table and address, without overlaps.
  std::vector<ListedRow> rows;
  /// Those that the list names.
  std::set<Function> functions;
  /// Each row of the sheets that were read is a header, or in `rows`, or has a remark.
  Findings findings;
};

/// Throws InputError, with `origin`, if the list is unclear and needs an option from the user.
RegisterList read_register_list(const std::vector<Sheet>& sheets, const std::string& origin,
                                const Choices& choices);

}  // namespace mbconform::importer

#pragma once

#include <memory>

#include "harness/import/layout.hpp"

// Finds the header rows of a register list, and the rows below them that describe registers.

namespace mbconform::importer {

/// A row under a header, which should describe a register. It points into its sheet.
struct Entry {
  Line line;
  char separator = 0;
  std::shared_ptr<const Layout> layout;
  const CsvRecord* record = nullptr;
  /// The row above, where this one names only a bit of it; else `record`.
  const CsvRecord* address_record = nullptr;
  /// What the sheet's name or a title above says.
  std::optional<Table> titled_table;

  bool has_column(Role role) const;
  /// Those that are not blank, from the likeliest column first.
  std::vector<std::string_view> cells(Role role) const;
  /// The first of those, or an empty one.
  std::string_view cell(Role role) const;
  /// A comma within a cell may have moved the rest to other columns.
  bool may_be_shifted() const { return separator == ',' && record->cells.size() > layout->size(); }
};

/// Picks the sheets, finds their headers, and reports the rows that describe no register. Throws InputError.
std::vector<Entry> entries_of(const std::vector<Sheet>& sheets, const Choices& choices, Findings& findings);

}  // namespace mbconform::importer

#pragma once

#include <span>

#include "harness/import/headings.hpp"
#include "harness/import/register_list.hpp"

// Decides what each column of a register list holds, from its heading, its cells and --column.

namespace mbconform::importer {

struct Column {
  std::size_t index = 0;
  std::string heading;
  HeadingMeaning meaning{Role::ignore};
  /// By --column, so its content does not overrule it.
  bool is_chosen = false;

  bool holds_addresses() const { return meaning.role == Role::address || meaning.role == Role::address_hex; }
  std::string_view in(const CsvRecord& row) const {
    return index < row.cells.size() ? std::string_view{row.cells[index]} : "";
  }
  /// "C 'Address'"
  std::string describe() const;
};

/// The columns under one header, the likeliest of each role first.
using Layout = std::vector<Column>;

/// The two sides of an option's NAME=VALUE. Throws InputError.
std::pair<std::string, std::string> split_choice(std::string_view option, std::string_view text);
/// By its heading, or else by its letter or its number from 1.
const Column* column_named(const Layout& layout, std::string_view name);

/// What the headings and --column say. Throws InputError for a role that does not exist.
Layout layout_of(const std::vector<std::string>& headings, const Choices& choices);
/// Corrects the roles by what `rows` hold: a "Type" may list tables, and a "Register" names.
void check_against(Layout& layout, std::span<const CsvRecord> rows);
/// "address C 'Address', name B 'Text'; not used: A 'No.'"
std::string describe(const Layout& layout);

}  // namespace mbconform::importer

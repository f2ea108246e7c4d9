#pragma once

#include <map>

#include "suites/schneider/manual.hpp"

// Reading the rows of a module's register tables.

namespace mbconform::schneider {

using Rows = std::vector<const Register*>;

/// The rows that this variant has and that a read function can get.
Rows readable_rows(const Module& module);
/// The row that starts at a register as the manual numbers it for the module's first instance, or null.
const Register* row_at(const Module& module, unsigned number);
/// The registers that are to be read together with the row.
Span whole_block(const Register& row);

struct RowValues {
  std::map<const Register*, Values> values;
  /// In the order of the rows.
  std::vector<std::pair<const Register*, Exchange>> refused;
};

/// Reads neighbours together, and splits no value, record or block. `rows` are of one module, and sorted.
RowValues read_rows(Device& device, const Rows& rows, Table table = Table::holding);
/// Nothing if the device refuses.
std::optional<Values> read_row(Device& device, const Register& row);
/// The raw value of a row that is one number; nothing if it is "not applicable".
std::optional<double> amount_in(const Register& row, const Values& words);

}  // namespace mbconform::schneider

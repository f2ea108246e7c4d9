#pragma once

#include "suites/schneider/rows.hpp"

// What the manuals promise of every register table. Each check fails the case's own requirement.

namespace mbconform::schneider {

using RowTest = std::function<bool(const Register&)>;

/// Function 04 must also agree with 03. A row that `is_doubtful` may be refused.
void expect_readable(Device& device, const Rows& rows, Table table, const RowTest& is_doubtful = {});

/// Whether the row's type or range rules some values out.
bool has_checkable_value(const Register& row);
void expect_in_range(Device& device, const Rows& rows, Dates dates);

/// Writes each row's present value with functions 06 and 16.
void expect_writes_refused(Device& device, const Rows& rows);

/// Each recorded minimum with its maximum.
using Extremes = std::vector<std::pair<const Register*, const Register*>>;
void expect_minima_below_maxima(Device& device, Extremes suspects);

/// Function 100/4, whose reply has the same size.
Bytes scattered_request(const std::vector<WireAddress>& addresses, std::uint8_t transmission);
/// One request for as many registers as there are rows, which must be single ones. `origin` is added
/// to each address in the request.
void expect_scattered_read(Device& device, Rows rows, unsigned origin = 0);

}  // namespace mbconform::schneider

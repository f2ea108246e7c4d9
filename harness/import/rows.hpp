#pragma once

#include "harness/import/parsed_rows.hpp"

// Turns parsed rows into the rows of a register map.

namespace mbconform::importer {

/// Gives each parsed row its size, type and raw bounds. Leaves out, with a remark, one that contradicts
/// itself.
std::vector<ListedRow> finish_rows(const std::vector<ParsedRow>& parsed_rows, const Choices& choices,
                                   Findings& findings);

}  // namespace mbconform::importer

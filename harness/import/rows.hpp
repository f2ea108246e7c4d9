#pragma once

#include "harness/import/drafts.hpp"

namespace mbconform::importer {

/// Gives each draft its size, type and raw bounds. Leaves out, with a remark, one that contradicts itself.
std::vector<ListedRow> finish_rows(const std::vector<Draft>& drafts, const Choices& choices,
                                   Findings& findings);

}  // namespace mbconform::importer

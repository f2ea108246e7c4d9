#pragma once

#include "harness/import/entries.hpp"

// Decides how a register list numbers its registers, and converts the numbers to wire addresses.

namespace mbconform::importer {

struct RowAddress {
  AddressCell cell;
  TableAddress place;
};

/// One for each entry; nothing, and a remark, for one whose address is not understood. Throws InputError,
/// with what each numbering would mean, if neither the list nor the user decides it.
std::vector<std::optional<RowAddress>> addresses_of(const std::vector<Entry>& entries, const Choices& choices,
                                                    Findings& findings);

}  // namespace mbconform::importer

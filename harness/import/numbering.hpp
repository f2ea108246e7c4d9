#pragma once

#include "harness/import/entries.hpp"

namespace mbconform::importer {

struct RowAddress {
  AddressCell cell;
  Place place;
};

/// One for each entry; nothing, and a remark, for one whose address is not understood. Throws InputError,
/// with what each numbering would mean, if neither the list nor the user settles it.
std::vector<std::optional<RowAddress>> addresses_of(const std::vector<Entry>& entries, const Choices& choices,
                                                    Findings& findings);

}  // namespace mbconform::importer

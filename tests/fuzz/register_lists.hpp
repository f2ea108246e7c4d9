#pragma once

#include "targets.hpp"

// `import`: whatever list it takes, each row must be accounted for, and what it writes must load.

namespace mbconform::fuzz {

bool import_text(ByteView bytes);
std::vector<Bytes> text_list_seeds();

/// An archive, or the texts of a workbook's parts with a form feed between them, which it packs. Few
/// mutations of an archive would keep its CRCs.
bool import_workbook(ByteView bytes);
std::vector<Bytes> workbook_seeds();

}  // namespace mbconform::fuzz

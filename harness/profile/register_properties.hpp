#pragma once

#include "harness/profile/register_map.hpp"

// Reads the properties of a register map's row: from keywords, or in older maps from words in its note.

namespace mbconform {

/// From a cell such as "conditional-range read-whole=552..557". Throws InputError with the cause alone.
RegisterProperties parse_properties(std::string_view text, Span row, Numbering numbering);

/// For a row without keywords. Users' files and old bundles rely on
/// exactly these words, so the list never changes.
RegisterProperties properties_in_note(std::string_view note, Span row);

}  // namespace mbconform

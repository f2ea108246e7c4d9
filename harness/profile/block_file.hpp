#pragma once

#include "harness/input/xml.hpp"
#include "harness/profile/profile.hpp"

// Reads the address blocks of a profile file.

namespace mbconform {

/// From the attributes `table`, `from` and `to`.
Span span_of(const XmlElement& element);
/// Whether the element's `variants` hold for the variant that `profile` has. An unknown one is an error.
bool is_in_variant(const XmlElement& element, const Profile& profile);

/// The <block> children of a profile or unit, for the variant that `profile` already has. Throws InputError.
void read_blocks(const XmlElement& root, Profile& profile);

}  // namespace mbconform

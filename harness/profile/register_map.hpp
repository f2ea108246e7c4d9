#pragma once

#include "harness/profile/module.hpp"

// Loads a register map from a CSV file.

namespace mbconform {

/// Turns a module file's register numbers into the wire addresses of one instance.
struct Numbering {
  /// The number of wire address 0.
  unsigned base = 0;
  unsigned offset = 0;

  /// Throws InputError.
  WireAddress operator()(std::string_view number) const;
};

/// Sorted by table and address. Throws InputError, also for rows that apply and overlap.
std::vector<Register> load_register_map(const std::filesystem::path& file, Numbering numbering,
                                        const Tags& tags);

}  // namespace mbconform

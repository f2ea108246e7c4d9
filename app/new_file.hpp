#pragma once

#include <filesystem>
#include <string>

// A file that a command drafts for the user, who may since have edited an earlier draft.

namespace mbconform::app {

struct NewFile {
  std::filesystem::path path;
  std::string content;

  /// Makes its folder. Throws InputError if that cannot take it, or if it would replace other content
  /// unasked.
  void check_place(bool may_replace) const;
  /// Throws InputError.
  void write() const;
};

}  // namespace mbconform::app

#pragma once

#include <filesystem>

#include "harness/platform/files.hpp"
#include "reports/signature.hpp"

// Writes one file of a bundle, and computes its checksum at the same time.

namespace mbconform {

/// A new file that is hashed while it is written. Only making and closing it throw, with std::system_error,
/// so that a full disk cannot break into a run at a moment when the device is changed.
class DraftFile {
 public:
  /// Messages call it `shown`.
  DraftFile(const std::filesystem::path& file, std::filesystem::path shown);

  /// Returns false once a write has failed.
  bool append(std::string_view bytes);
  /// Returns its SHA-256.
  std::string close();

 private:
  void put(std::string_view bytes);
  void check() const;

  std::filesystem::path shown_;
  File output_;
  std::string buffer_;
  Sha256 sum_;
  /// The first.
  std::error_code failure_;
};

}  // namespace mbconform

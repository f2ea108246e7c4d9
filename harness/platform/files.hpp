#pragma once

#include <filesystem>
#include <functional>
#include <string_view>

#include "harness/platform/descriptor.hpp"

// The file operations that the standard library lacks: atomic, synchronised and nameless files.

namespace mbconform {

enum class SymbolicLinks : std::uint8_t { follow, refuse };

/// Hands the file to `take` in pieces.
[[nodiscard]] std::error_code read_in_pieces(const std::filesystem::path& file, SymbolicLinks links,
                                             const std::function<void(std::string_view)>& take);

/// Replaces `file` so that a crash or a power cut leaves either the old content or the new.
/// Throws std::system_error.
void write_atomically(const std::filesystem::path& file, std::string_view content);

bool is_writable(const std::filesystem::path& path);

class File {
 public:
  /// Fails if the file exists.
  [[nodiscard]] std::error_code create(const std::filesystem::path& file);
  /// Makes a file in `folder` that has no name, so that it cannot outlive a process that is killed.
  [[nodiscard]] std::error_code create_nameless(const std::filesystem::path& folder);
  [[nodiscard]] std::error_code open_folder(const std::filesystem::path& folder);

  [[nodiscard]] std::error_code append(std::string_view bytes) const;
  /// Fills all of `bytes`.
  [[nodiscard]] std::error_code read_at(std::size_t offset, std::string& bytes) const;
  /// Takes this much of the disk now, where the file system can do that.
  [[nodiscard]] std::error_code allocate(std::size_t bytes) const;
  /// Returns once the content is on the disk.
  std::error_code synchronise() const;

  const Descriptor& descriptor() const { return descriptor_; }

 private:
  std::error_code open(const std::filesystem::path& path, int flags);

  Descriptor descriptor_;
};

}  // namespace mbconform

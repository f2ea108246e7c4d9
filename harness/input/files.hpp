#pragma once

#include <filesystem>
#include <string>
#include <string_view>

// Reads the files that users give to mbconform.

namespace mbconform {

/// A file's bytes. Throws InputError.
std::string read_file(const std::filesystem::path& file, std::size_t most_mebibytes = 256);

/// A file's text as UTF-8. Follows a byte-order mark, UTF-16 without one, and an XML declaration's
/// encoding; throws InputError, with the line, for bytes that are not text in that encoding.
std::string read_text_file(const std::filesystem::path& file);

/// `text` with each byte that is not valid UTF-8, or that XML forbids, as \xNN.
std::string sanitised(std::string_view text);

}  // namespace mbconform

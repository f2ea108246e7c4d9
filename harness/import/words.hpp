#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Compares text that people typed, ignoring case, spacing and punctuation.

namespace mbconform::importer {

using Words = std::vector<std::string>;

/// Trimmed, with plain punctuation, and in lower case, also where it is Cyrillic or has accents.
std::string folded(std::string_view text);
/// The runs of letters, of digits and of other scripts in the folded text: "UInt_16" has "uint" and "16".
Words words_of(std::string_view text);
/// Those, joined.
std::string key_of(std::string_view text);

/// The place of `word` in a list that is separated by spaces.
std::optional<unsigned> place_in(std::string_view list, std::string_view word);
inline bool is_among(std::string_view list, std::string_view word) {
  return place_in(list, word).has_value();
}
bool has_any(const Words& words, std::string_view list);
/// Whether any word of the list is a part of `text`.
bool contains_any(std::string_view text, std::string_view list);

/// Empty, or a way to say that nothing applies, such as "-" or "n/a".
bool is_blank(std::string_view cell);
/// On one line, with single spaces.
std::string one_line(std::string_view text);
/// In quotes, on one line, and cut if it is long.
std::string in_quotes(std::string_view text);

}  // namespace mbconform::importer

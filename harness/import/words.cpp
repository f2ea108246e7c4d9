#include "harness/import/words.hpp"

#include <algorithm>
#include <cstdint>

#include "harness/input/files.hpp"
#include "harness/input/text.hpp"

namespace mbconform::importer {

namespace {

/// With ASCII in place of its full-width forms, U+FF01 to U+FF5E.
std::string narrowed(std::string_view text) {
  std::string narrow;
  while (!text.empty()) {
    const bool is_wide = text.size() >= 3 && text[0] == '\xEF' && (text[1] == '\xBC' || text[1] == '\xBD');
    const unsigned code =
        is_wide ? (text[1] == '\xBC' ? 0x20U : 0x60U) + (static_cast<std::uint8_t>(text[2]) & 0x3FU) : 0x80;
    narrow += code < 0x7F ? static_cast<char>(code) : text[0];
    text.remove_prefix(code < 0x7F ? 3 : 1);
  }
  return narrow;
}

}  // namespace

std::string folded(std::string_view text) {
  std::string lower = lower_case(narrowed(plain_punctuation(trimmed(text))));
  for (std::size_t index = 0; index + 1 < lower.size(); ++index) {
    const auto lead = static_cast<std::uint8_t>(lower[index]);
    if (lead != 0xC3 && lead != 0xD0) continue;
    unsigned code = (lead & 0x1FU) << 6U | (static_cast<std::uint8_t>(lower[index + 1]) & 0x3FU);
    if ((code < 0xC0 || code > 0xDE || code == 0xD7) && (code < 0x410 || code > 0x42F)) continue;
    code += 0x20;
    lower[index] = static_cast<char>(0xC0U | code >> 6U);
    lower[++index] = static_cast<char>(0x80U | (code & 0x3FU));
  }
  return lower;
}

Words words_of(std::string_view text) {
  enum class Kind : std::uint8_t { mark, digit, latin, other };
  Words words;
  Kind last = Kind::mark;
  for (const char letter : folded(text)) {
    const auto byte = static_cast<std::uint8_t>(letter);
    const Kind kind = is_digit(letter)                                   ? Kind::digit
                      : (letter >= 'a' && letter <= 'z') || byte == 0xC3 ? Kind::latin
                      : byte >= 0xC0                                     ? Kind::other
                      : byte >= 0x80                                     ? last
                                                                         : Kind::mark;
    if (kind != Kind::mark && kind != last) words.emplace_back();
    if (kind != Kind::mark) words.back() += letter;
    last = kind;
  }
  return words;
}

std::string key_of(std::string_view text) {
  return join(words_of(text), "");
}

std::optional<unsigned> place_in(std::string_view list, std::string_view word) {
  if (word.empty() || word.find(' ') != std::string_view::npos) return std::nullopt;
  for (std::size_t at = list.find(word); at != std::string_view::npos; at = list.find(word, at + 1)) {
    const std::size_t end = at + word.size();
    if ((at == 0 || list[at - 1] == ' ') && (end == list.size() || list[end] == ' '))
      return static_cast<unsigned>(std::ranges::count(list.substr(0, at), ' '));
  }
  return std::nullopt;
}

bool has_any(const Words& words, std::string_view list) {
  return std::ranges::any_of(words, [&](const std::string& word) { return is_among(list, word); });
}

bool contains_any(std::string_view text, std::string_view list) {
  while (!list.empty()) {
    const std::string_view word = list.substr(0, list.find(' '));
    if (text.find(word) != std::string_view::npos) return true;
    list.remove_prefix(std::min(word.size() + 1, list.size()));
  }
  return false;
}

bool is_blank(std::string_view cell) {
  if (cell.size() > 12) return false;
  const std::string text = folded(cell);
  return text.find_first_not_of("-/\\_ ") == std::string::npos ||
         is_among("n/a na n.a. none null nan 无", text);
}

std::string one_line(std::string_view text) {
  std::string line;
  for (const char letter : trimmed(text)) {
    const bool is_space = letter == ' ' || letter == '\t' || letter == '\r' || letter == '\n';
    if (!is_space || !line.ends_with(' ')) line += is_space ? ' ' : letter;
  }
  return sanitised(line);
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 60);
  while (length < text.size() && length > 0 && (static_cast<std::uint8_t>(text[length]) & 0xC0U) == 0x80)
    --length;
  return "'" + one_line(text.substr(0, length)) + (length < text.size() ? "...'" : "'");
}

}  // namespace mbconform::importer

#include "reports/html/evidence.hpp"

#include <algorithm>
#include <stdexcept>

#include "harness/modbus/framer.hpp"

namespace mbconform::html {
namespace {

struct Word {
  std::string_view text;
  bool differs = false;
};
using Words = std::vector<Word>;

struct ParsedLine {
  Words bytes;
  Words meaning;
  bool is_frame = false;
  bool is_exception = false;
};

Words words_of(std::string_view text) {
  Words words;
  while (!text.empty()) {
    const std::size_t end = std::min(text.find(' '), text.size());
    words.push_back({text.substr(0, end)});
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return words;
}

ParsedLine parse_line(const EvidenceLine& line, Framing framing) {
  const Framer& framer = framer_for(framing);
  ParsedLine parsed{words_of(line.bytes), words_of(line.meaning)};
  try {
    const Bytes bytes = from_hex(line.bytes);
    // The mask covers the CRC as well.
    const bool is_masked = framer.checksum_span(bytes.size()).size > 0 && bytes.size() > 4 &&
                           line.meaning.ends_with("password masked") &&
                           !line.meaning.starts_with("no intact");
    parsed.is_frame = bytes.size() == parsed.bytes.size() && (is_masked || framer.is_intact(bytes));
    parsed.is_exception = parsed.is_frame && line.label != "sent" &&
                          (framer.split_request(bytes).pdu.at(0) & exception_flag) != 0;
  } catch (const std::invalid_argument&) {
    // What is not hex is shown as it stands.
  }
  return parsed;
}

/// Marks the words that `other` does not have in their place, leaving the last `ignored` of each aside.
void mark_against(Words& words, const Words& other, std::size_t ignored) {
  for (std::size_t index = 0; index + ignored < words.size(); ++index)
    words[index].differs = index + ignored >= other.size() || other[index].text != words[index].text;
}

std::size_t marks_in(const ParsedLine& line) {
  return static_cast<std::size_t>(std::ranges::count(line.bytes, true, &Word::differs) +
                                  std::ranges::count(line.meaning, true, &Word::differs));
}

void mark_line(ParsedLine& line, const ParsedLine& other, Framing framing) {
  // Two good CRCs differ whenever anything else does, which is no news.
  const std::size_t checksum =
      line.is_frame && other.is_frame ? framer_for(framing).checksum_span(line.bytes.size()).size : 0;
  if (!line.bytes.empty() && !other.bytes.empty()) {
    mark_against(line.bytes, other.bytes, checksum);
  } else if (line.bytes.empty() && other.bytes.empty() && line.meaning.size() == other.meaning.size()) {
    mark_against(line.meaning, other.meaning, 0);
  } else {
    for (Word& word : line.meaning) word.differs = true;
  }
}

/// What came is held against the nearest of the lines that would have been right.
void mark_difference(const Evidence& evidence, std::vector<ParsedLine>& lines, Framing framing) {
  const auto is_expectation = [&](std::size_t index) {
    return evidence[index].label == "expected" || evidence[index].label == "or";
  };
  for (std::size_t first = 0; first < lines.size(); ++first) {
    std::size_t actual = first;
    while (actual < lines.size() && is_expectation(actual)) ++actual;
    if (actual == first || actual == lines.size()) continue;
    std::optional<ParsedLine> nearest;
    for (; first < actual; ++first) {
      ParsedLine candidate = lines[actual];
      mark_line(candidate, lines[first], framing);
      mark_line(lines[first], lines[actual], framing);
      if (!nearest || marks_in(candidate) < marks_in(*nearest)) nearest = std::move(candidate);
    }
    lines[actual] = *nearest;
  }
}

std::vector<MarkedText> runs_of(std::span<const Word> words) {
  std::vector<MarkedText> runs;
  for (const Word& word : words) {
    if (runs.empty() || runs.back().differs != word.differs) {
      runs.push_back({std::string{word.text}, word.differs});
    } else {
      runs.back().text.append(" ").append(word.text);
    }
  }
  return runs;
}

std::vector<FrameField> fields_of(const ParsedLine& line, Framing framing) {
  std::vector<FrameField> fields;
  std::span<const Word> rest = line.bytes;
  const auto take = [&](std::string_view name, std::size_t count) {
    if (count > 0) fields.push_back({name, runs_of(rest.first(count))});
    rest = rest.subspan(count);
  };
  if (!line.is_frame) {
    take("", rest.size());
    return fields;
  }
  for (const auto& [name, size] : framer_for(framing).fields(rest.size()))
    take(line.is_exception && name == "data" ? "exception" : name, size);
  return fields;
}

}  // namespace

std::vector<MarkedLine> marked_evidence(const Evidence& evidence, Framing framing) {
  std::vector<ParsedLine> lines;
  for (const EvidenceLine& line : evidence) lines.push_back(parse_line(line, framing));
  mark_difference(evidence, lines, framing);
  std::vector<MarkedLine> marked;
  marked.reserve(lines.size());
  for (std::size_t index = 0; index < lines.size(); ++index)
    marked.push_back(
        {evidence[index].label, fields_of(lines[index], framing), runs_of(lines[index].meaning)});
  return marked;
}

}  // namespace mbconform::html

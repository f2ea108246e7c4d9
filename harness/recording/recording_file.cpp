#include "harness/recording/recording_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "harness/input/input_error.hpp"

namespace mbconform {
namespace {

using Kind = RecordingEntry::Kind;

/// The fields of a line, in the order in which they stand.
struct Layout {
  std::string_view name;
  bool count = false;
  bool time = false;
  bool width = false;
  bool text = false;
};

constexpr Layout layouts[] = {{.name = "time", .count = true, .time = true},
                              {.name = "fact", .count = true, .text = true},
                              {.name = "failure", .count = true, .text = true},
                              {.name = "begin", .count = true, .time = true, .text = true},
                              {.name = "end"},
                              {.name = "open"},
                              {.name = "sent", .time = true, .width = true},
                              {.name = "got", .time = true, .width = true},
                              {.name = "closed", .time = true, .width = true},
                              {.name = "idle", .count = true}};

/// Thirty years, so that no sum of two overflows.
constexpr Duration longest_time = 24h * 365 * 30;

void append_number(std::string& text, std::int64_t number) {
  std::array<char, 24> digits{};
  text += ' ';
  text.append(digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr);
}

void append_hex(std::string& text, std::uint8_t byte) {
  constexpr std::string_view digits = "0123456789ABCDEF";
  text += digits[byte >> 4U];
  text += digits[byte & 0x0FU];
}

void append_escaped(std::string& text, std::string_view raw) {
  for (const char letter : raw) {
    if (letter >= ' ' && letter <= '~' && letter != '\\') {
      text += letter;
    } else {
      text += "\\x";
      append_hex(text, static_cast<std::uint8_t>(letter));
    }
  }
}

std::string unescaped(std::string_view text) {
  std::string raw;
  for (std::size_t at = text.find("\\x"); at != std::string_view::npos; at = text.find("\\x")) {
    const Bytes byte = from_hex(text.substr(at + 2, 2));
    if (byte.empty()) throw InputError("an escape sequence is incomplete");
    raw.append(text.substr(0, at)) += static_cast<char>(byte.front());
    text.remove_prefix(at + 4);
  }
  return raw.append(text);
}

std::string_view take_until(std::string_view& text, char separator) {
  const std::string_view part = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), part.size() + 1));
  return part;
}

template <class Number>
Number number_in(std::string_view word) {
  Number number{};
  const auto [end, error] = std::from_chars(word.begin(), word.end(), number);
  if (error != std::errc{} || end != word.end())
    throw InputError(fmt::format("'{}' is not a number within range", word.substr(0, 40)));
  return number;
}

Instant stepped(Instant from, std::string_view word) {
  const auto is_sane = [](Duration time) { return time > -longest_time && time < longest_time; };
  const Duration step{number_in<Duration::rep>(word)};
  if (!is_sane(step) || !is_sane((from + step).time_since_epoch()))
    throw InputError("a time is out of range");
  return from + step;
}

/// "17:c3"
Mask parse_mask(std::string_view word, const RecordingEntry& entry) {
  const auto place = number_in<unsigned>(take_until(word, ':'));
  const std::string_view kinds = entry.kind == Kind::sent ? "s" : "clhx";
  if (place >= entry.bytes.size() || word.empty() || kinds.find(word.front()) == std::string_view::npos ||
      (!entry.masks.empty() && place <= entry.masks.back().place))
    throw InputError("a mask does not fit the bytes");
  return {place, static_cast<Mask::Kind>(word.front()),
          word.size() > 1 ? number_in<unsigned>(word.substr(1)) : 0};
}

RecordingEntry parse_line(std::string_view line, Instant& last) {
  const std::string_view name = take_until(line, ' ');
  const auto* const layout = std::ranges::find(layouts, name, &Layout::name);
  if (layout == std::end(layouts)) throw InputError(fmt::format("unknown entry '{}'", name.substr(0, 40)));
  RecordingEntry entry{.kind = static_cast<Kind>(layout - std::begin(layouts))};
  if (layout->count) entry.count = number_in<unsigned>(take_until(line, ' '));
  if (layout->time) entry.when.earliest = entry.when.latest = last = stepped(last, take_until(line, ' '));
  if (layout->width) entry.when.latest = last = stepped(last, take_until(line, ' '));
  if (layout->text) {
    entry.topic = take_until(line, ' ');
    if (entry.topic.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-") != std::string::npos)
      throw InputError("the topic is not one word");
    entry.text = unescaped(std::exchange(line, {}));
  }
  if (entry.has_bytes()) {
    entry.bytes = from_hex(take_until(line, ' '));
    while (!line.empty()) entry.masks.push_back(parse_mask(take_until(line, ' '), entry));
  }
  if (!line.empty()) throw InputError("the line has extra text at its end");
  if ((entry.kind == Kind::idle && entry.count == 0) || (entry.kind == Kind::received && entry.bytes.empty()))
    throw InputError("the entry is empty");
  return entry;
}

}  // namespace

void append_line(std::string& text, const RecordingEntry& entry, Instant& last) {
  const Layout& layout = layouts[static_cast<std::size_t>(entry.kind)];
  const auto step_to = [&](Instant moment) {
    append_number(text, (moment - std::exchange(last, moment)).count());
  };
  text += layout.name;
  if (layout.count) append_number(text, entry.count);
  if (layout.time) step_to(entry.when.earliest);
  if (layout.width) step_to(entry.when.latest);
  if (layout.text) append_escaped(text, " " + entry.topic + " " + entry.text);
  if (entry.has_bytes()) text += ' ';
  for (const std::uint8_t byte : entry.bytes) append_hex(text, byte);
  for (const Mask& mask : entry.masks) {
    text += fmt::format(" {}:{}", mask.place, static_cast<char>(mask.kind));
    if (mask.number != 0) text += std::to_string(mask.number);
  }
  text += '\n';
}

std::vector<RecordingEntry> parse_recording(std::string_view text, const std::string& origin) {
  if (!text.starts_with(recording_heading))
    throw InputError(origin +
                     ":1: this is not a recording of format 1, the newest that this mbconform reads");
  text.remove_prefix(recording_heading.size());
  std::vector<RecordingEntry> entries;
  // Bounded by the size, so that a file of empty lines cannot claim much.
  entries.reserve(std::min(static_cast<std::size_t>(std::ranges::count(text, '\n')), text.size() / 16));
  Instant last{};
  const auto reject = [&](const std::exception& error) {
    throw InputError(fmt::format("{}:{}: {}", origin, entries.size() + 2, error.what()));
  };
  try {
    for (Instant newest{}; !text.empty();) {
      RecordingEntry entry = parse_line(take_until(text, '\n'), last);
      // A replay would sit out the difference. A little is right: a write's end is known before it has come.
      if ((entry.kind == Kind::time || entry.kind == Kind::begin) && last < newest - 1h)
        throw InputError("the clock runs backwards");
      newest = std::max({newest, entry.when.earliest, entry.when.latest});
      entries.push_back(std::move(entry));
    }
  } catch (const InputError& error) {
    reject(error);
  } catch (const std::invalid_argument& error) {
    reject(error);
  }
  return entries;
}

}  // namespace mbconform

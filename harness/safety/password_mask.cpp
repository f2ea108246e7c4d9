#include "harness/safety/password_mask.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cstring>

#include "harness/modbus/crc.hpp"
#include "harness/modbus/framer.hpp"

namespace mbconform {
namespace {

/// Anything shorter is met by chance all the time.
constexpr std::size_t shortest_secret = 3;
constexpr std::size_t context_size = 6;
constexpr std::size_t longest_frame = 300;

Bytes bytes_of(std::string_view text) {
  return {text.begin(), text.end()};
}

std::vector<std::size_t> places_of(ByteView secret, ByteView bytes) {
  std::vector<std::size_t> places;
  for (ByteView rest = bytes; !rest.empty(); rest = bytes.subspan(places.back() + 1)) {
    const void* found = ::memmem(rest.data(), rest.size(), secret.data(), secret.size());
    if (found == nullptr) break;
    places.push_back(static_cast<std::size_t>(static_cast<const std::uint8_t*>(found) - bytes.data()));
  }
  return places;
}

bool replace_all(std::string& text, const std::string& from, const std::string& to) {
  bool changed = false;
  for (std::size_t at = text.find(from); from != to && at != std::string::npos;
       at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
    changed = true;
  }
  return changed;
}

/// How messages spell the registers that hold a password.
std::vector<std::string> words_of(const std::string& password) {
  std::vector<std::string> words;
  for (std::size_t offset = 0; offset + 2 <= password.size(); offset += 2) {
    const unsigned word = word_at(bytes_of(password), offset);
    words.insert(words.end(),
                 {std::to_string(word), fmt::format("0x{:04X}", word), fmt::format("{:04X}", word)});
  }
  return words;
}

void apply_masks(TrafficEvent& event, const Masks& masks) {
  event.masked.clear();
  for (const Mask& mask : masks) {
    event.masked.push_back(mask.place);
    event.bytes[mask.place] = mask_byte;
  }
}

}  // namespace

/// What one connection received, with the masks by their place in it.
struct PasswordMask::Stream {
  /// A write with secret bytes.
  struct Sent {
    const TrafficEvent* event;
    unsigned first_number;
    /// How much had been received by then.
    std::size_t offset;
  };

  Framing framing{};
  Bytes bytes;
  /// Where the bytes after each write begin.
  std::vector<std::size_t> bursts{0};
  std::vector<Sent> secret_writes;
  std::map<std::size_t, Mask> masks;
  std::size_t handed_out = 0;

  /// An adapter's echo, whole or spoilt, or a device that sends the request back.
  void find_echoes() {
    for (std::size_t index = 0; index < secret_writes.size(); ++index) {
      const auto& [sent, first_number, from] = secret_writes[index];
      const std::size_t to =
          index + 1 < secret_writes.size() ? secret_writes[index + 1].offset : bytes.size();
      const ByteView after = ByteView{bytes}.subspan(from, to - from);
      const ByteView head = ByteView{sent->bytes}.first(sent->masked.front());
      for (const std::size_t start :
           head.size() < context_size ? std::vector<std::size_t>{0} : places_of(head, after)) {
        if (!starts_with(after.subspan(start), head)) continue;
        unsigned number = first_number;
        for (const unsigned place : sent->masked) {
          if (start + place < after.size() && after[start + place] == sent->bytes[place])
            masks[from + start + place] = {.kind = Mask::Kind::copy, .number = number};
          ++number;
        }
      }
    }
  }

  /// The checksum over a password would give most of it away. A new framing must also decide here how its
  /// frames spell a password.
  void mask_checksum_over(std::size_t first, std::size_t end) {
    switch (framing) {
      case Framing::rtu: return mask_crc_over(first, end);
      case Framing::mbap: return;
    }
  }

  void mask_crc_over(std::size_t first, std::size_t end) {
    const auto next = std::ranges::upper_bound(bursts, first);
    const std::size_t from = std::max(*std::prev(next), first - std::min(first, longest_frame));
    const std::size_t to = std::min(next == bursts.end() ? bytes.size() : *next, end + longest_frame);
    for (std::size_t frame_end = to; frame_end >= end + 2; --frame_end) {
      for (std::size_t start = from; start <= first; ++start) {
        if (!has_valid_crc(ByteView{bytes}.subspan(start, frame_end - start))) continue;
        const auto covered = static_cast<unsigned>(frame_end - start - 2);
        masks[frame_end - 2] = {.kind = Mask::Kind::crc_low, .number = covered};
        masks[frame_end - 1] = {.kind = Mask::Kind::crc_high, .number = covered};
        return;
      }
    }
    for (std::size_t place = std::max(end, to - 2); place < to; ++place)
      masks.try_emplace(place, Mask{.kind = Mask::Kind::lost});
  }

  Masks next_masks(std::size_t count) {
    Masks found;
    for (auto mask = masks.lower_bound(handed_out); mask != masks.end() && mask->first < handed_out + count;
         ++mask) {
      found.push_back(mask->second);
      found.back().place = static_cast<unsigned>(mask->first - handed_out);
    }
    handed_out += count;
    return found;
  }
};

std::string without_passwords(std::string text, const std::vector<std::string>& passwords) {
  std::string narrow;
  std::vector<std::size_t> places;
  for (std::size_t place = 0; place < text.size() && !passwords.empty(); ++place) {
    if (text[place] == '\0') continue;
    narrow += text[place];
    places.push_back(place);
  }
  const auto is_letter = [&](std::size_t at) {
    return at < narrow.size() && std::isalnum(static_cast<unsigned char>(narrow[at])) != 0;
  };
  for (const std::string& password : passwords) {
    for (std::size_t at = narrow.find(password); !password.empty() && at != std::string::npos;
         at = narrow.find(password, at + 1)) {
      // Digits may be part of a longer number by chance, as 1920 is of 19200.
      const bool is_by_chance =
          password.size() < shortest_secret || password.find_first_not_of("0123456789") == std::string::npos;
      if (is_by_chance && (is_letter(at - 1) || is_letter(at + password.size()))) continue;
      for (std::size_t offset = 0; offset < password.size(); ++offset) text[places[at + offset]] = '*';
    }
  }
  return text;
}

PasswordMask::PasswordMask(std::vector<std::string> passwords) : passwords_(std::move(passwords)) {
  for (const std::string& password : passwords_) {
    if (password.size() < shortest_secret) continue;
    Bytes bytes = bytes_of(password);
    secrets_[bytes] = {};
    for (std::size_t index = 0; index + 1 < bytes.size(); index += 2)
      std::swap(bytes[index], bytes[index + 1]);
    secrets_[bytes] = {};
  }
}

void PasswordMask::mark_unforeseen(TrafficEvent& sent) const {
  const std::size_t foreseen = sent.masked.size();
  for (const std::string& password : passwords_) {
    if (password.size() < shortest_secret) continue;
    for (const std::size_t start : places_of(bytes_of(password), sent.bytes)) {
      for (std::size_t place = start; place < start + password.size(); ++place)
        sent.masked.push_back(static_cast<unsigned>(place));
    }
  }
  if (sent.masked.size() == foreseen) return;
  const ByteSpan checksum = framer_for(sent.framing).checksum_span(sent.bytes.size());
  for (std::size_t place = checksum.offset; place < checksum.end(); ++place)
    sent.masked.push_back(static_cast<unsigned>(place));
  std::ranges::sort(sent.masked);
  sent.masked.erase(std::unique(sent.masked.begin(), sent.masked.end()), sent.masked.end());
}

void PasswordMask::learn(const TrafficEvent& sent) {
  const std::size_t data_end = framer_for(sent.framing).checksum_span(sent.bytes.size()).offset;
  for (std::size_t index = 0; index < sent.masked.size() && sent.masked[index] < data_end;) {
    const std::size_t first = sent.masked[index];
    std::size_t count = 1;
    while (index + count < sent.masked.size() && sent.masked[index + count] == first + count &&
           first + count < data_end)
      ++count;
    // The near miss that a case sends as a wrong password tells nearly as much as the password.
    const bool is_private = std::ranges::any_of(passwords_, [&](const std::string& password) {
      return password.size() >= shortest_secret && count >= shortest_secret &&
             starts_with(slice(sent.bytes, first), bytes_of(password.substr(0, shortest_secret)));
    });
    const std::size_t context = is_private ? 0 : std::min(first, context_size);
    if (context + count >= shortest_secret) {
      Secret& secret = secrets_[slice(sent.bytes, first - context, context + count)];
      if (!secret.source) secret = {context, secret_bytes_ + static_cast<unsigned>(index)};
    }
    index += count;
  }
  secret_bytes_ += static_cast<unsigned>(sent.masked.size());
}

void PasswordMask::find_secrets(Stream& stream) {
  for (const auto& [bytes, secret] : secrets_) {
    for (const std::size_t start : places_of(bytes, stream.bytes)) {
      const std::size_t first = start + secret.context;
      const std::size_t end = start + bytes.size();
      if (stream.masks.contains(first) && stream.masks.contains(end - 1)) continue;
      has_leaked_ = true;
      for (std::size_t place = first; place < end; ++place) {
        stream.masks[place] = {
            .kind = secret.source ? Mask::Kind::copy : Mask::Kind::lost,
            .number = secret.source ? *secret.source + static_cast<unsigned>(place - first) : 0};
      }
      stream.mask_checksum_over(first, end);
    }
  }
}

std::vector<Masks> PasswordMask::mask(std::span<TrafficEvent> events) {
  std::map<std::pair<Framing, unsigned>, Stream> streams;
  for (TrafficEvent& event : events) {
    Stream& stream = streams[{event.framing, event.connection}];
    stream.framing = event.framing;
    if (event.kind == TrafficKind::received) append(stream.bytes, event.bytes);
    if (event.kind != TrafficKind::sent) continue;
    stream.bursts.push_back(stream.bytes.size());
    mark_unforeseen(event);
    if (event.masked.empty()) continue;
    stream.secret_writes.push_back({&event, secret_bytes_, stream.bytes.size()});
    learn(event);
  }
  for (auto& [connection, stream] : streams) {
    stream.find_echoes();
    find_secrets(stream);
  }
  std::vector<Masks> transfers;
  transfers.reserve(events.size());
  for (TrafficEvent& event : events) {
    if (event.kind == TrafficKind::received) {
      transfers.push_back(streams[{event.framing, event.connection}].next_masks(event.bytes.size()));
    } else if (event.kind == TrafficKind::sent) {
      transfers.emplace_back();
      for (const unsigned place : event.masked) transfers.back().push_back({place});
    } else {
      continue;
    }
    apply_masks(event, transfers.back());
  }
  return transfers;
}

bool PasswordMask::can_cut_after(std::span<const TrafficEvent> events) const {
  // The echo of a secret, or the checksum over one, may be still to come.
  if (std::ranges::any_of(events, [](const TrafficEvent& event) { return !event.masked.empty(); }))
    return false;
  if (secrets_.empty()) return true;
  std::map<std::pair<Framing, unsigned>, Bytes> streams;
  for (const TrafficEvent& event : events) {
    if (event.kind == TrafficKind::received) append(streams[{event.framing, event.connection}], event.bytes);
  }
  for (const auto& [connection, bytes] : streams) {
    const ByteView end = ByteView{bytes}.last(std::min(bytes.size(), longest_frame));
    for (const auto& [secret, source] : secrets_) {
      for (std::size_t place = 0; place < end.size(); ++place) {
        const ByteView rest = end.subspan(place);
        if (starts_with(rest, secret) || starts_with(secret, rest)) return false;
      }
    }
  }
  return true;
}

bool PasswordMask::redact(std::string& text) const {
  if (text.empty()) return false;
  bool changed = false;
  for (const auto& [bytes, secret] : secrets_) {
    if (text.find(to_hex(ByteView{bytes}.first(shortest_secret))) == std::string::npos) continue;
    Bytes shown = slice(bytes, 0, secret.context);
    shown.resize(bytes.size(), mask_byte);
    changed = replace_all(text, to_hex(bytes), to_hex(shown)) || changed;
    // A message that quotes the first bytes of a reply may end within the password.
    for (std::size_t size = bytes.size() - 1; size >= std::max(secret.context + 1, shortest_secret); --size) {
      if (!text.ends_with(to_hex(slice(bytes, 0, size)))) continue;
      changed = replace_all(text, to_hex(slice(bytes, 0, size)), to_hex(slice(shown, 0, size))) || changed;
    }
  }
  if (!changed && !has_leaked_) return false;
  for (const std::string& password : passwords_) {
    if (password.size() < shortest_secret) continue;
    changed = replace_all(text, password, std::string(password.size(), '*')) || changed;
    for (const std::string& word : words_of(password)) changed = replace_all(text, word, "****") || changed;
  }
  return changed;
}

void PasswordMask::redact(Attempt& attempt) const {
  bool changed = redact(attempt.message);
  for (std::string& note : attempt.notes) changed = redact(note) || changed;
  for (Reading& reading : attempt.readings) {
    redact(reading.question);
    redact(reading.answer);
  }
  for (EvidenceLine& line : attempt.evidence) {
    changed = redact(line.meaning) || changed;
    if (!redact(line.bytes)) continue;
    changed = true;
    const std::size_t size = (line.bytes.size() + 1) / 3;
    const std::string hidden =
        to_hex(Bytes(framer_for(attempt.traffic.framing()).checksum_span(size).size, mask_byte));
    line.bytes.replace(line.bytes.size() - hidden.size(), hidden.size(), hidden);
  }
  if (changed) attempt.notes.emplace_back(password_came_back);
}

void PasswordMask::redact(DeviceResult& device) const {
  bool changed = false;
  for (std::string* text : {&device.identity, &device.firmware, &device.trouble})
    changed = redact(*text) || changed;
  for (std::size_t index = 0; device.left_changed && index < device.left_changed->size(); ++index) {
    for (std::string* text : {&(*device.left_changed)[index].was, &(*device.left_changed)[index].now})
      changed = redact(*text) || changed;
  }
  if (changed) device.notes.emplace_back(password_came_back);
}

}  // namespace mbconform

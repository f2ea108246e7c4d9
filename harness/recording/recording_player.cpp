#include <fmt/core.h>

#include <algorithm>

#include "harness/modbus/crc.hpp"
#include "harness/recording/recording.hpp"

namespace mbconform {
namespace {

using Kind = RecordingEntry::Kind;

constexpr std::size_t bytes_quoted = 24;
constexpr std::size_t bytes_kept = 1024;

std::string describe(const RecordingEntry* entry) {
  if (entry == nullptr || entry->kind == Kind::end || entry->kind == Kind::begin) return "had ended";
  if (entry->kind == Kind::sent) return "sent " + to_hex(slice(entry->bytes, 0, bytes_quoted));
  return entry->kind == Kind::failure ? "had a failure of its host" : "was listening";
}

}  // namespace

const RecordingEntry* RecordingPlayer::next() const {
  return position_ < entries_.size() && departure_.empty() ? &entries_[position_] : nullptr;
}

const RecordingEntry& RecordingPlayer::take() const {
  const RecordingEntry& entry = entries_[position_++];
  if (entry.kind == Kind::time || entry.kind == Kind::begin) expected_time_ = entry.when.latest;
  if (entry.kind == Kind::fact) answer_to(entry.topic).text = entry.text;
  forget_repeats();
  return entry;
}

void RecordingPlayer::pass_questions() {
  while (next() != nullptr && (next()->kind == Kind::time || next()->kind == Kind::fact)) take();
}

const RecordingEntry* RecordingPlayer::next_action() {
  for (pass_questions(); next() != nullptr && next()->kind == Kind::open; pass_questions()) take();
  if (next() != nullptr && next()->kind == Kind::failure && next()->topic == link_topic)
    throw_failure(take().text);
  return next();
}

void RecordingPlayer::depart(const std::string& action) {
  if (departure_.empty())
    departure_ = fmt::format("it {} where the recorded run {}", action, describe(next()));
  throw LeftRecording(departure_);
}

std::string RecordingPlayer::record_or_replay(std::string_view topic,
                                              const std::function<std::string()>& /*ask*/) {
  if (topic == "stop" && stop_token().is_requested()) return "urgent";
  Answer& known = answer_to(topic);
  const RecordingEntry* entry = next();
  if (entry == nullptr || !entry->is_question() || entry->topic != topic || known.repeats < entry->count) {
    ++known.repeats;
  } else if (take().kind == Kind::failure) {
    throw_failure(entry->text);
  }
  return known.text;
}

Instant RecordingPlayer::now() const {
  if (next() != nullptr && next()->kind == Kind::time && clock_repeats_ >= next()->count) {
    take();
  } else {
    ++clock_repeats_;
  }
  return expected_time_;
}

void RecordingPlayer::begin(ReplayCheckpoint& checkpoint) {
  const auto is_it = [&](const RecordingEntry& entry) {
    return entry.kind == Kind::begin && entry.text == checkpoint.name;
  };
  pass_questions();
  if (next() == nullptr || !is_it(*next())) {
    const auto found = std::ranges::find_if(entries_, is_it);
    if (found == entries_.end() || !departure_.empty()) depart("begins " + checkpoint.name);
    position_ = static_cast<std::size_t>(found - entries_.begin());
    idle_reads_ = 0;
    // The masks of what follows count the secret bytes of what was passed over, too.
    std::size_t secret_bytes = 0;
    for (auto entry = entries_.begin(); entry != found; ++entry)
      secret_bytes += entry->kind == Kind::sent ? entry->masks.size() : 0;
    stand_ins_.resize(secret_bytes, mask_byte);
  }
  const RecordingEntry& entry = take();
  checkpoint.transactions = entry.count;
  checkpoint.in_sync = entry.topic == "in-step";
}

void RecordingPlayer::end_attempt() {
  pass_questions();
  if (next() == nullptr || next()->kind != Kind::end) depart("ends");
  take();
}

void RecordingPlayer::open(const std::function<void()>& /*open_link*/) {
  // A replay that has passed over some cases may have a link open where the recorded run had none, or the
  // reverse. The traffic shows that, where it matters.
  pass_questions();
  if (next() != nullptr && next()->kind == Kind::open) {
    take();
  } else {
    next_action();
  }
}

Window RecordingPlayer::write(Link* /*link*/, ByteView bytes) {
  const RecordingEntry* entry = next_action();
  Bytes shown = slice(bytes, 0);
  const bool is_alike = entry != nullptr && entry->kind == Kind::sent && entry->bytes.size() == bytes.size();
  for (const Mask& mask : is_alike ? entry->masks : Masks{}) {
    stand_ins_.push_back(bytes[mask.place]);
    shown[mask.place] = mask_byte;
  }
  if (!is_alike || shown != entry->bytes) depart("sends " + to_hex(slice(shown, 0, bytes_quoted)));
  expect_time(take().when.latest);
  return entry->when;
}

Bytes RecordingPlayer::unmasked(const RecordingEntry& arrival) {
  if (received_.size() > 2 * bytes_kept) received_ = slice(received_, received_.size() - bytes_kept);
  const std::size_t start = received_.size();
  append(received_, arrival.bytes);
  for (const Mask& mask : arrival.masks) {
    const std::size_t place = start + mask.place;
    if (mask.kind == Mask::Kind::copy && mask.number < stand_ins_.size())
      received_[place] = stand_ins_[mask.number];
    if (mask.kind != Mask::Kind::crc_low && mask.kind != Mask::Kind::crc_high) continue;
    const bool is_high = mask.kind == Mask::Kind::crc_high;
    const std::size_t back = std::size_t{mask.number} + (is_high ? 1 : 0);
    if (back > place) continue;
    const std::uint16_t crc = crc16(ByteView{received_}.subspan(place - back, mask.number));
    received_[place] = is_high ? high_byte(crc) : low_byte(crc);
  }
  return slice(received_, start);
}

std::optional<Arrival> RecordingPlayer::read(Link* /*link*/, Instant deadline) {
  const RecordingEntry* entry = next_action();
  if (entry != nullptr && entry->kind == Kind::idle) {
    if (++idle_reads_ == entry->count) {
      idle_reads_ = 0;
      take();
    }
    forget_repeats();
    expect_time(deadline);
    return std::nullopt;
  }
  if (entry == nullptr || (entry->kind != Kind::received && entry->kind != Kind::closed)) depart("listens");
  expect_time(take().when.latest);
  return Arrival{unmasked(*entry), entry->when};
}

}  // namespace mbconform

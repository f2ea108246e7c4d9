#include "harness/recording/recording.hpp"

namespace mbconform {

using Kind = RecordingEntry::Kind;

void RecordingWriter::add(const RecordingEntry& entry, ByteView bytes) const {
  if (RecordingEntry* last = pending_.last();
      entry.kind == Kind::idle && last != nullptr && last->kind == Kind::idle) {
    ++last->count;
  } else {
    pending_.add(entry).bytes.assign(bytes.begin(), bytes.end());
  }
  forget_repeats();
}

template <class Step>
auto RecordingWriter::watch(std::string_view topic, unsigned repeats, Step step) {
  try {
    return step();
  } catch (const std::exception&) {
    add({.kind = Kind::failure,
         .count = repeats,
         .topic = std::string{topic},
         .text = describe_current_failure()});
    throw;
  }
}

std::string RecordingWriter::record_or_replay(std::string_view topic,
                                              const std::function<std::string()>& ask) {
  Answer& known = answer_to(topic);
  std::string text = watch(topic, known.repeats, std::cref(ask));
  if (text == known.text) {
    ++known.repeats;
  } else {
    known.text = text;
    add({.kind = Kind::fact, .count = known.repeats, .topic = std::string{topic}, .text = text});
  }
  return text;
}

Instant RecordingWriter::now() const {
  const Instant moment = clock_->now();
  if (moment == expected_time_) {
    ++clock_repeats_;
  } else {
    expected_time_ = moment;
    add({.kind = Kind::time, .count = clock_repeats_, .when = {moment, moment}});
  }
  return moment;
}

void RecordingWriter::sleep_until(Instant moment) {
  clock_->sleep_until(moment);
  expect_time(moment);
}

void RecordingWriter::begin(ReplayCheckpoint& checkpoint) {
  add({.kind = Kind::begin,
       .count = checkpoint.transactions,
       .when = {expected_time_, expected_time_},
       .topic = checkpoint.in_sync ? "in-step" : "out-of-step",
       .text = checkpoint.name});
}

void RecordingWriter::end_attempt() {
  add({.kind = Kind::end});
}

void RecordingWriter::open(const std::function<void()>& open_link) {
  watch(link_topic, 0, std::cref(open_link));
  add({.kind = Kind::open});
}

Window RecordingWriter::write(Link* link, ByteView bytes) {
  const Window when = watch(link_topic, 0, [&] { return link->write(bytes); });
  add({.kind = Kind::sent, .when = when}, bytes);
  expect_time(when.latest);
  return when;
}

std::optional<Arrival> RecordingWriter::read(Link* link, Instant deadline) {
  std::optional<Arrival> arrival = watch(link_topic, 0, [&] { return link->read(deadline); });
  if (arrival) {
    add({.kind = arrival->bytes.empty() ? Kind::closed : Kind::received, .when = arrival->when},
        arrival->bytes);
  } else {
    add({.kind = Kind::idle, .count = 1});
  }
  expect_time(arrival ? arrival->when.latest : deadline);
  return arrival;
}

void RecordingWriter::apply_masks(const std::vector<Masks>& transfers) {
  std::string line;
  auto masks = transfers.begin();
  for (RecordingEntry& entry : pending_.items()) {
    if (entry.has_bytes()) {
      if (masks == transfers.end()) continue;  // Nobody has looked for a password in them.
      entry.masks = *masks++;
      for (const Mask& mask : entry.masks) entry.bytes.at(mask.place) = mask_byte;
    }
    line.clear();
    append_line(line, entry, last_written_);
    sink_(line);
  }
  pending_.clear();
}

void RecordingWriter::write_to(std::function<void(std::string_view)> sink) {
  sink_ = std::move(sink);
  sink_(recording_heading);
}

}  // namespace mbconform

#pragma once

#include "harness/modbus/bytes.hpp"
#include "harness/recording/host.hpp"

// A recording as text, one entry a line. docs/evidence.md describes it.

namespace mbconform {

struct RecordingEntry {
  enum class Kind : std::uint8_t {
    // What a run asks for. One is on the recording only if the answer differs from what a replay would
    // expect.
    time,
    fact,
    failure,
    // What a run does.
    begin,
    end,
    open,
    sent,
    received,
    closed,
    idle,
  };

  Kind kind{};
  /// For a question, how often it was asked since the last entry and got the expected answer. For `idle`, how
  /// many reads found nothing. For `begin`, the transactions so far.
  unsigned count = 0;
  Window when;
  /// For `begin`, whether the session is in sync.
  std::string topic;
  /// The answer, the kind of failure and its message, or the checkpoint's name.
  std::string text;
  Bytes bytes;
  Masks masks;

  bool is_question() const { return kind <= Kind::failure; }
  bool has_bytes() const { return kind == Kind::sent || kind == Kind::received; }
};

inline constexpr std::string_view recording_heading = "mbconform recording 1\n";

/// Times are written as steps from `last`, which moves on.
void append_line(std::string& text, const RecordingEntry& entry, Instant& last);
/// Throws InputError, with `origin` and the line.
std::vector<RecordingEntry> parse_recording(std::string_view text, const std::string& origin);

}  // namespace mbconform

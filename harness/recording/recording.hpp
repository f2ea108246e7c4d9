#pragma once

#include <deque>

#include "harness/link/open_bus.hpp"
#include "harness/recording/recording_file.hpp"
#include "harness/recording/reused_list.hpp"

// Recording and replay, at the boundary between a run and the world: its clock, its links and its host.

namespace mbconform {

/// Stands between one bus's run and the world. The writer and the player predict the same: that time moves
/// only to the end of a wait or a transfer, and that a question has the answer that it had before. A clock
/// reading or an answer is written down only when that prediction is wrong.
class Recording : public Host, public Clock {
 public:
  using Host::Host;

  /// The clock, and below the link, is null in a replay.
  virtual void set_clock(std::shared_ptr<Clock> clock) = 0;
  virtual void open(const std::function<void()>& open_link) = 0;
  virtual Window write(Link* link, ByteView bytes) = 0;
  virtual std::optional<Arrival> read(Link* link, Instant deadline) = 0;

 protected:
  struct Answer {
    std::string text;
    /// Since the last entry.
    unsigned repeats = 0;
  };

  /// The topic of a failure to open, write or read.
  static constexpr std::string_view link_topic = "link";

  Answer& answer_to(std::string_view topic) const;
  void forget_repeats() const;
  void expect_time(Instant moment) { expected_time_ = std::max(expected_time_, moment); }

  // Reading a clock is const, and moves the recording.
  mutable Instant expected_time_{};
  mutable unsigned clock_repeats_ = 0;

 private:
  mutable std::deque<std::pair<std::string, Answer>> answers_;
};

/// Opens a bus whose clock and links go through the recording. A replay does not call `open`.
OpenBus open_recorded(const std::function<OpenBus()>& open, const std::shared_ptr<Recording>& recording);

class RecordingWriter final : public Recording {
 public:
  using Recording::Recording;

  /// It gets the text after each attempt, and must not throw.
  void write_to(std::function<void(std::string_view)> sink);
  /// Writes what is left when the run is over.
  void finish() { apply_masks({}); }

  std::string record_or_replay(std::string_view topic, const std::function<std::string()>& ask) override;
  void begin(ReplayCheckpoint& checkpoint) override;
  void end_attempt() override;
  void apply_masks(const std::vector<Masks>& transfers) override;
  Instant now() const override;
  void sleep_until(Instant moment) override;
  void set_clock(std::shared_ptr<Clock> clock) override { clock_ = std::move(clock); }
  void open(const std::function<void()>& open_link) override;
  Window write(Link* link, ByteView bytes) override;
  std::optional<Arrival> read(Link* link, Instant deadline) override;

 private:
  void add(const RecordingEntry& entry, ByteView bytes = {}) const;
  /// Returns what `step` returns, and records what it throws.
  template <class Step>
  auto watch(std::string_view topic, unsigned repeats, Step step);

  std::shared_ptr<Clock> clock_;
  /// They may hold passwords until `apply_masks`, which alone turns them into text.
  mutable ReusedList<RecordingEntry> pending_;
  std::function<void(std::string_view)> sink_;
  Instant last_written_{};
};

/// A replay has done something other than the recorded run.
struct LeftRecording : LinkError {
  explicit LeftRecording(const std::string& cause)
      : LinkError("the replay differs from the recording: " + cause) {}
};

/// Where a run leaves the recording, its link fails for good.
class RecordingPlayer final : public Recording {
 public:
  /// The entries must outlive it.
  RecordingPlayer(const std::vector<RecordingEntry>& entries, StopToken stop)
      : Recording(std::move(stop)), entries_(entries) {}

  /// Empty while the run has kept to the recording.
  std::string departure() const { return departure_.empty() ? "" : LeftRecording{departure_}.what(); }

  std::string record_or_replay(std::string_view topic, const std::function<std::string()>& ask) override;
  void begin(ReplayCheckpoint& checkpoint) override;
  void end_attempt() override;
  Instant now() const override;
  void sleep_until(Instant moment) override { expect_time(moment); }
  void set_clock(std::shared_ptr<Clock> /*clock*/) override {}
  void open(const std::function<void()>& open_link) override;
  Window write(Link* link, ByteView bytes) override;
  std::optional<Arrival> read(Link* link, Instant deadline) override;

 private:
  const RecordingEntry* next() const;
  const RecordingEntry& take() const;
  /// Passes the questions that this run did not ask, as another version may not.
  void pass_questions();
  /// The next thing that the recorded run did, but for opening a link. Throws if that failed.
  const RecordingEntry* next_action();
  [[noreturn]] void depart(const std::string& action);
  Bytes unmasked(const RecordingEntry& arrival);

  const std::vector<RecordingEntry>& entries_;
  mutable std::size_t position_ = 0;
  unsigned idle_reads_ = 0;
  /// What this run has sent in the masked places.
  Bytes stand_ins_;
  /// Enough of what was received to make a CRC anew.
  Bytes received_;
  std::string departure_;
};

/// The text of a `failure` entry for the exception that is being handled, and its reverse.
std::string describe_current_failure();
[[noreturn]] void throw_failure(std::string_view description);

}  // namespace mbconform

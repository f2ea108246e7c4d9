#pragma once

#include <deque>

#include "harness/runner/plan.hpp"
#include "harness/runner/tape_file.hpp"

// Recording and replay, at the boundary between a run and the world: its clock, its links and its host.

namespace mbconform {

/// Stands between one bus's run and the world. Both kinds expect the same: that time moves only to the end of
/// a wait or a transfer, and that a question has the answer that it had before. Only the surprises are kept.
class Tape : public Host, public Clock {
 public:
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

  // Reading a clock is const, and moves the tape.
  mutable Instant expected_time_{};
  mutable unsigned clock_repeats_ = 0;

 private:
  mutable std::deque<std::pair<std::string, Answer>> answers_;
};

/// Routes the bus and its rig actions through the tape.
void attach_tape(BusPlan& bus, const std::shared_ptr<Tape>& tape);

class TapeWriter final : public Tape {
 public:
  /// It gets the text after each attempt, and must not throw.
  void write_to(std::function<void(std::string_view)> sink);
  /// Writes what is left when the run is over.
  void finish() { conceal({}); }

  std::string consult(std::string_view topic, const std::function<std::string()>& ask) override;
  void begin(Landmark& landmark) override;
  void end_attempt() override;
  void conceal(const std::vector<Masks>& transfers) override;
  Instant now() const override;
  void sleep_until(Instant moment) override;
  void set_clock(std::shared_ptr<Clock> clock) override { clock_ = std::move(clock); }
  void open(const std::function<void()>& open_link) override;
  Window write(Link* link, ByteView bytes) override;
  std::optional<Arrival> read(Link* link, Instant deadline) override;

 private:
  void add(TapeEntry entry) const;
  /// Returns what `step` returns, and records what it throws.
  template <class Step>
  auto watch(std::string_view topic, unsigned repeats, Step step);

  std::shared_ptr<Clock> clock_;
  /// They may hold passwords until `conceal`, which alone turns them into text.
  mutable std::deque<TapeEntry> pending_;
  std::function<void(std::string_view)> sink_;
  Instant last_written_{};
};

/// How the message starts of a run that has done something other than the recorded one.
inline constexpr std::string_view left_the_recording = "the replay leaves the recording";

/// Where a run leaves the recording, its link fails for good.
class TapePlayer final : public Tape {
 public:
  /// The entries must outlive it.
  explicit TapePlayer(const std::vector<TapeEntry>& entries) : entries_(entries) {}

  /// Empty while the run has kept to the recording.
  const std::string& departure() const { return departure_; }

  std::string consult(std::string_view topic, const std::function<std::string()>& ask) override;
  void begin(Landmark& landmark) override;
  void end_attempt() override;
  Instant now() const override;
  void sleep_until(Instant moment) override { expect_time(moment); }
  void set_clock(std::shared_ptr<Clock> /*clock*/) override {}
  void open(const std::function<void()>& open_link) override;
  Window write(Link* link, ByteView bytes) override;
  std::optional<Arrival> read(Link* link, Instant deadline) override;

 private:
  const TapeEntry* next() const;
  const TapeEntry& take() const;
  /// Passes the questions that this run did not ask, as another version may not.
  void pass_questions();
  /// The next thing that the recorded run did, but for opening a link. Throws if that failed.
  const TapeEntry* next_deed();
  [[noreturn]] void depart(const std::string& deed);
  Bytes unmasked(const TapeEntry& arrival);

  const std::vector<TapeEntry>& entries_;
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

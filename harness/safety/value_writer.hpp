#pragma once

#include "harness/conversation/session.hpp"
#include "harness/safety/accepted_writes.hpp"
#include "harness/safety/wear.hpp"

// Writes old values back, and waits until the device shows them.

namespace mbconform {

/// Some devices show a written value only after a while. This learns how long, from the writes of the cases
/// and from its own.
class ValueWriter {
 public:
  /// `settle` is the longest that a write may take to show. Without it, nothing is waited for.
  ValueWriter(Wear& wear, std::optional<Duration> settle) : wear_(wear), settle_(settle) {}

  /// For each request that could change the device.
  void note_sent(Instant now) { last_write_ = now; }
  /// For each write of a case that the first unit has accepted.
  void note_accepted(ByteView pdu) { accepted_.note_write(pdu); }
  /// The values of the case before have been put back.
  void forget_accepted() { accepted_ = {}; }
  /// An effect of a write was seen to take this long.
  void note_lag(Duration lag) { lag_ = std::max(lag_, lag); }
  Duration lag() const { return lag_; }
  Instant last_write() const { return last_write_; }
  /// Returns at once unless the device was seen to be late.
  void await_effects(Session& session) const;
  /// For a case's read of `span`: repeats it while it shows what an accepted write has replaced.
  Exchange read_once_shown(Session& session, Span span, const std::function<Exchange()>& read);

  /// `span` lies in `block`. `prepare` comes before each write. Returns whether the values read back.
  bool put_back(Session& session, const Block& block, Span span, const Values& wanted,
                const std::function<void()>& prepare);
  bool put_back(Session& session, RecordSpan span, const Values& wanted);
  /// How the device last refused a write of this object, once; empty if it has not.
  std::string take_refusal() { return std::exchange(refusal_, {}); }

 private:
  Exchange write(Session& session, const Bytes& pdu);
  /// Returns whether the device accepted any.
  bool write_differences(Session& session, Function function, Span span, const Values& wanted,
                         const std::optional<Values>& found, unsigned group);
  /// Reads until `has_shown`, for as long as a write may take. It waits in vain only once for each block.
  std::optional<Values> await(Session& session, const Block& block, Span span, std::optional<Values> found,
                              const std::function<bool(const Values&)>& has_shown);
  /// Asks again and again, for as long as a write may take, and learns from how long it took.
  bool poll(Session& session, const std::function<bool()>& has_shown);

  Wear& wear_;
  std::optional<Duration> settle_;
  Duration lag_{};
  Instant last_write_{};
  AcceptedWrites accepted_;
  std::map<const Block*, unsigned> vain_waits_of_cases_;
  std::set<const Block*> awaited_in_vain_;
  std::string refusal_;
};

}  // namespace mbconform

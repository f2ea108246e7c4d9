#pragma once

#include <functional>
#include <string>
#include <vector>

#include "harness/link/stop_signal.hpp"
#include "harness/link/time.hpp"

namespace mbconform {

/// A byte that is hidden from the record, and how a replay makes up for it.
struct Mask {
  enum class Kind : char {
    /// Sent: whatever the replay sends here stands in for it.
    secret = 's',
    /// Received: it repeats the secret byte of this number, counted from the start of the run.
    copy = 'c',
    /// Received: half of the CRC over this many bytes before it.
    crc_low = 'l',
    crc_high = 'h',
    /// Received, and never sent.
    lost = 'x',
  };

  unsigned place = 0;
  Kind kind = Kind::secret;
  unsigned number = 0;
};
using Masks = std::vector<Mask>;

/// The start of a first contact or of an attempt, with the state that lets a replay begin there.
struct Landmark {
  std::string name;
  unsigned transactions = 0;
  bool in_step = true;
};

/// All that a bus's run takes from outside besides time and bytes. This one is the real host; a tape records
/// it or stands in for it.
class Host {
 public:
  virtual ~Host() = default;

  /// What `ask` returns or throws. A replay never calls it, so all that touches the world belongs inside.
  /// The topic is one word.
  virtual std::string consult(std::string_view /*topic*/, const std::function<std::string()>& ask) {
    return ask();
  }
  /// A replay may change the state.
  virtual void begin(Landmark& /*landmark*/) {}
  virtual void end_attempt() {}
  /// The masks of each write and arrival since the last call.
  virtual void conceal(const std::vector<Masks>& /*transfers*/) {}

  /// As consult, for a deed without an answer.
  void act(std::string_view topic, const std::function<void()>& deed);
  StopRequest stop();
  /// UTC, since 1970.
  Duration calendar();

  static Host& real();
  /// Makes host_time() on this thread ask `host`.
  static void serve_this_thread(Host& host);
};

}  // namespace mbconform

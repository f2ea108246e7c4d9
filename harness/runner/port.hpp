#pragma once

#include <functional>

#include "harness/link/link.hpp"
#include "harness/runner/censor.hpp"

namespace mbconform {

/// The time and the record of one bus. Only the device whose turn it is uses them.
class Recorder {
 public:
  explicit Recorder(Clock& clock, Host& host = Host::real(), std::vector<std::string> passwords = {});

  Clock& clock() const { return clock_; }
  Host& host() const { return host_; }
  const Censor& censor() const { return censor_; }
  /// UTC, since 1970.
  Duration opened() const { return opened_; }
  /// Traffic goes to `log` from now on, and is logged under `label` with -v. The log before it gets its
  /// traffic only now, once all of it has been searched for passwords.
  void record_into(std::vector<TrafficEvent>& log, std::string label);
  /// The event's time is taken from `time`. -v logs `shown`, if it is given, in place of the bytes.
  /// An arrival that `continues` the one before it came without a pause on the line.
  void record(TrafficEvent event, Instant time, ByteView shown = {}, bool continues = false);
  /// Logs what a frame means, with -v.
  void explain(const std::function<std::string()>& meaning) const;

  /// Clean-up goes on through an orderly stop.
  void set_cleaning_up(bool cleaning_up) { cleaning_up_ = cleaning_up; }
  /// Throws Interrupted if it is time to stop.
  void check_stop() const;

 private:
  Clock& clock_;
  Host& host_;
  Censor censor_;
  Instant origin_;
  Duration opened_;
  std::vector<TrafficEvent> uncensored_;
  /// For each of those, how many arrivals came before it without a pause, up to 2.
  std::vector<std::uint8_t> run_lengths_;
  std::vector<TrafficEvent>* log_ = nullptr;
  std::string label_;
  bool cleaning_up_ = false;
};

class Connection;

/// A transport in use, with what has been learnt about it. The devices of a bus share it.
class Port {
 public:
  Port(Transport& transport, Recorder& recorder);
  ~Port();

  const LinkTraits& traits() const { return traits_; }
  /// For a port that turns out to be virtual, such as a device's own USB connector.
  void forget_wire() { traits_.medium = Medium::pty; }
  std::string describe() const { return transport_.describe(); }
  Recorder& recorder() const { return recorder_; }
  Clock& clock() const { return recorder_.clock(); }

  /// The connection that requests normally take, opened when first needed.
  Connection& connection();
  /// Closes it, if it is one that can be opened again.
  void disconnect();
  std::unique_ptr<Connection> open_another();
  void end_precision();
  bool can_set_line() const { return transport_.can_set_line(); }
  /// Opens the port anew with these settings, unless it has them.
  void set_line(const LineSettings& line);

  /// A request that timed out, and whose reply may yet come.
  struct Unanswered {
    Bytes sent;
    Instant forget_at;
  };

  /// Whether the adapter hands back what it sends; unknown before the first reply.
  std::optional<bool> echoes;
  std::vector<Unanswered> unanswered;
  /// How many replies were waited for in full and never became whole.
  unsigned broken_replies = 0;
  unsigned busy_replies = 0;

 private:
  Transport& transport_;
  LinkTraits traits_;
  Recorder& recorder_;
  std::unique_ptr<Connection> connection_;
  std::optional<Instant> disconnected_at_;
  unsigned connections_made_ = 0;
};

}  // namespace mbconform

#pragma once

#include "harness/sim/server/counters.hpp"
#include "harness/sim/server/event_log.hpp"

// Functions 08, 11 and 12, and the bookkeeping around every message that they report on.

namespace mbconform::sim {

class Diagnostics {
 public:
  Diagnostics(const Profile& profile, ActiveFault fault)
      : profile_(profile), fault_(fault), counters_(fault), log_(fault) {}

  void note_error(LineError error);
  void note_foreign_message() { counters_.count_foreign_message(); }
  void note_request(Addressing addressing);
  /// `answer` is what the request came to, whether or not it is sent.
  void note_completion(Function function, const Answer& answer, bool is_sent);

  const Counters& counters() const { return counters_; }
  bool has(Diagnostic sub_function) const;
  Answer diagnose(const Request& request);
  Answer event_counter(const Request& request) const;
  Answer event_log(const Request& request) const;

  enum class Aftermath : std::uint8_t { none, restart };
  /// Does what the last request ordered. That comes after its reply, so a cleared counter reads 0.
  Aftermath carry_out_order();

  bool is_listen_only() const { return listen_only_; }
  /// What a request does in listen-only mode: nothing, unless it is a restart.
  Answer overhear(const Request& request);

  void power_up();

 private:
  /// Not zero, so that clearing the register shows.
  static constexpr std::uint16_t register_at_power_up = 0x0120;

  struct Order {
    Diagnostic sub_function{};
    std::uint16_t data = 0;
  };

  void restart(bool clears_log);
  void clear();

  const Profile& profile_;
  ActiveFault fault_;
  Counters counters_;
  EventLog log_;
  std::uint16_t register_ = register_at_power_up;
  bool listen_only_ = false;
  std::optional<Order> order_;
};

}  // namespace mbconform::sim

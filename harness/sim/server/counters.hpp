#pragma once

#include <array>

#include "harness/sim/server/request.hpp"

// The diagnostic counters of a simulated device.

namespace mbconform::sim {

/// Why a frame could not be taken for a message.
enum class LineError : std::uint8_t { corrupt, runt, overrun };

/// The counters of 08/0B to 08/12, kept as Serial Line 6.1 draws them, and the event count of function 11.
class Counters {
 public:
  explicit Counters(ActiveFault fault) : fault_(fault) {}

  static constexpr bool is_counter(Diagnostic sub_function) {
    return sub_function >= first && sub_function <= last;
  }

  void count_error(LineError error);
  void count_foreign_message();
  /// Before the request is processed, so that a read of a message count includes itself.
  void count_request(Addressing addressing);
  void count_outcome(Function function, Refusal refusal);
  void count_silence() { advance(Diagnostic::no_response_count); }

  std::uint16_t value(Diagnostic counter) const;
  std::uint16_t events() const { return fault_.is("event-count-stuck") ? 0 : events_; }
  // No function reports these two.
  std::uint16_t broadcasts() const { return broadcasts_; }
  std::uint16_t unknown_functions() const { return unknown_functions_; }

  void clear() {
    values_ = {};
    broadcasts_ = unknown_functions_ = 0;
  }
  void clear_events() { events_ = 0; }
  void clear_overruns() { values_[index(Diagnostic::overrun_count)] = 0; }

 private:
  static constexpr Diagnostic first = Diagnostic::bus_message_count;
  static constexpr Diagnostic last = Diagnostic::overrun_count;
  static constexpr std::size_t index(Diagnostic counter) { return std::size_t{raw(counter)} - raw(first); }

  void advance(Diagnostic counter) { ++values_.at(index(counter)); }
  bool is_stuck(Diagnostic counter) const;

  ActiveFault fault_;
  std::array<std::uint16_t, raw(last) - raw(first) + 1> values_{};
  std::uint16_t events_ = 0;
  std::uint16_t broadcasts_ = 0;
  std::uint16_t unknown_functions_ = 0;
};

}  // namespace mbconform::sim

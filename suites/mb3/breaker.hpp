#pragma once

#include "suites/mb3/events.hpp"

// Opening, closing and locking the breaker, and leaving it safe.

namespace mbconform::mb3 {

enum class Position : std::uint8_t { open, closed };

/// The coils of 4.9.
enum class Order : std::uint16_t {
  close = 1800,
  open,
  leakage_test,
  unlock_breaker,
  remote_lock,
  remote_unlock
};

/// The bits of register 3.
enum class Lock : std::uint8_t { local = 1, voltage_recovery, remote };

/// The breaker's contacts and locks. Each order counts as one operation.
class Breaker {
 public:
  /// Skips the case if the breaker is locked: someone may rely on that.
  explicit Breaker(Device& device);

  Position position() const;
  bool has(Lock lock) const;

  Exchange order(Order coil, std::uint16_t value = coil_on) const;
  /// Moves it, if it is not there, for a case that only builds on that. It is inconclusive unless that works.
  void prepare(Position wanted);
  /// Waits for it to be there, and for the change counter to have gone up by one.
  void expect_move(Position wanted, std::string_view cause);
  /// Waits as long as a move may take, in which neither the position nor the counter may change.
  void expect_no_move(std::string_view cause);
  /// Whether it has moved by the time that a move may take.
  bool moves() const;
  /// Takes the present position and count for those that are expected.
  void settle();

 private:
  Device& device_;
  Position position_{};
  std::uint16_t changes_ = 0;
};

/// Runs a case that moves the breaker, unless that is tripped. One that was found open is opened again even
/// if the case fails, and the clean-up says so if it is not where it was found.
void watch_position(Device& device, const std::function<void(Device&)>& body);

Position position_of(Device& device);
std::string_view name_of(Position position);
/// Whether the breaker is open, and a protection has opened it. No register says that directly.
bool is_tripped(Device& device);
/// The name under which the state watch keeps is_tripped.
inline constexpr std::string_view trip_state = "whether the breaker is tripped";

Bytes order_request(Order coil, std::uint16_t value = coil_on);
std::uint16_t read_change_count(Device& device);
bool is_locked(Device& device, Lock lock);

}  // namespace mbconform::mb3

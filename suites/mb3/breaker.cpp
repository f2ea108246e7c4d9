#include "suites/mb3/breaker.hpp"

#include "harness/api/text.hpp"
#include "suites/mb3/events.hpp"

namespace mbconform::mb3 {
namespace {

constexpr unsigned state_register = 3;
/// The manual gives no time for the motor.
constexpr Duration longest_move = 10s;
constexpr std::string_view position_step = "the breaker's position (only checked)";

/// A case that fails may have just given an order. Its move, count and event must not fall into the next
/// case.
void let_motor_stop(Device& device) {
  if (!device.replays_release_0_1()) device.wait(longest_move + mapped::update_time(device));
}

}  // namespace

Position position_of(Device& device) {
  return (read_register(device, state_register) & 1U) != 0 ? Position::closed : Position::open;
}

std::string_view name_of(Position position) {
  return position == Position::open ? "open" : "closed";
}

bool is_tripped(Device& device) {
  constexpr unsigned overcurrent = 0x0E00;
  constexpr unsigned temperature_leakage_or_short_circuit = 0x2801;
  constexpr auto by_button = EventCode{0x0111};
  if (position_of(device) == Position::closed) return false;
  const Values alarms = device.read(registers(1, 2));
  if ((alarms[0] & overcurrent) != 0 || (alarms[1] & temperature_leakage_or_short_circuit) != 0) return true;
  std::optional<Event> last_move;
  const EventWatch log{device};
  for (const Values& record : log.records()) {
    const Event event = Event::from_record(record);
    const bool is_move = high_byte(static_cast<unsigned>(event.code)) == 1;
    if (is_move && event.stamp && (!last_move || event.stamp->time >= last_move->stamp.value().time))
      last_move = event;
  }
  return last_move && last_move->code != by_button && last_move->code != EventCode::remote_operation &&
         last_move->code != EventCode::timed_operation;
}

Bytes order_request(Order coil, std::uint16_t value) {
  return request::words(Function::write_coil, {static_cast<std::uint16_t>(coil), value});
}

std::uint16_t read_change_count(Device& device) {
  return read_register(device, 8);
}

bool is_locked(Device& device, Lock lock) {
  return (read_register(device, state_register) >> static_cast<unsigned>(lock) & 1U) != 0;
}

void watch_position(Device& device, const std::function<void(Device&)>& body) {
  const Position found = position_of(device);
  if (found == Position::open && !device.replays_release_0_1() &&
      (device.journal().as_found(std::string{trip_state}) == "yes" || is_tripped(device)))
    skip(
        "the breaker is tripped, and the fault may still be there: find the cause, and close the breaker by "
        "hand");
  const unsigned operations = device.rig().operations_left();
  device.journal().undo_later({std::string{position_step}, {static_cast<std::uint16_t>(found)}});
  const auto leave = [&] {
    const bool may_open = device.rig().operations_left() > 0 && device.rig().operations_left() < operations;
    if (found == Position::open && may_open && position_of(device) == Position::closed) {
      device.ask(order_request(Order::open));
      mapped::comes_true(
          device, [&] { return position_of(device) == found; }, longest_move);
    }
    if (position_of(device) == found) device.journal().mark_undone(std::string{position_step});
  };
  try {
    body(device);
  } catch (const Outcome&) {
    try {
      if (device.rig().operations_left() < operations) let_motor_stop(device);
      leave();
    } catch (const Outcome& trouble) {
      device.note(fmt::format("the breaker may be left closed: {}", trouble.what()));
    }
    throw;
  }
  leave();
}

bool undo_position_step(Device& device, const UndoStep& step) {
  if (step.name != position_step || step.data.size() != 1) return false;
  const Position found = step.data.front() == 0 ? Position::open : Position::closed;
  // The motor may still be running.
  if (mapped::comes_true(
          device, [&] { return position_of(device) != found; }, longest_move))
    device.note(found == Position::open ? "the breaker was found open, and is left CLOSED"
                                        : "the breaker was found closed, and is left open");
  return true;
}

Breaker::Breaker(Device& device) : device_(device) {
  if (has(Lock::local) || has(Lock::voltage_recovery) || has(Lock::remote))
    skip(
        "the breaker is locked, and a case never removes a lock that it did not set; unlock it to run this "
        "case");
  settle();
}

Position Breaker::position() const {
  return position_of(device_);
}

bool Breaker::has(Lock lock) const {
  return is_locked(device_, lock);
}

Exchange Breaker::order(Order coil, std::uint16_t value) const {
  return device_.ask(order_request(coil, value));
}

void Breaker::settle() {
  position_ = position();
  changes_ = read_change_count(device_);
}

bool Breaker::moves() const {
  return mapped::comes_true(
      device_, [&] { return position() != position_; }, longest_move);
}

void Breaker::prepare(Position wanted) {
  if (position_ == wanted) return;
  const Exchange exchange = order(wanted == Position::open ? Order::open : Order::close);
  if (!exchange.is_served() || !moves())
    inconclusive(fmt::format("cannot be graded until an order leaves the breaker {}", name_of(wanted)),
                 exchange.evidence());
  // The counter and the event may follow the position.
  device_.wait(mapped::update_time(device_));
  settle();
}

void Breaker::expect_move(Position wanted, std::string_view cause) {
  if (!mapped::comes_true(
          device_, [&] { return position() == wanted; }, longest_move))
    fail(fmt::format("expected the breaker to be {} within {} of {}, but it is not", name_of(wanted),
                     format_duration(longest_move), cause));
  // A count that goes too far may do so a moment later.
  device_.wait(mapped::update_time(device_));
  if (const std::uint16_t count = read_change_count(device_); count != low_word(changes_ + 1U))
    fail(fmt::format("expected {} to raise the change counter from {} to {}, got {}", cause, changes_,
                     low_word(changes_ + 1U), count));
  settle();
}

void Breaker::expect_no_move(std::string_view cause) {
  if (moves()) fail(fmt::format("the breaker was {}, and {} moved it", name_of(position_), cause));
  if (const std::uint16_t count = read_change_count(device_); count != changes_)
    fail(fmt::format("the breaker is still {}, but {} moved the change counter from {} to {}",
                     name_of(position_), cause, changes_, count));
}

}  // namespace mbconform::mb3

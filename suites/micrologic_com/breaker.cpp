#include "suites/micrologic_com/breaker.hpp"

#include "suites/micrologic_com/topics.hpp"

namespace mbconform::micrologic_com {
namespace {

// The bits of register 661.
constexpr unsigned closed_bit = 0x01;
constexpr unsigned trip_bits = 0x06;
constexpr unsigned charged_bit = 0x08;
constexpr unsigned masterpact_bit = 0x40;

unsigned breaker_status(Device& device) {
  return read_word(device, Manager::breaker, 661);
}

std::uint16_t enabled_coils(Device& device) {
  const std::uint16_t word = read_word(device, Manager::breaker, 669);
  std::uint16_t coils = 0;
  for (const std::uint16_t coil : {opening_coil, closing_coil}) {
    if ((word & coil) == coil) coils |= coil;
  }
  return coils;
}

bool set_coils(Commander& commander, std::uint16_t coils) {
  Device& device = commander.device();
  const std::uint16_t present = enabled_coils(device);
  if (present == coils) return true;
  if (present != 0) commander.prepare(make_call(device, Manager::breaker, "disable-coils", {both_coils}));
  if (coils != 0) commander.prepare(make_call(device, Manager::breaker, "enable-coils", {coils}));
  return eventually(device, register_lag, [&] { return enabled_coils(device) == coils; });
}

void await_spring(Device& device) {
  const auto is_ready = [&] {
    return (breaker_status(device) & (masterpact_bit | charged_bit)) != masterpact_bit;
  };
  if (!eventually(device, 10s, is_ready)) skip("the closing spring is not charged, and no motor charges it");
}

}  // namespace

Position position_of(Device& device) {
  return (breaker_status(device) & closed_bit) != 0 ? Position::closed : Position::open;
}

bool is_tripped(Device& device) {
  return (breaker_status(device) & trip_bits) != 0;
}

bool reaches(Device& device, Position target) {
  return eventually(device, longest_movement, [&] { return position_of(device) == target; });
}

bool is_enabled(Device& device, std::uint16_t coil) {
  return (enabled_coils(device) & coil) == coil;
}

void enable_only(Commander& commander, std::uint16_t coils) {
  commander.undo_later("coil-authorisation", Manager::breaker, {enabled_coils(commander.device())});
  if (!set_coils(commander, coils))
    inconclusive("cannot be graded until register 669 follows enable-coils and disable-coils");
}

void undo_coils(Device& device, const UndoStep& step) {
  Commander commander = Commander::resume(device, step);
  if (!set_coils(commander, Commander::data_of(step, 1).front()))
    rig_error("register 669 could not be restored to its old value");
}

void move_to(Commander& commander, Position target) {
  Device& device = commander.device();
  if (position_of(device) == target) return;
  if (target == Position::closed) await_spring(device);
  enable_only(commander, coil_for(target));
  commander.prepare(make_call(device, Manager::breaker, order_for(target), {1}));
  if (!reaches(device, target))
    inconclusive(fmt::format("cannot be graded until the order to {} moves the breaker", order_for(target)));
}

void get_ready_for(Commander& commander, Position target) {
  move_to(commander, opposite(target));
  if (target == Position::closed) await_spring(commander.device());
}

void with_breaker(Commander& commander, const std::function<void()>& body) {
  Device& device = commander.device();
  if (is_tripped(device)) skip("the breaker is tripped, and this case does not reset it");
  if (has_row(device, Manager::breaker, 670) && read_word(device, Manager::breaker, 670) == 0)
    skip("the breaker is in manual mode (register 670)");
  const Position found = position_of(device);
  device.journal().undo_later({std::string{position_step}, {static_cast<std::uint16_t>(found)}});
  finally(body, [&] {
    try {
      if (found == Position::open) move_to(commander, Position::open);
    } catch (const Outcome& outcome) {
      rig_error(fmt::format("the breaker was found open, and is left CLOSED: {}", outcome.what()));
    }
    if (position_of(device) == found) device.journal().mark_undone(std::string{position_step});
  });
}

void check_position(Device& device, const UndoStep& step) {
  if (step.data.size() != 1) rig_error("the step's data is not a valid position");
  const Position found = step.data.front() == 0 ? Position::open : Position::closed;
  if (reaches(device, opposite(found)))
    device.note(found == Position::open ? "the breaker was found open, and is left CLOSED"
                                        : "the breaker was found closed, and is left open");
}

void trip_and_reset(Commander& commander, const std::function<void()>& while_tripped) {
  Device& device = commander.device();
  move_to(commander, Position::closed);
  between_actions(device, "trip", "reset", [&] {
    if (!reaches(device, Position::open))
      inconclusive("register 661 shows the breaker closed after the rig's trip");
    if (while_tripped) while_tripped();
  });
}

}  // namespace mbconform::micrologic_com

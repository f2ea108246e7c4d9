// The coils: closing, opening, the locks and the leakage test. A case that passes leaves the breaker open.

#include "suites/mb3/breaker.hpp"
#include "suites/mb3/clock.hpp"

namespace mbconform::mb3 {
namespace {

constexpr std::string_view remote_lock_step = "the remote lock";
constexpr std::string_view padlock_step = "the padlock";

Event order_and_see(Device& device, Breaker& breaker, Position wanted) {
  const std::string_view cause = wanted == Position::open ? "the order to open" : "the order to close";
  EventWatch log{device};
  expect(breaker.order(wanted == Position::open ? Order::open : Order::close)).served();
  breaker.expect_move(wanted, cause);
  return log.expect_new(EventCode::remote_operation, cause);
}

void close_and_open(Device& device) {
  Breaker breaker{device};
  if (breaker.position() == Position::closed) order_and_see(device, breaker, Position::open);
  const Event closing = order_and_see(device, breaker, Position::closed);
  const Event opening = order_and_see(device, breaker, Position::open);
  // 4.6 has 0 for closing, and appendix A has 1.
  if (closing.position + opening.position != 1)
    fail(
        fmt::format("expected the events of closing and opening to have the positions 0 and 1, got {} and {}",
                    closing.position, opening.position));
  device.note_reading("the position in the event of a closing", std::to_string(closing.position));
}

void open_again(Device& device) {
  Breaker breaker{device};
  breaker.prepare(Position::open);
  const Exchange exchange = breaker.order(Order::open);
  if (!exchange.is_served()) expect(exchange).refused_with({ExceptionCode::device_failure});
  device.note_reading("an order to open an open breaker", exchange.is_served() ? "is served" : "is refused");
  breaker.expect_no_move("an order to open");
}

void order_with_other_values(Device& device) {
  Breaker breaker{device};
  breaker.prepare(Position::closed);
  const Exchange off = breaker.order(Order::open, 0);
  if (!off.is_served())
    expect(off).refused_with({ExceptionCode::illegal_value, ExceptionCode::device_failure});
  breaker.expect_no_move("0x0000 on the coil that opens");
  expect(breaker.order(Order::open, 0x00FF)).refused_with({ExceptionCode::illegal_value});
  breaker.expect_no_move("0x00FF on the coil that opens");
  breaker.prepare(Position::open);
}

void order_unmapped_coil(Device& device) {
  // Firmware that is off by one takes the first for the remote unlock, which does nothing to an unlocked
  // breaker.
  const Breaker breaker{device};
  for (const Order coil : {Order{1806}, Order{0x1180}})
    expect(breaker.order(coil)).refused_with({ExceptionCode::illegal_address});
}

void order_by_broadcast(Device& device) {
  Breaker breaker{device};
  breaker.prepare(Position::closed);
  EventWatch log{device};
  broadcast(device, device.frames().make(order_request(Order::open), UnitId::broadcast));
  // 4.9 lets a broadcast open and close; 2.3.1 allows one only for the clock and for a reset.
  const bool obeys = breaker.moves();
  device.note_reading("an order by broadcast", obeys ? "is obeyed" : "is ignored");
  if (obeys) {
    breaker.expect_move(Position::open, "the broadcast to open");
    log.expect_new(EventCode::remote_operation, "the broadcast to open");
    broadcast(device, device.frames().make(order_request(Order::close), UnitId::broadcast));
    breaker.expect_move(Position::closed, "the broadcast to close (the broadcast to open was obeyed)");
  }
  breaker.prepare(Position::open);
}

void expect_lock(Device& device, Lock lock, bool wanted, std::string_view cause) {
  if (!mapped::comes_true(device, [&] { return is_locked(device, lock) == wanted; }))
    fail(fmt::format("expected bit {} of register 3 to be {} after {}", static_cast<unsigned>(lock),
                     wanted ? 1 : 0, cause));
}

/// Runs `step` on an open breaker that is locked remotely, and unlocks it even if that fails: the clean-up
/// may not.
void while_locked_remotely(Device& device, Breaker& breaker, const std::function<void()>& step) {
  breaker.prepare(Position::open);
  device.journal().undo_later({std::string{remote_lock_step}, {}});
  try {
    expect(breaker.order(Order::remote_lock)).served();
    expect_lock(device, Lock::remote, true, "the remote lock");
    step();
  } catch (const Outcome&) {
    breaker.order(Order::remote_unlock);
    throw;
  }
  expect(breaker.order(Order::remote_unlock)).served();
  expect_lock(device, Lock::remote, false, "the remote unlock");
  device.journal().mark_undone(std::string{remote_lock_step});
}

void lock_and_unlock(Device& device) {
  Breaker breaker{device};
  while_locked_remotely(device, breaker, [] {});
  breaker.expect_no_move("locking and unlocking");
  order_and_see(device, breaker, Position::closed);
  breaker.prepare(Position::open);
}

void expect_closing_refused(Breaker& breaker) {
  const Exchange exchange = breaker.order(Order::close);
  breaker.expect_no_move("an order to close it while it is locked");
  expect(exchange).refused_with({ExceptionCode::device_failure});
}

void close_while_locked_remotely(Device& device) {
  Breaker breaker{device};
  while_locked_remotely(device, breaker, [&] { expect_closing_refused(breaker); });
}

void close_while_locked_locally(Device& device) {
  Breaker breaker{device};
  breaker.prepare(Position::open);
  device.journal().undo_later({std::string{padlock_step}, {}});
  device.rig().perform("padlock");
  expect_lock(device, Lock::local, true, "the breaker was locked locally");
  expect_closing_refused(breaker);
  device.rig().perform("unlock");
  device.journal().mark_undone(std::string{padlock_step});
  expect_lock(device, Lock::local, false, "the breaker was unlocked locally");
}

void unlock_breaker(Device& device) {
  Breaker breaker{device};
  breaker.prepare(Position::open);
  const Exchange exchange = breaker.order(Order::unlock_breaker);
  if (!exchange.is_served()) expect(exchange).refused_with({ExceptionCode::device_failure});
  device.note_reading("coil 1803 on an unlocked breaker", exchange.is_served() ? "is served" : "is refused");
  breaker.expect_no_move("coil 1803");
  for (const Lock lock : {Lock::local, Lock::voltage_recovery, Lock::remote})
    expect_lock(device, lock, false, "coil 1803");
}

void test_leakage(Device& device) {
  constexpr unsigned leakage_protection = 1083;
  Breaker breaker{device};
  breaker.prepare(Position::closed);
  // The test may need the protection that it tests.
  device.fetch(write_register(leakage_protection, 1));
  expect(breaker.order(Order::leakage_test)).served();
  breaker.expect_move(Position::open, "the leakage test");
  if (device.rig().has_action("reset")) device.rig().perform("reset");
}

void count_from_power_up(Device& device) {
  Breaker breaker{device};
  if (read_change_count(device) == 0)
    breaker.prepare(breaker.position() == Position::open ? Position::closed : Position::open);
  breaker.prepare(Position::open);
  EventWatch log{device};
  const std::uint32_t total = log.total();
  device.rig().perform("power-cycle");
  device.sleep(device.profile().timing.restart);
  device.frames().await_recovery();
  if (const std::uint16_t count = read_change_count(device); count != 0)
    fail(fmt::format("expected a change counter of 0 after power-up, got {}", count));
  log.expect_new(EventCode::power_on, "power-up");
  if (log.total() - total > 16)
    fail(fmt::format("a loss of power changed the event total from {} to {}", total, log.total()));
}

}  // namespace

void add_order_cases(Suite& suite) {
  const auto add = [&](const std::string& name, const Requirement& rule, unsigned operations,
                       void (*body)(Device&)) {
    return suite.add("commands/" + name, rule, [body](Device& device) { watch_position(device, body); })
        .effects(any_change)
        .operations(operations);
  };
  add("close-and-open",
      manual_rule("4.1, 4.9 and appendix A", "orders",
                  "Coils 1800 and 1801 close and open the breaker, which shows in register 3, the change "
                  "counter and event 1/18"),
      3, close_and_open);
  add("open-when-open",
      manual_rule("4.1", "change-count", "The change counter counts only changes of position"), 2,
      open_again);
  add("only-ff00-orders",
      manual_rule("3.2 and 4.9", "order-value",
                  "Only 0xFF00 gives an order, and a value other than that or 0 gets exception 03"),
      4, order_with_other_values);
  add("unmapped-coil",
      manual_rule("2.5", "coil-address", "A write to a coil that does not exist gets exception 02"), 2,
      order_unmapped_coil);
  add("by-broadcast",
      manual_rule("2.3.1 and 4.9", "order-broadcast",
                  "Orders by broadcast are not answered, and either both are obeyed or neither"),
      4, order_by_broadcast)
      .effects(Effect::broadcast)
      .needs(Needs::rtu);
  add("lock-and-unlock",
      manual_rule("4.1 and 4.9", "remote-lock",
                  "Coils 1804 and 1805 set and remove the remote lock, which shows in register 3"),
      5, lock_and_unlock);
  const Requirement refused =
      manual_rule("2.5 and 4.1", "order-refused",
                  "A locked breaker stays open, and an order to close it gets exception 04");
  add("close-while-locked-remotely", refused, 4, close_while_locked_remotely);
  add("close-while-locked-locally", refused, 2, close_while_locked_locally)
      .action("padlock")
      .action("unlock");
  add("unlock-breaker",
      manual_rule("4.9", "unlock-breaker",
                  "Coil 1803 is an order, which neither locks nor moves an unlocked breaker"),
      2, unlock_breaker);
  add("power-up",
      manual_rule("4.1, 4.2 and appendix A", "power-up",
                  "Power-up logs event 4/1, sets the change counter to 0, and keeps the event total"),
      2, count_from_power_up)
      .action("power-cycle");
  // After the others, as a breaker that has tripped may have to be reset by hand.
  add("leakage-test", manual_rule("4.9", "leakage-test", "Coil 1802 trips the breaker"), 2, test_leakage)
      .only_if(suite.profile().tags.contains("leakage"), "this type has no leakage protection");
}

bool undo_lock_step(Device& device, const UndoStep& step) {
  if (step.name == padlock_step) {
    device.rig().perform("unlock");
  } else if (step.name == remote_lock_step && is_locked(device, Lock::remote)) {
    device.note(
        "the breaker is left locked, since unlocking could let it reclose; 0xFF00 on coil 1805 unlocks it");
  }
  return step.name == padlock_step || step.name == remote_lock_step;
}

}  // namespace mbconform::mb3

// Racking a drawout breaker out of its chassis and in again.

#include "suites/micrologic_com/breaker.hpp"
#include "suites/micrologic_com/clock.hpp"
#include "suites/micrologic_com/topics.hpp"

namespace mbconform::micrologic_com {
namespace {

struct Stop {
  std::string_view action;
  unsigned bit = 0;
  unsigned counter = 0;
  unsigned date = 0;
};

constexpr Stop connected{"rack-in", 0x0200, 662, 684};

bool is_connected(Device& device) {
  return (read_word(device, Manager::chassis, 661) & connected.bit) != 0;
}

void expect_racked(Device& device, const Stop& stop) {
  const Values before = read_words(device, Manager::chassis, 662, 3);
  const Instant start = device.now();
  device.rig().perform(std::string{stop.action});
  const auto position = [&] { return read_word(device, Manager::chassis, 661) & 0x0700U; };
  if (!eventually(device, register_lag, [&] { return position() == stop.bit; }))
    fail(fmt::format("after {}, expected 0x{:04X} in register 661, got 0x{:04X}", stop.action, stop.bit,
                     position()));
  const auto has_counted = [&](unsigned number) {
    return read_word(device, Manager::chassis, number) == low_word(before[number - 662] + 1U);
  };
  if (!eventually(device, register_lag, [&] { return has_counted(stop.counter); })) {
    // The table of registers gives 662 and 663 each other's bits.
    if (stop.counter == 664 || !has_counted(662 + 663 - stop.counter))
      fail(fmt::format("register {} does not increase by 1 for {}", stop.counter, stop.action));
    device.note_reading(fmt::format("the counter of {}", stop.action),
                        std::to_string(662 + 663 - stop.counter));
  }
  expect_recent_date(device, Manager::chassis, stop.date, device.now() - start);
}

void expect_chassis_moves(Commander& commander) {
  Device& device = commander.device();
  constexpr Stop test{"rack-test", 0x0400, 664, 690};
  constexpr Stop disconnected{"rack-out", 0x0100, 663, 687};
  // Racking in a breaker that someone has withdrawn could make a dead circuit live.
  if (!is_connected(device)) skip("the breaker is not in the connected position, and is left where it is");
  move_to(commander, Position::open);
  device.journal().undo_later({std::string{chassis_step}, {}});
  finally(
      [&] {
        for (const Stop& stop : {test, disconnected, test}) expect_racked(device, stop);
      },
      [&] { expect_racked(device, connected); });
}

}  // namespace

void check_chassis(Device& device, const UndoStep& /*step*/) {
  if (!is_connected(device)) device.note("the breaker was found connected, and is left withdrawn");
}

void add_chassis_cases(Suite& suite) {
  if (find_module(suite.profile(), Manager::chassis) == nullptr) return;
  suite
      .add("commands/breaker-racked-out-and-in",
           manual_rule(
               "Table of registers: chassis status", "chassis-positions",
               "The device shows each of the chassis's three positions, and records its count and date"),
           [](Device& device) {
             Commander commander{device, Manager::breaker};
             with_breaker(commander, [&] { expect_chassis_moves(commander); });
           })
      .effects(Effect::write | Effect::operate)
      .operations(1)
      .action("rack-test")
      .action("rack-out")
      .action("rack-in");
}

}  // namespace mbconform::micrologic_com

// Opening, closing, tripping and resetting, and how each shows in the registers.

#include <algorithm>
#include <array>

#include "suites/pact/breaker.hpp"

namespace mbconform::pact {
namespace {

constexpr std::uint16_t all_contacts = of_contact | sd_contact | sde_contact;

enum class Counted : std::uint8_t { opening, closing, reset, sd, sde };
enum class AtTop : std::uint8_t { stops, wraps, unstated };

struct Counter {
  RegisterNumber number;
  Counted counts;
  AtTop at_top;
  unsigned size = 1;
};

std::vector<Counter> counters_of(Controller controller) {
  using enum Counted;
  const auto at = [](unsigned number) { return RegisterNumber{number}; };
  if (controller == Controller::x) return {{at(35204), opening, AtTop::unstated, 2}};
  if (controller == Controller::bscm) {
    return {{at(571), closing, AtTop::stops, 2}, {at(573), closing, AtTop::stops},
            {at(574), sd, AtTop::stops},         {at(575), sde, AtTop::stops},
            {at(576), opening, AtTop::stops},    {at(577), closing, AtTop::stops},
            {at(578), reset, AtTop::stops}};
  }
  const AtTop top = controller == Controller::bcm ? AtTop::wraps : AtTop::unstated;
  std::vector<Counter> counters{{at(663), closing, top},
                                {at(664), sd, top},
                                {at(665), sde, top},
                                {at(674), opening, top},
                                {at(678), closing, top}};
  if (controller == Controller::bcm) counters.push_back({at(662), closing, AtTop::stops});
  return counters;
}

/// The breaker's counters at one moment.
class Tally {
 public:
  explicit Tally(const Breaker& breaker) : device_(breaker.device()) {
    for (const Counter& counter : counters_of(breaker.controller()))
      counts_.emplace_back(counter, read(counter));
  }

  bool differs_from(const Tally& other) const {
    constexpr auto count = &std::pair<Counter, std::uint32_t>::second;
    return !std::ranges::equal(counts_, other.counts_, {}, count, count);
  }

  /// Since then, the counters of `risen` have gained one, those of `free` none or one, and the others none.
  void expect(const std::vector<Counted>& risen, const std::vector<Counted>& free,
              std::string_view cause) const {
    for (const auto& entry : counts_) {
      const Counter& counter = entry.first;
      const std::uint32_t before = entry.second;
      const bool must_rise = std::ranges::count(risen, counter.counts) > 0;
      const bool may_rise = must_rise || std::ranges::count(free, counter.counts) > 0;
      const bool is_at_top = before == (counter.size == 1 ? 0xFFFFU : 0xFFFFFFFFU);
      const bool may_stay = !must_rise || (is_at_top && counter.at_top != AtTop::wraps);
      const std::uint32_t next = !is_at_top ? before + 1 : counter.at_top == AtTop::stops ? before : 0;
      std::uint32_t now = before;
      if (eventually(device_, register_lag, [&] {
            now = read(counter);
            return (may_stay && now == before) || (may_rise && now == next);
          }))
        continue;
      fail(fmt::format("after {}, counter {} went from {} to {}; expected {}", cause, counter.number.value,
                       before, now, must_rise ? next : before));
    }
  }

 private:
  std::uint32_t read(const Counter& counter) const {
    const Values words = read_registers(device_, counter.number.span(counter.size));
    return counter.size == 1 ? words[0] : std::uint32_t{words[0]} << 16U | words[1];
  }

  Device& device_;
  std::vector<std::pair<Counter, std::uint32_t>> counts_;
};

/// Each dataset shows the module's contacts, as far as its quality register vouches for them.
void expect_datasets_follow(const Breaker& breaker) {
  Device& device = breaker.device();
  for (const RegisterNumber quality : {RegisterNumber{32000}, RegisterNumber{12000}}) {
    if (device.profile().register_at(quality.address()) == nullptr) continue;
    const bool is_switched_off = quality.value == 12000 && breaker.controller() == Controller::bcm &&
                                 read_register(device, RegisterNumber{800}) == 0;
    if (is_switched_off) continue;
    Values shown;
    if (eventually(device, register_lag, [&] {
          shown = read_registers(device, quality.span(2));
          return (shown[1] & 0x8000U) != 0 || ((shown[1] ^ breaker.status()) & shown[0] & all_contacts) == 0;
        }))
      continue;
    fail(fmt::format("the breaker is {} with status 0x{:04X}, but dataset register {} reads 0x{:04X}",
                     name_of(breaker.position()), breaker.status(), quality.value + 1, shown[1]));
  }
}

void expect_obeyed(Breaker& breaker, std::string_view command, Position wanted) {
  const Result result = breaker.order(command);
  result.expect_success();
  if (!breaker.reaches(wanted)) {
    fail(fmt::format("{} succeeded, but the breaker reads {}", command, name_of(breaker.position())),
         result.evidence(fmt::format("a breaker that is {}", name_of(wanted))));
  }
  if (result.size != 0)
    fail(fmt::format("{} returned {} bytes", command, result.size), result.evidence("no data"));
  expect_datasets_follow(breaker);
  constexpr unsigned last_command_failed = 4;
  if (breaker.controller() == Controller::bscm &&
      (read_register(breaker.device(), RegisterNumber{564}) & last_command_failed) != 0)
    fail(fmt::format("{} succeeded, but bit 2 of register 564 says that it failed", command));
}

void switch_to(Breaker& breaker, Position wanted) {
  breaker.bring_to(opposite_of(wanted));
  expect_obeyed(breaker, order_for(wanted), wanted);
}

void count_a_cycle(Breaker& breaker) {
  const auto tally_at = [&](Position position) {
    breaker.bring_to(position);
    await_registers(breaker.device());
    return Tally{breaker};
  };
  const Tally when_open = tally_at(Position::open);
  const Tally when_closed = tally_at(Position::closed);
  // X's one counter is called both the total of operations and that of openings, so either half may count.
  if (breaker.controller() == Controller::x) {
    const bool counts_closing = when_closed.differs_from(when_open);
    breaker.device().note_reading("whether register 35204 counts a closing", counts_closing ? "yes" : "no");
    when_open.expect({}, {Counted::opening}, "closing");
    breaker.bring_to(Position::open);
    if (counts_closing) return when_closed.expect({}, {Counted::opening}, "opening");
  } else {
    when_open.expect({Counted::closing}, {}, "closing");
    breaker.bring_to(Position::open);
  }
  when_closed.expect({Counted::opening}, {}, "opening");
}

void date_a_cycle(Breaker& breaker) {
  Device& device = breaker.device();
  const auto read_date = [&](unsigned number, DataType type) {
    return decode_time(type, read_registers(device, RegisterNumber{number}.span(size_of(type))));
  };
  breaker.bring_to(Position::open);
  for (const Position wanted : {Position::closed, Position::open}) {
    // Long enough for the date of an earlier operation not to pass for this one's.
    device.wait(2 * register_lag);
    const std::optional<DeviceTime> before = read_date(679, DataType::xdate);
    if (!before) inconclusive("register 679 holds no date to compare with");
    breaker.bring_to(wanted);
    for (const unsigned number : wanted == Position::open ? std::array{671U, 684U} : std::array{675U, 687U}) {
      std::optional<DeviceTime> stamp;
      if (eventually(device, register_lag, [&] {
            stamp = read_date(number, DataType::date);
            return stamp && *stamp >= *before - register_lag &&
                   *stamp <= read_date(679, DataType::xdate).value_or(*before) + register_lag;
          }))
        continue;
      fail(fmt::format("the breaker was {} at {}, but register {} holds {}",
                       wanted == Position::open ? "opened" : "closed", describe(*before), number,
                       stamp ? describe(*stamp) : "no date"));
    }
  }
}

void show_a_trip(Breaker& breaker) {
  breaker.bring_to(Position::closed);
  await_registers(breaker.device());
  const Tally before{breaker};
  breaker.trip();
  const std::uint16_t contacts = breaker.status();
  if ((contacts & of_contact) != 0) fail("the rig has tripped the breaker, but it still reads closed");
  if (breaker.controller() == Controller::bscm && (contacts & sd_contact) == 0)
    fail("the rig has tripped the breaker, but SD (bit 1 of register 563) is not set");
  require_tripped(breaker);
  expect_datasets_follow(breaker);
  std::vector<Counted> risen;
  if ((contacts & sd_contact) != 0) risen.push_back(Counted::sd);
  if ((contacts & sde_contact) != 0) risen.push_back(Counted::sde);
  // Where SD always reads 0 its counter may count all the same, and X may count a trip as an opening.
  before.expect(risen, {breaker.controller() == Controller::x ? Counted::opening : Counted::sd}, "a trip");
}

void reset_by_command(Breaker& breaker) {
  breaker.ensure(reset_after_sde, true);
  breaker.trip();
  require_tripped(breaker);
  await_registers(breaker.device());
  const Tally before{breaker};
  expect_obeyed(breaker, "reset-breaker", Position::open);
  before.expect({Counted::reset}, {}, "a reset");
}

void add_good_paths(Suite& suite, Controller controller) {
  const auto rule = [](std::string id, std::string text) {
    return manual_rule("Breaker control commands", std::move(id), std::move(text));
  };
  add_breaker_case(suite, "open-breaker",
                   rule("breaker-opens", "Command 904 opens the breaker, and every status register shows it"),
                   [](Breaker& breaker) { switch_to(breaker, Position::open); })
      .operations(3);
  add_breaker_case(
      suite, "close-breaker",
      rule("breaker-closes", "Command 905 closes the breaker, and every status register shows it"),
      [](Breaker& breaker) { switch_to(breaker, Position::closed); })
      .operations(3);
  add_breaker_case(suite, "operation-counters",
                   manual_rule("Counters", "operation-counters",
                               "An opening or a closing adds one to its own counters, and to no other"),
                   count_a_cycle)
      .operations(4);
  if (controller == Controller::bcm) {
    add_breaker_case(
        suite, "operation-dates",
        manual_rule("Time-stamped information", "operation-dates",
                    "The dates of the last opening, closing and coil release follow each operation"),
        date_a_cycle)
        .operations(4);
  }
  with_trip(
      add_breaker_case(suite, "trip",
                       manual_rule("Breaker status", "trip-shown",
                                   "A trip shows in every status register, and in the SD and SDE counters"),
                       show_a_trip),
      controller, 0);
  if (controller != Controller::bscm) return;
  with_trip(
      add_breaker_case(
          suite, "reset-breaker",
          rule("breaker-resets", "Command 906 resets a tripped breaker to the open position, and is counted"),
          reset_by_command),
      controller, 1);
}

}  // namespace

void require_tripped(const Breaker& breaker) {
  if (breaker.position() == Position::tripped) return;
  inconclusive(fmt::format(
      "after the rig's trip the breaker reads {}; use a rig action that trips it by an electrical fault",
      name_of(breaker.position())));
}

CaseOptions add_switching_case(Suite& suite, std::string_view name, Requirement rule, BreakerTest test) {
  const Module& module = *module_with(suite.profile(), "open-breaker");
  return suite
      .add(fmt::format("commands/{}-{}", module.name, name), std::move(rule),
           [test = std::move(test)](Device& device) { Breaker::use(device, test); })
      .effects(Effect::write | Effect::operate);
}

CaseOptions add_breaker_case(Suite& suite, std::string_view name, Requirement rule, BreakerTest test) {
  return add_switching_case(suite, name, std::move(rule), [test = std::move(test)](Breaker& breaker) {
    breaker.require_remote_control();
    test(breaker);
  });
}

void with_trip(CaseOptions options, Controller controller, unsigned orders) {
  // Closing, the trip, and afterwards either a reset by command or the opening of a breaker that stayed
  // closed.
  options.action("trip").operations(orders + 3);
  // The trip displaces a real one from the trip log or the last-trip registers.
  options.effects(Effect::write | Effect::erase | Effect::operate);
  if (controller != Controller::bscm) options.action("reset");
}

void add_breaker_cases(Suite& suite) {
  const Module* module = module_with(suite.profile(), "open-breaker");
  if (module == nullptr) return;
  add_good_paths(suite, controller_of(*module));
  add_interlock_cases(suite, *module);
}

}  // namespace mbconform::pact

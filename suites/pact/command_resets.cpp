// The resets of minima, maxima, peak demands and energies.

#include <algorithm>
#include <array>
#include <cmath>

#include "suites/pact/command_cases.hpp"

namespace mbconform::pact {
namespace {

/// Recorded values and energies are refreshed every five seconds.
constexpr Duration refresh = 6s;
constexpr unsigned power_bit = 2;
constexpr unsigned power_factor_bit = 3;
constexpr unsigned power_demand_bit = 6;
constexpr unsigned energy_bit = 9;

/// A recorded minimum or peak, and the measurement that it follows. The maximum comes from the data.
struct Recorded {
  unsigned extreme = 0;
  unsigned live = 0;
};

/// What one bit of the command resets, by one typical measurement.
struct Group {
  unsigned bit;
  std::string_view name;
  Recorded in_trip_unit;
  Recorded in_x;
  unsigned stamp_in_x;
};

constexpr std::array<Group, 10> groups{{{0, "currents", {1316, 1016}, {35379, 32028}, 35181},
                                        {1, "voltages", {1300, 1000}, {35547, 32056}, 35185},
                                        {2, "powers", {1337, 1037}, {35709, 32078}, 35189},
                                        {3, "power factors", {}, {}, 35193},
                                        {4, "harmonic distortion", {1392, 1092}, {}, 35101},
                                        {5, "peak current demand", {2204, 2200}, {32170, 32156}, 35145},
                                        {6, "peak power demand", {2225, 2224}, {32178, 32164}, 35149},
                                        {7, "frequency", {1354, 1054}, {35991, 32068}, 35197},
                                        {8, "thermal image", {}, {}, 0},
                                        {energy_bit, "energies", {}, {}, 35177}}};

struct Extreme {
  unsigned bit;
  unsigned number;
  /// 1 for a maximum, and -1 for a minimum.
  double direction;
  double value;
  double live;
};

struct Readings {
  std::vector<Extreme> extremes;
  std::map<unsigned, Values> stamps;
  /// In kWh.
  std::optional<double> energy;
  std::optional<double> cumulative_energy;
};

std::optional<double> amount_at(ModuleState& now, unsigned number) {
  const Register* row = number == 0 ? nullptr : now.row(number);
  if (row == nullptr || is_not_applicable(row->type, now.words(number))) return std::nullopt;
  return now.item(number);
}

void add_extremes(std::vector<Extreme>& extremes, ModuleState& now, unsigned bit, Recorded recorded) {
  const std::optional<double> live = amount_at(now, recorded.live);
  const std::optional<double> value = amount_at(now, recorded.extreme);
  if (!live || !value) return;
  const std::optional<WireAddress> maximum_in = now.row(recorded.extreme)->maximum_in;
  extremes.push_back({bit, recorded.extreme, maximum_in ? -1.0 : 1.0, *value, *live});
  if (!maximum_in) return;
  const unsigned number = RegisterNumber{*maximum_in}.value - now.module().offset;
  if (const std::optional<double> maximum = amount_at(now, number))
    extremes.push_back({bit, number, 1, *maximum, *live});
}

Readings take_readings(Device& device, const Module& module) {
  ModuleState now{device, module};
  const bool is_x = module.kind == "micrologic-x";
  Readings readings;
  for (const unsigned stamp : reset_stamps(now)) readings.stamps[stamp] = now.words(stamp);
  if (module.kind == "io") {
    add_extremes(readings.extremes, now, 0, {13840, 13826});
    return readings;
  }
  for (const Group& group : groups)
    add_extremes(readings.extremes, now, group.bit, is_x ? group.in_x : group.in_trip_unit);
  readings.energy = amount_at(now, is_x ? 32096 : 2000);
  if (is_x && readings.energy) *readings.energy /= 1000;
  if (is_x || module.kind == "micrologic-567")
    readings.cumulative_energy = amount_at(now, is_x ? 32124 : 2028);
  return readings;
}

/// The dates that a reset of the group renews.
std::vector<unsigned> stamps_of(const Module& module, const Group& group) {
  if (module.kind == "io") return {13850};
  if (module.kind == "micrologic-x") return {group.stamp_in_x};
  if (module.kind == "micrologic-567") return {2900 + 3 * group.bit};
  if (group.bit == energy_bit) return {3038};
  if (group.bit == 5 || group.bit == 6) return {group.bit == 5 ? 3026U : 3029U};
  return {3032, 3035};
}

bool may_clear(const Module& module, const Group& group, unsigned bit) {
  // The note on the reset dates of these units counts powers and power factors as one group.
  const bool joins_powers = module.kind != "micrologic-567" && module.kind != "micrologic-x";
  return bit == group.bit || (joins_powers && bit == power_bit && group.bit == power_factor_bit);
}

/// Whether an extreme has moved as only a reset moves it. Powers may be ranked by size, whatever their sign.
bool has_receded(const Extreme& old, double value) {
  const bool by_value = old.direction * (value - old.value) < 0;
  const bool by_size = old.direction * (std::abs(value) - std::abs(old.value)) < 0;
  return by_value && (by_size || (old.bit != power_bit && old.bit != power_demand_bit));
}

/// What is wrong after a reset of one group; empty if nothing is.
std::string judge(const Module& module, const Group& group, const Readings& before, const Readings& after) {
  const std::vector<unsigned> renewed = stamps_of(module, group);
  for (const auto& [number, stamp] : before.stamps) {
    const bool is_due = std::ranges::count(renewed, number) > 0;
    // Of A/E/P/H and Active units the manual names these dates, but not what each one follows.
    const bool is_tied_to_a_group = number < 3026 || number > 3038;
    if (is_due == (after.stamps.at(number) == stamp) && (is_due || is_tied_to_a_group)) {
      return fmt::format("the reset date in {} {}", number + module.offset,
                         is_due ? "is still the old one" : "of another group has changed");
    }
  }
  for (const Extreme& old : before.extremes) {
    const auto now = std::ranges::find(after.extremes, old.number, &Extreme::number);
    if (now == after.extremes.end()) continue;
    // A live measurement may touch its old extreme again, but hardly from this far.
    const auto is_far_from = [&](double live) {
      return std::abs(old.value - live) > 0.1 * std::abs(live) + 2;
    };
    if (old.bit == group.bit && now->value == old.value && old.value != 0 && is_far_from(old.live) &&
        is_far_from(now->live)) {
      return fmt::format("register {} still holds {:.9g}, while the measurement is {:.9g}",
                         old.number + module.offset, old.value, now->live);
    }
    if (!may_clear(module, group, old.bit) && has_receded(old, now->value))
      return fmt::format("register {} of another group went from {:.9g} to {:.9g}", old.number, old.value,
                         now->value);
  }
  // More than any breaker carries between the two readings.
  constexpr double telling_energy = 200;
  if (before.energy && after.energy && std::abs(*before.energy) > telling_energy &&
      (group.bit == energy_bit) != (std::abs(*after.energy) < std::abs(*before.energy) / 2))
    return fmt::format("the active energy went from {:.0f} to {:.0f} kWh", *before.energy, *after.energy);
  if (before.cumulative_energy && after.cumulative_energy &&
      *after.cumulative_energy < *before.cumulative_energy)
    return "the cumulative energy, which cannot be reset, has gone down";
  return {};
}

bool has_group(const Profile& profile, const Command& command, const Group& group) {
  if (command.parameters.empty() || profile.tags.contains("nw-a") || profile.tags.contains("active-a") ||
      profile.tags.contains("nsx-a"))
    return group.bit == 0;
  if (group.bit == 8) return profile.tags.contains("motor");
  if (profile.tags.contains("nw-e") && (group.bit == 4 || group.bit == 7)) return false;
  if (profile.tags.contains("nw-p") && group.bit == 4) return false;
  return (command.parameters.front().mask.value() >> group.bit & 1U) != 0;
}

void reset_each_group(Device& device, Target target) {
  const Module& module = *target.module;
  CommandFixture fixture = target.set_up(device);
  device.wait(refresh);
  Readings before = take_readings(device, module);
  for (const Group& group : groups) {
    if (!has_group(device.profile(), *target.command, group)) continue;
    Call call = fixture.minimal_call();
    const std::string name{module.kind == "io" ? "temperatures" : group.name};
    if (!target.command->parameters.empty())
      call.set(target.command->parameters.front(), {low_word(1U << group.bit)});
    const Result result = fixture.expect_accepted(call, "the " + name);
    device.wait(refresh);
    Readings after = take_readings(device, module);
    if (const std::string wrong = judge(module, group, before, after); !wrong.empty())
      fail(fmt::format("after a reset of the {}, {}", name, wrong),
           result.evidence("a reset of that group alone"));
    before = std::move(after);
  }
}

}  // namespace

bool add_reset_case(Suite& suite, Target target) {
  if (target.command->name != "reset-min-max") return false;
  suite
      .add(target.case_name(),
           target.effect_rule(
               "The command resets only the values that it selects, and records the date of the reset"),
           [=](Device& device) { reset_each_group(device, target); })
      .effects(target.command->effects);
  return true;
}

}  // namespace mbconform::pact

// The settings whose range the register map cannot state: it depends on the rating, or can be read two ways.

#include <algorithm>

#include "suites/kit/findings.hpp"
#include "suites/kit/stops.hpp"
#include "suites/mapped/setting_area.hpp"
#include "suites/mb3/manual.hpp"

namespace mbconform::mb3 {
namespace {

constexpr unsigned undervoltage_dropout = 1014;
constexpr unsigned overcurrent_pickup = 1036;
constexpr unsigned power_pickups[] = {1052, 1056, 1060, 1064};
constexpr unsigned harmonic_pickups[] = {1068, 1072, 1076, 1080};

/// One way to read a row of 4.4, in raw values.
struct RangeReading {
  double min = 0;
  double max = 0;
  std::vector<double> defaults;
};

unsigned rated_amperes(Device& device) {
  constexpr unsigned ratings[] = {10, 16, 20, 25, 32, 40, 50, 63, 80, 100, 125};
  const std::uint16_t code = read_register(device, rated_current);
  if (code >= std::size(ratings))
    inconclusive(fmt::format("cannot be graded, as the rated current has the unknown code {}", code));
  return ratings[code];
}

/// The widest first.
std::vector<RangeReading> readings_of(Device& device, unsigned address) {
  // 215.06 V is printed. The overvoltage dropout starts 2% above 220 V, and 2% below is 215.6 V.
  if (address == undervoltage_dropout) return {{17600, 21560, {19800}}, {17600, 21506, {19800}}};
  if (address == overcurrent_pickup) {
    const double rating = 100.0 * rated_amperes(device);
    return {{100, rating, {rating}}};
  }
  // These are in tenths, and their bounds are printed without a decimal: as whole units, or as raw values.
  if (std::ranges::count(power_pickups, address) > 0) return {{10, 4800, {1100}}, {1, 480, {110}}};
  return {{10, 10000, {1000}}, {1, 1000, {100, 1000}}};
}

std::vector<const Register*> open_rows(const Profile& profile) {
  std::vector<const Register*> rows = mapped::rows_in(profile, mapped::holds_settings);
  std::erase_if(rows, [](const Register* row) { return !has_open_range(*row); });
  return rows;
}

void expect_open_defaults(Device& device) {
  kit::require_factory_settings(device);
  kit::Findings findings;
  for (const Register* row : open_rows(device.profile())) {
    const double found = device.read(row->span).front();
    std::set<double> defaults;
    for (const RangeReading& reading : readings_of(device, row->span.first.value))
      defaults.insert(reading.defaults.begin(), reading.defaults.end());
    if (defaults.contains(found)) continue;
    const Register listed{.span = row->span, .name = row->name, .values = {defaults.begin(), defaults.end()}};
    const mapped::Item item{&listed, row->span};
    findings.check([&] { return item.describe(); },
                   [&] { fail(fmt::format("expected {}, got {}", item.describe_limits(), found)); });
  }
  findings.conclude();
}

using BoundsCheck = void (*)(mapped::SettingArea&, Function, const mapped::Item&);

/// Gives `check` each row with the widest range whose upper bound the device takes.
void try_open_ranges(Device& device, BoundsCheck check) {
  kit::Findings findings;
  for (const Register* stated : open_rows(device.profile())) {
    mapped::SettingArea settings{device, {Table::holding, stated->span.first - 1, 3}};
    const std::vector<RangeReading> readings = readings_of(device, stated->span.first.value);
    Register row = *stated;
    const mapped::Item item{&row, row.span};
    row.range = {readings.back().min, readings.front().max};
    if (!settings.can_put_back(item)) continue;
    const auto reading =
        std::find_if(readings.begin(), readings.end() - 1, [&](const RangeReading& candidate) {
          return settings.is_taken(Function::write_register, item, candidate.max);
        });
    row.range = {reading->min, reading->max};
    if (readings.size() > 1) device.note_reading("the range of " + item.describe(), item.describe_limits());
    for (const Function function : {Function::write_register, Function::write_registers})
      findings.check([&] { return item.describe(); }, [&] { check(settings, function, item); });
    settings.put_back(Function::write_register, item);
  }
  findings.conclude();
}

}  // namespace

bool has_open_range(const Register& row) {
  const unsigned address = row.span.first.value;
  return row.span.table == Table::holding &&
         (address == undervoltage_dropout || address == overcurrent_pickup ||
          std::ranges::count(power_pickups, address) > 0 ||
          std::ranges::count(harmonic_pickups, address) > 0);
}

void add_open_range_cases(Suite& suite) {
  suite.add("settings/open-range-defaults",
            manual_rule("4.4", "setting-default", "A new device holds the stated factory defaults"),
            expect_open_defaults);
  suite
      .add("settings/open-ranges-at-bounds",
           manual_rule("4.4", "setting-in-range",
                       "A setting accepts each bound of its range, reads back as written, and changes no "
                       "other setting"),
           [](Device& device) {
             try_open_ranges(device,
                             [](mapped::SettingArea& area, Function function, const mapped::Item& item) {
                               for (const double number : item.values_at_bounds())
                                 area.expect_taken(function, item, number);
                             });
           })
      .effects(any_change);
  suite
      .add("settings/open-ranges-past-bounds",
           manual_rule("2.5 and 4.4", "setting-out-of-range",
                       "A value outside a setting's range is refused, and changes nothing"),
           [](Device& device) {
             try_open_ranges(device,
                             [](mapped::SettingArea& area, Function function, const mapped::Item& item) {
                               for (const double number : item.values_past_bounds())
                                 area.expect_kept_out(function, item, number);
                             });
           })
      .effects(any_change);
}

}  // namespace mbconform::mb3

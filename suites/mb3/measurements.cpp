// The scales of the measurements, as far as they show against each other.

#include <algorithm>

#include "suites/mb3/manual.hpp"

namespace mbconform::mb3 {
namespace {

/// Wide enough for a load that changes between two samples, and too narrow for a misplaced decimal.
constexpr double widest_ratio = 3;
/// Below this, the last digit of the power is too coarse.
constexpr double least_voltamperes = 100;

void expect_power_from_its_factors(Device& device) {
  std::string finding;
  for (int tries = 0; tries < 3; ++tries, device.wait(2s)) {
    const double volts = read_register(device, 12) / 100.0;
    const double amperes = read_register(device, 20) / 100.0;
    const double voltamperes = read_register(device, 33) * 10.0;
    const double less = std::min(volts * amperes, voltamperes);
    const double more = std::max(volts * amperes, voltamperes);
    // With three wires, a phase may show no voltage or power of its own.
    if (less == 0 || more < least_voltamperes) skip("phase A shows no load of 100 VA or more");
    if (more <= widest_ratio * less) return;
    finding = fmt::format("phase A shows {} V and {} A, but {} VA", volts, amperes, voltamperes);
  }
  fail(finding);
}

}  // namespace

void add_measurement_cases(Suite& suite) {
  suite
      .add("data/power-agrees",
           manual_rule("4.2", "scales",
                       "Voltage, current and apparent power are in hundredths of V, A and kVA"),
           expect_power_from_its_factors)
      .only_if(!suite.profile().tags.contains("1p"),
               "4.1 says that the type with one pole measures no voltage");
}

}  // namespace mbconform::mb3

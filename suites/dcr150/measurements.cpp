// The scaling of measurements, as far as they bear each other out, and the energy counters.

#include <cmath>

#include "suites/dcr150/relay.hpp"

namespace mbconform::dcr150 {
namespace {

constexpr Span energy_registers{Table::holding, WireAddress{0}, 6};
constexpr std::string_view energy_step = "energy counters";
/// A live load moves between two reads, so only a mismatch that lasts counts.
constexpr int attempts = 5;

/// An amount, and what other measurements make of it. Below `least`, noise could explain a difference.
struct Comparison {
  std::string name;
  double shown = 0;
  double implied = 0;
  double least = 0;

  bool is_telling() const { return std::max(std::abs(shown), std::abs(implied)) >= least; }
  /// The manual gives no accuracy or sign convention. A wrong scale is off by ten or more.
  bool agrees() const {
    return std::abs(shown) <= 3 * std::abs(implied) && std::abs(implied) <= 3 * std::abs(shown);
  }
};

/// Current and voltage lie first among both the protection's measurements and the metered ones.
std::vector<Comparison> compare_measurements(Device& device) {
  const auto amount_at = [&](unsigned address) {
    const Register* row = device.profile().register_at(WireAddress{address}, Table::input);
    if (row == nullptr) skip(fmt::format("the profile has no input register 0x{:04X}", address));
    return read_amount(device, *row);
  };
  const double current = amount_at(0x0100);
  const double voltage = amount_at(0x0102);
  std::vector<Comparison> comparisons{{"the protection's current in A", amount_at(0), current, 50},
                                      {"the protection's voltage in V", amount_at(2), voltage, 50}};
  if (const Register* power = row_named(device.profile(), "metered power W"))
    comparisons.push_back({"the power in kW", read_amount(device, *power), current * voltage / 1000, 50});
  std::erase_if(comparisons, [](const Comparison& comparison) { return !comparison.is_telling(); });
  return comparisons;
}

void expect_measurements_agree(Device& device) {
  for (int attempt = 1;; ++attempt) {
    const std::vector<Comparison> comparisons = compare_measurements(device);
    if (comparisons.empty())
      skip("the measured current and voltage are too low for this test; inject at least 50 A or 50 V");
    const auto odd = std::ranges::find_if_not(comparisons, &Comparison::agrees);
    if (odd == comparisons.end()) return;
    if (attempt == attempts) {
      fail(fmt::format("expected {} to be near {:.3f}, by the metered current and voltage, got {:.3f}",
                       odd->name, odd->implied, odd->shown));
    }
    device.wait(1s);
  }
}

std::int64_t counter_in(const Values& words, std::size_t index) {
  return std::int64_t{words[2 * index]} << 16 | words[2 * index + 1];
}

Exchange write_counters(Device& device, const Values& words) {
  return device.ask(request::write(Function::write_registers, energy_registers, words));
}

void preset_energy(Device& device) {
  // Each total is the sum, and each count fits the 24 bits of the floats that the relay keeps.
  const Values presets[] = {{0x0012, 0x3456, 0x0034, 0x9678, 0x0046, 0xCACE},
                            {0x0021, 0xC321, 0x0005, 0x1007, 0x0026, 0xD328}};
  const Values earlier = device.read(energy_registers);
  device.wait(2s);
  const Values found = device.read(energy_registers);
  // The counters run on meanwhile.
  std::int64_t leeway = 2;
  for (std::size_t index = 0; index < energy_registers.count / 2; ++index)
    leeway += std::abs(counter_in(found, index) - counter_in(earlier, index));
  if (const Register* power = row_named(device.profile(), "metered power W"))
    leeway += std::llround(std::abs(read_amount(device, *power)) * scale * 2 / 3600);

  device.journal().undo_later({std::string{energy_step}, found});
  for (const Values& preset : presets) {
    const Instant before = device.now();
    const Exchange exchange = write_counters(device, preset);
    expect(exchange).served();
    const Values stored = device.read(energy_registers);
    const std::int64_t most = leeway * (1 + (device.now() - before) / 1s);
    for (std::size_t index = 0; index < energy_registers.count / 2; ++index) {
      if (std::abs(counter_in(stored, index) - counter_in(preset, index)) <= most) continue;
      fail(fmt::format("expected the counter at {} to read {}, plus or minus {}, got {}", 2 * index,
                       counter_in(preset, index), most, counter_in(stored, index)),
           exchange.evidence());
    }
  }
}

}  // namespace

bool undo_energy_step(Device& device, const UndoStep& step) {
  if (step.name != energy_step || step.data.size() != energy_registers.count) return false;
  // A relay that refuses this has refused the preset too.
  const Exchange exchange = write_counters(device, step.data);
  if (!exchange.is_answered()) expect(exchange).served();
  return true;
}

void add_measurement_cases(Suite& suite) {
  suite.add("data/measurements-agree",
            model_rule(6, "measurement-scale",
                       "Measurements are signed, scaled by 1000 and sent high word first, so those of one "
                       "quantity agree, and the power is the product of current and voltage",
                       Level::should),
            expect_measurements_agree);
  suite
      .add("data/energy-preset", model_rule(7, "energy-preset", "Function 16 sets the energy counters"),
           preset_energy)
      .effects(Effect::write | Effect::erase);
}

}  // namespace mbconform::dcr150

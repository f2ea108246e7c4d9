// The two datasets: they can be read whole, and they repeat what the modules' own registers hold.

#include <algorithm>
#include <cmath>

#include "harness/api/outcome.hpp"
#include "suites/kit/register_findings.hpp"
#include "suites/pact/rows.hpp"

namespace mbconform::pact {
namespace {

/// A little more than the slowest refresh of a measurement.
constexpr Duration refresh = 6s;
constexpr int rounds = 4;

/// Consecutive values of the standard dataset, and where the trip units other than MicroLogic X have them.
struct Origin {
  unsigned dataset;
  unsigned trip_unit;
  unsigned values;
  unsigned dataset_stride = 2;
  unsigned trip_unit_stride = 1;
};

constexpr Origin origins[] = {
    {32028, 1016, 6}, {32042, 1616, 5},       {32056, 1000, 6},       {32068, 1054, 1},
    {32070, 1654, 1}, {32072, 1034, 12},      {32096, 2000, 7, 4, 4}, {32124, 2028, 2, 4, 2},
    {32156, 2200, 4}, {32164, 2224, 3, 2, 6}, {32194, 1600, 6},       {32206, 1046, 8},
    {32222, 1092, 9},
};

struct Unit {
  std::string base;
  double factor = 1;
};

Unit unit_of(const Register& row) {
  if (row.unit.starts_with('%')) return {"", 0.01 / row.scale};
  if (row.unit.starts_with('k')) return {row.unit.substr(1), 1000 / row.scale};
  return {row.unit, 1 / row.scale};
}

const Register* namesake(const Module& module, const Register& row) {
  for (const Register* other : readable_rows(module)) {
    if (other->name == row.name && other->span.first != row.span.first &&
        unit_of(*other).base == unit_of(row).base)
      return other;
  }
  return nullptr;
}

/// The trip unit's own register behind a value of the standard dataset, or null.
const Register* origin_of(const Profile& profile, const Register& row) {
  const auto unit = std::ranges::find_if(
      profile.modules, [](const auto& module) { return module->kind.starts_with("micrologic"); });
  if (unit == profile.modules.end()) return nullptr;
  const unsigned number = RegisterNumber{row.span.first}.value;
  if ((*unit)->kind == "micrologic-x") {
    constexpr unsigned average_voltages = 32134;
    const bool is_average_voltage = number == average_voltages || number == average_voltages + 2;
    return is_average_voltage ? row_at(**unit, 21013 + number - average_voltages) : namesake(**unit, row);
  }
  for (const Origin& origin : origins) {
    if (number < origin.dataset || number >= origin.dataset + origin.values * origin.dataset_stride) continue;
    return row_at(**unit, origin.trip_unit +
                              (number - origin.dataset) / origin.dataset_stride * origin.trip_unit_stride);
  }
  return nullptr;
}

/// The values that a register has shown, in its base unit.
struct Seen {
  const Register* row;
  double low = HUGE_VAL;
  double high = -HUGE_VAL;

  bool has_any() const { return low <= high; }
  double step() const { return row->type == DataType::float32 ? 0 : unit_of(*row).factor; }
  std::string describe() const {
    return has_any() ? fmt::format("{:g} {}", high, unit_of(*row).base) : "\"not applicable\"";
  }
};

struct Pair {
  Seen copy;
  Seen source;

  /// Conventions for the sign of a power factor differ, and some demand registers have no sign.
  bool ignores_sign() const {
    return copy.row->name.find("power factor") != std::string::npos || copy.row->name.ends_with("demand");
  }

  /// False if the device refuses one of the two.
  bool sample(Device& device) {
    for (Seen* seen : {&copy, &source}) {
      const std::optional<Values> words = read_row(device, *seen->row);
      if (!words) return false;
      const std::optional<double> amount = amount_in(*seen->row, *words);
      if (!amount) continue;
      const double value = (ignores_sign() ? std::abs(*amount) : *amount) * unit_of(*seen->row).factor;
      seen->low = std::min(seen->low, value);
      seen->high = std::max(seen->high, value);
    }
    return true;
  }

  bool is_comparable() const {
    if (!source.has_any()) return false;
    const double raw_value = source.high / unit_of(*copy.row).factor;
    if (raw_value > copy.row->range.max.value_or(HUGE_VAL) ||
        raw_value < copy.row->range.min.value_or(-HUGE_VAL))
      return false;
    return copy.has_any() || !copy.row->properties.may_be_unavailable;
  }

  bool agrees() const {
    const bool is_energy = unit_of(*copy.row).base.ends_with('h');
    const double slack = copy.step() + source.step() + (is_energy ? 0 : 0.01 * std::abs(source.high)) + 1e-6;
    return copy.low <= source.high + slack && source.low <= copy.high + slack;
  }
};

/// The manual admits that this firmware gives most legacy energies 1000 times too large.
bool has_inflated_energies(Device& device) {
  const Module* module = module_of_kind(device.profile(), "bscm-sl");
  const Register* revision = module == nullptr ? nullptr : row_at(*module, 19628);
  return revision != nullptr && decode_text(read_row(device, *revision).value_or(Values{})) == "001.000.000";
}

std::vector<Pair> pairs_of(const Profile& profile, const Module& dataset) {
  const Module* standard = module_of_kind(profile, "standard-dataset");
  std::vector<Pair> pairs;
  for (const Register* row : readable_rows(dataset)) {
    if (row->type == DataType::bits || standard == nullptr) continue;
    const Register* in_standard = standard == &dataset ? row : namesake(*standard, *row);
    if (in_standard == nullptr) continue;
    const Register* origin = origin_of(profile, *in_standard);
    if (const Register* source = origin != nullptr ? origin : in_standard; source != row)
      pairs.push_back({{row}, {source}});
  }
  return pairs;
}

void expect_measurements_agree(Device& device, const Module& dataset) {
  std::vector<Pair> suspects = pairs_of(device.profile(), dataset);
  if (has_inflated_energies(device)) {
    std::erase_if(suspects,
                  [](const Pair& pair) { return pair.copy.row->properties.is_too_large_in_old_firmware; });
  }
  unsigned compared = 0;
  for (int round = 0; round < rounds && !suspects.empty(); ++round) {
    if (round > 0) device.wait(refresh);
    std::vector<Pair> left;
    for (Pair& pair : suspects) {
      if (!pair.sample(device) || !pair.is_comparable()) continue;
      compared += round == 0 ? 1 : 0;
      if (!pair.agrees()) left.push_back(pair);
    }
    suspects = std::move(left);
  }
  kit::RegisterFindings findings;
  for (const Pair& pair : suspects) {
    findings.add(*pair.copy.row,
                 fmt::format("{}, but register {} has {}", pair.copy.describe(),
                             RegisterNumber{pair.source.row->span.first}.value, pair.source.describe()));
  }
  findings.fail_if_any("different from the trip unit's value at every read");
  if (compared == 0)
    inconclusive("no measurement is available in both the dataset and the trip unit; power the trip unit");
  device.note(fmt::format("{} values compared", compared));
}

/// Bits of a module's register, and where the datasets have them.
struct StatusOrigin {
  std::string_view module;
  unsigned source;
  unsigned mask;
  unsigned shift;
  unsigned standard;
  unsigned legacy;
};

constexpr StatusOrigin status_origins[] = {
    {"bscm", 563, 0x07, 0, 32001, 12001},           {"bscm-sl", 563, 0x07, 0, 32001, 12001},
    {"bcm-ulp", 661, 0x2D, 0, 32001, 12001},        {"micrologic-active", 661, 0x2D, 0, 32001, 12001},
    {"standard-dataset", 32001, 0x05, 0, 0, 12001}, {"io1", 14599, 0x3F, 0, 32003, 12002},
    {"io1", 14601, 0x07, 6, 32003, 12002},          {"io2", 14599, 0x3F, 0, 32005, 12003},
    {"io2", 14601, 0x07, 6, 32005, 12003},
};

/// The bits of a status word that can be relied on: its quality register, where it has one, precedes it.
unsigned valid_bits(Device& device, const Register& row, std::uint16_t status) {
  constexpr unsigned all_invalid = 0x8000;
  if ((status & all_invalid) != 0) return 0;
  const Register* quality = device.profile().register_at(row.span.first - 1);
  if (quality == nullptr || !quality->name.ends_with("quality")) return 0xFFFF;
  return read_row(device, *quality).value_or(Values{0}).front();
}

void expect_status_agrees(Device& device) {
  kit::RegisterFindings findings;
  bool has_compared = false;
  for (const StatusOrigin& origin : status_origins) {
    if (!device.bench().is_fitted(origin.module)) continue;
    const Module* module = device.profile().module(origin.module);
    const Register* source = module == nullptr ? nullptr : row_at(*module, origin.source);
    for (const unsigned number : {origin.standard, origin.legacy}) {
      const Register* copy =
          number == 0 ? nullptr : device.profile().register_at(RegisterNumber{number}.address());
      for (int round = 1; source != nullptr && copy != nullptr && round <= rounds; ++round) {
        const std::uint16_t own = read_registers(device, source->span).front();
        const std::uint16_t shown = read_registers(device, copy->span).front();
        const unsigned mask = (origin.mask & valid_bits(device, *source, own)) << origin.shift &
                              valid_bits(device, *copy, shown);
        has_compared = has_compared || mask != 0;
        if (((unsigned{own} << origin.shift ^ shown) & mask) == 0) break;
        if (round == rounds) {
          findings.add(*copy, fmt::format("0x{:04X}, but register {} has 0x{:04X}", shown,
                                          RegisterNumber{source->span.first}.value, own));
        }
        device.wait(2s);
      }
    }
  }
  findings.fail_if_any("different from the module's value at every read");
  if (!has_compared) skip("no status bit is valid in both the dataset and a module");
}

void expect_served(const Device& device, const Exchange& exchange) {
  if (exchange.exception() == ExceptionCode::illegal_address &&
      device.profile().older_firmware.lacks_registers)
    not_applicable("this firmware lacks some of the registers, as the profile allows");
  expect(exchange).served();
}

void expect_read(Device& device, unsigned first, unsigned count) {
  expect_served(device, device.ask(request::read(RegisterNumber{first}.span(count))));
}

void read_standard_dataset(Device& device) {
  expect_read(device, 32000, 124);
  expect_read(device, 32124, 118);
  // The example's third request runs past the end that the text gives.
  const Exchange to_the_end = device.ask(request::read(RegisterNumber{32242}.span(100)));
  const Exchange as_printed = device.ask(request::read(RegisterNumber{32340}.span(96)));
  if (!as_printed.is_served()) expect_served(device, to_the_end);
  device.note_reading("the third read of the standard dataset",
                      as_printed.is_served() ? "32340 to 32435 is served" : "it ends at 32341");
}

void read_at_the_limit(Device& device) {
  const unsigned limit = device.profile().limits.read_registers;
  // An odd count starts with a reserved register, so that no value is split.
  expect_read(device, 32028 - limit % 2, limit);
}

/// Only the datasets have that many registers in a row. Their chapters know no limit, so this is a warning.
void read_beyond_the_limit(Device& device) {
  const Exchange exchange =
      device.ask(request::read(RegisterNumber{32027}.span(device.profile().limits.read_registers + 1)));
  if (!exchange.is_answered() || !exchange.exception()) expect(exchange).missed("an exception");
}

}  // namespace

void add_dataset_cases(Suite& suite) {
  const Profile& profile = suite.profile();
  const Module* standard = module_of_kind(profile, "standard-dataset");
  const Module* legacy = module_of_kind(profile, "legacy-dataset");
  if (standard == nullptr) return;
  const bool has_legacy = legacy != nullptr && !readable_rows(*legacy).empty();
  const bool is_limited = profile.limits.read_registers == 52;
  const std::string limited = "MicroLogic E limits a read to 52 registers";
  const Requirement agrees = manual_rule("Modbus programming recommendations", "dataset-agrees",
                                         "A dataset repeats the values of the modules' own registers");
  for (const Module* dataset : {standard, has_legacy ? legacy : nullptr}) {
    if (dataset == nullptr) continue;
    suite.add("data/" + dataset->name + "-agrees", agrees,
              [dataset](Device& device) { expect_measurements_agree(device, *dataset); });
  }
  if (has_legacy || module_of_kind(profile, "io") != nullptr)
    suite.add("data/dataset-status-agrees", agrees, expect_status_agrees);
  suite
      .add("data/standard-dataset-whole",
           manual_rule("Standard dataset: readout examples", "standard-dataset-whole",
                       "Three requests read the whole standard dataset"),
           read_standard_dataset)
      .only_if(!is_limited, limited);
  if (has_legacy) {
    suite
        .add("data/legacy-dataset-whole",
             manual_rule("Legacy dataset: readout examples", "legacy-dataset-whole",
                         "One request reads the whole legacy dataset"),
             [](Device& device) { expect_read(device, 12000, 114); })
        .only_if(!is_limited, limited);
  }
  suite.add("data/longest-read",
            manual_rule("Modbus functions: read functions", "longest-read",
                        "One request reads 125 registers, or 52 with MicroLogic E"),
            read_at_the_limit);
  if (is_limited) {
    suite.add("data/read-of-53-registers",
              manual_rule("Modbus functions: read functions", "read-limit",
                          "MicroLogic E serves no more than 52 registers at once", Level::should),
              read_beyond_the_limit);
  }
}

}  // namespace mbconform::pact

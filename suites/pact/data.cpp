// Each module's register tables: the registers exist, keep their ranges, and refuse direct writes.

#include <algorithm>

#include "suites/kit/register_findings.hpp"
#include "suites/pact/rows.hpp"

namespace mbconform::pact {
namespace {

void expect_module_readable(Device& device, const Module& module, Table table) {
  expect_readable(device, readable_rows(module), table,
                  [&](const Register& row) { return is_doubtful(module, row); });
}

Rows checkable_rows(const Module& module) {
  Rows rows = readable_rows(module);
  std::erase_if(rows,
                [&](const Register* row) { return !has_checkable_value(*row) || is_doubtful(module, *row); });
  return rows;
}

bool is_read_only(const Profile& profile, const Register& row) {
  // Were it obeyed, the last simple command of an output or an application would be carried out again.
  if (row.name.find("simple command") != std::string::npos) return false;
  for (unsigned offset = 0; offset < row.span.count; ++offset) {
    for (const auto& module : profile.modules) {
      const Register* other = module->register_at(row.span.first + offset);
      if (other != nullptr && other->access == RegisterAccess::read_and_write) return false;
    }
    const Register* first = profile.register_at(row.span.first + offset);
    if (first == nullptr || first->access == RegisterAccess::none) return false;
  }
  return true;
}

void expect_writes_refused(Device& device, const Module& module) {
  // A refusal proves nothing if the device refuses every write. This one starts no command.
  const Exchange control =
      device.ask(request::write(Function::write_registers, RegisterNumber{8006}.span(), {0}));
  if (!control.is_served()) prepare(device, {*module_with(device.profile(), "get-time"), "get-time"});

  Rows rows = readable_rows(module);
  std::erase_if(rows, [&](const Register* row) {
    return is_doubtful(module, *row) || !is_read_only(device.profile(), *row);
  });
  schneider::expect_writes_refused(device, rows);
}

const Register* system_type_of(const Module& module) {
  if (!module.kind.starts_with("micrologic")) return nullptr;
  return row_at(module, module.kind == "micrologic-x" ? 8163 : 3314);
}

void expect_no_neutral_values(Device& device, const Module& module) {
  const std::uint16_t system = read_registers(device, system_type_of(module)->span).front();
  const bool is_x = module.kind == "micrologic-x";
  Rows rows;
  if (system == 30 || system == 31) {
    for (unsigned phase = 0; phase < 3; ++phase)
      rows.push_back(row_at(module, is_x ? 32062 + 2 * phase : 1003 + phase));
  }
  if (system == 31 || system == 40) rows.push_back(row_at(module, is_x ? 32034 : 1019));
  std::erase(rows, nullptr);
  if (rows.empty()) skip(fmt::format("system type {} has every neutral value", system));
  kit::RegisterFindings findings;
  for (const Register* row : rows) {
    const Values words = read_registers(device, row->span);
    if (amount_in(*row, words))
      findings.add(*row, fmt::format("{} with system type {}", describe(words), system));
  }
  findings.fail_if_any("with a value for a neutral that is not measured");
}

Extremes extremes_of(const Module& module) {
  Extremes pairs;
  for (const Register* row : readable_rows(module)) {
    const unsigned number = RegisterNumber{row->span.first}.value;
    const bool is_signed_power = module.kind == "micrologic-567" && number >= 1334 && number <= 1341;
    const Register* maximum = row->maximum_in   ? module.register_at(*row->maximum_in)
                              : is_signed_power ? row_at(module, number + 300)
                                                : nullptr;
    if (maximum != nullptr) pairs.emplace_back(row, maximum);
  }
  return pairs;
}

void add_module_cases(Suite& suite, const Module& module) {
  const std::string prefix = "data/" + module.name;
  const Requirement readable = manual_rule("Modbus functions: read functions", "registers-read",
                                           "Functions 03 and 04 read every documented register");
  suite.add(prefix + "-fc03-reads", readable,
            [&module](Device& device) { expect_module_readable(device, module, Table::holding); });
  suite.add(prefix + "-fc04-reads", readable,
            [&module](Device& device) { expect_module_readable(device, module, Table::input); });
  if (!checkable_rows(module).empty()) {
    suite.add(prefix + "-in-range",
              manual_rule("Modbus data types", "register-range",
                          "A register holds a value of its type within its range, or \"not applicable\""),
              [&module](Device& device) { expect_in_range(device, checkable_rows(module), manual.dates); });
  }
  if (system_type_of(module) != nullptr && suite.profile().tags.contains("3-pole")) {
    suite.add(prefix + "-no-neutral",
              manual_rule(
                  "Modbus data types: notes", "no-neutral",
                  "A measurement that needs a neutral which the system type lacks reads \"not applicable\""),
              [&module](Device& device) { expect_no_neutral_values(device, module); });
  }
  if (!extremes_of(module).empty()) {
    suite.add(prefix + "-minimum-below-maximum",
              manual_rule("Minimum and maximum values of real-time measurements", "minimum-maximum",
                          "The recorded minimum of a measurement does not exceed its maximum"),
              [&module](Device& device) { expect_minima_below_maxima(device, extremes_of(module)); });
  }
  suite
      .add(prefix + "-read-only",
           manual_rule("Command interface: overview", "no-direct-write",
                       "A register that is not marked for direct writing refuses functions 06 and 16"),
           [&module](Device& device) { expect_writes_refused(device, module); })
      .effects(Effect::write)
      .only_if(module_with(suite.profile(), "get-time") != nullptr, "the profile has no harmless command");
}

}  // namespace

void add_data_cases(Suite& suite) {
  for (const auto& module : suite.profile().modules) {
    if (!readable_rows(*module).empty()) add_module_cases(suite, *module);
  }
  add_dataset_cases(suite);
}

}  // namespace mbconform::pact

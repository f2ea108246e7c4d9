// Each module's register tables: the registers exist, keep their ranges, and refuse direct writes.

#include <algorithm>
#include <cmath>

#include "suites/pact/rows.hpp"

namespace mbconform::pact {
namespace {

/// A little more than the slowest refresh of a measurement.
constexpr Duration refresh = 6s;

/// Values are live, so a row differs only if function 03 sees it stand still around function 04, each time.
void find_differences(Device& device, const RowValues& inputs, Findings& findings) {
  constexpr int attempts = 3;
  Rows rows;
  rows.reserve(inputs.values.size());
  for (const auto& [row, words] : inputs.values) rows.push_back(row);
  for (const auto& [row, words] : read_rows(device, rows).values) {
    if (words == inputs.values.at(row)) continue;
    for (int attempt = 1; attempt <= attempts; ++attempt) {
      const std::optional<Values> before = read_row(device, *row);
      const RowValues input = read_rows(device, {row}, Table::input);
      if (!before || input.values.empty() || input.values.at(row) == before ||
          read_row(device, *row) != before)
        break;
      if (attempt == attempts)
        findings.add(*row, fmt::format("{}, but function 03 reads {}", describe(input.values.at(row)),
                                       describe(*before)));
    }
  }
}

void expect_readable(Device& device, const Module& module, Table table) {
  const RowValues snapshot = read_rows(device, readable_rows(module), table);
  Findings findings;
  unsigned lacking = 0;
  bool refuses_doubtful = false;
  for (const auto& [row, exchange] : snapshot.refused) {
    if (is_doubtful(module, *row)) {
      refuses_doubtful = true;
    } else if (device.profile().older_firmware.lacks_registers &&
               exchange.exception() == ExceptionCode::illegal_address) {
      ++lacking;
    } else {
      findings.add(*row, exchange.describe_result());
    }
  }
  if (refuses_doubtful) device.note_reading("registers whose printed place is in doubt", "some are refused");
  if (table == Table::input) find_differences(device, snapshot, findings);
  findings.fail_if_any("not read as documented");
  if (snapshot.values.empty())
    skip("this firmware has none of the module's registers, as the profile allows");
  if (lacking > 0) device.note(fmt::format("this firmware lacks {} values, as the profile allows", lacking));
}

bool is_date(DataType type) {
  return type == DataType::date || type == DataType::xdate || type == DataType::datetime ||
         type == DataType::ulp_date;
}

/// The range of a register that only some configurations use says nothing about the others.
bool has_firm_range(const Register& row) {
  for (const std::string_view condition :
       {"valid for", "valid only", "valid while", "meaningful on", "unstated"}) {
    if (row.note.find(condition) != std::string::npos) return false;
  }
  return row.range.min || row.range.max;
}

bool has_checkable_value(const Register& row) {
  return is_date(row.type) || row.type == DataType::float32 || row.type == DataType::mod10000 ||
         (is_number(row.type) && has_firm_range(row));
}

std::string flaw_of_date(DataType type, const Values& words) {
  // What the stamp of something that never happened holds is not stated, and DATETIME has a month 0 for it.
  const bool is_unset = is_not_applicable(type, words) ||
                        std::ranges::count(words, 0xFFFF) == std::ssize(words) ||
                        (type == DataType::datetime ? (words[1] & 0x0F00U) == 0 : words[0] == 0);
  return is_unset || decode_time(type, words) ? "" : describe(words) + " is no date";
}

/// Empty if the item is legal.
std::string flaw_of(const Register& row, const Values& words) {
  if (is_date(row.type)) return flaw_of_date(row.type, words);
  const std::optional<double> amount = amount_in(row, words);
  if (!amount) return "";
  if (!std::isfinite(*amount)) return describe(words) + " is neither a number nor \"not applicable\"";
  if (row.type == DataType::mod10000 && std::ranges::any_of(words, [](std::uint16_t word) {
        return std::abs(static_cast<std::int16_t>(word)) > 9999;
      }))
    return describe(words) + " has a digit beyond 9999";
  if (!has_firm_range(row)) return "";
  const auto as_stored = [&](double bound) {
    return row.type == DataType::float32 ? static_cast<double>(static_cast<float>(bound)) : bound;
  };
  if (row.range.min && *amount < as_stored(*row.range.min))
    return fmt::format("{} is below {}", *amount, *row.range.min);
  if (row.range.max && *amount > as_stored(*row.range.max))
    return fmt::format("{} is above {}", *amount, *row.range.max);
  return "";
}

Rows checkable_rows(const Module& module) {
  Rows rows = readable_rows(module);
  std::erase_if(rows,
                [&](const Register* row) { return !has_checkable_value(*row) || is_doubtful(module, *row); });
  return rows;
}

void expect_in_range(Device& device, const Module& module) {
  const RowValues snapshot = read_rows(device, checkable_rows(module));
  if (snapshot.values.empty()) inconclusive("cannot be graded until the module's registers can be read");
  Findings findings;
  for (const auto& [row, words] : snapshot.values) {
    const auto size =
        static_cast<std::ptrdiff_t>(row->type == DataType::mod10000 ? words.size() : size_of(row->type));
    for (auto item = words.begin(); words.end() - item >= size; item += size) {
      if (const std::string flaw = flaw_of(*row, {item, item + size}); !flaw.empty())
        findings.add(*row, flaw);
    }
  }
  findings.fail_if_any("out of range");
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
  const Exchange proof =
      device.ask(request::write(Function::write_registers, RegisterNumber{8006}.span(), {0}));
  if (!proof.is_served()) prepare(device, {*module_with(device.profile(), "get-time"), "get-time"});

  Findings findings;
  std::set<std::string> refusals;
  unsigned tried = 0;
  for (const Register* row : readable_rows(module)) {
    if (is_doubtful(module, *row) || !is_read_only(device.profile(), *row)) continue;
    // Read just now, so that firmware that obeys sets no counter or clock back.
    const std::optional<Values> present = read_row(device, *row);
    if (!present) continue;
    ++tried;
    std::vector<std::string> flaws;
    for (const Function function : {Function::write_register, Function::write_registers}) {
      const unsigned count = function == Function::write_register ? 1 : row->span.count;
      const Exchange write = device.ask(
          request::write(function, row->span.part(0, count), {present->begin(), present->begin() + count}));
      if (!write.is_answered()) expect(write).missed("an exception");
      if (write.is_served()) flaws.push_back(fmt::format("function {:02} is accepted", raw(function)));
      if (write.exception()) refusals.insert(write.describe_result());
    }
    if (!flaws.empty()) findings.add(*row, join(flaws));
  }
  findings.fail_if_any("open to a direct write");
  if (tried == 0) inconclusive("cannot be graded until the module's registers can be read");
  device.note_reading("the refusal of a direct write", join({refusals.begin(), refusals.end()}, "; "));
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
  Findings findings;
  for (const Register* row : rows) {
    const Values words = read_registers(device, row->span);
    if (amount_in(*row, words))
      findings.add(*row, fmt::format("{} with system type {}", describe(words), system));
  }
  findings.fail_if_any("with a value for a neutral that is not measured");
}

using Extremes = std::vector<std::pair<const Register*, const Register*>>;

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

void expect_minima_below_maxima(Device& device, const Module& module) {
  // The two are refreshed apart, and a reset may come between them, so only a lasting disorder counts.
  constexpr int rounds = 3;
  Extremes suspects = extremes_of(module);
  Findings findings;
  bool has_compared = false;
  for (int round = 1; round <= rounds && !suspects.empty(); ++round) {
    if (round > 1) device.wait(refresh);
    std::set<const Register*> rows;
    for (const auto& [minimum, maximum] : suspects) rows.insert({minimum, maximum});
    const RowValues snapshot = read_rows(device, {rows.begin(), rows.end()});
    const auto amount = [&](const Register* row) {
      return snapshot.values.contains(row) ? amount_in(*row, snapshot.values.at(row)) : std::nullopt;
    };
    std::erase_if(suspects, [&](const auto& pair) {
      const std::optional<double> low = amount(pair.first);
      const std::optional<double> high = amount(pair.second);
      if (!low || !high) return true;
      has_compared = true;
      // Signed extremes may be chosen by magnitude.
      if (*low <= *high || std::abs(*low) <= std::abs(*high)) return true;
      if (round == rounds) {
        findings.add(*pair.first, fmt::format("{}, but the maximum in {} is {}", *low,
                                              RegisterNumber{pair.second->span.first}.value, *high));
      }
      return false;
    });
  }
  findings.fail_if_any("with a minimum above the maximum");
  if (!has_compared) skip("the module has recorded no minimum with its maximum");
}

void add_module_cases(Suite& suite, const Module& module) {
  const std::string prefix = "data/" + module.name;
  const Requirement readable = manual_rule("Modbus functions: read functions", "registers-read",
                                           "Functions 03 and 04 read every documented register");
  suite.add(prefix + "-fc03-reads", readable,
            [&module](Device& device) { expect_readable(device, module, Table::holding); });
  suite.add(prefix + "-fc04-reads", readable,
            [&module](Device& device) { expect_readable(device, module, Table::input); });
  if (!checkable_rows(module).empty()) {
    suite.add(prefix + "-in-range",
              manual_rule("Modbus data types", "register-range",
                          "A register holds a value of its type within its range, or \"not applicable\""),
              [&module](Device& device) { expect_in_range(device, module); });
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
              [&module](Device& device) { expect_minima_below_maxima(device, module); });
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

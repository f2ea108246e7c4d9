#include "suites/schneider/register_checks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/outcome.hpp"
#include "harness/api/text.hpp"
#include "suites/kit/register_findings.hpp"

namespace mbconform::schneider {
namespace {

constexpr std::uint8_t scattered_read = 100;
constexpr std::uint8_t scattered_sub_function = 4;
/// A little more than the slowest refresh of a measurement.
constexpr Duration refresh = 6s;

/// Values are live, so a row differs only if function 03 sees it stand still around function 04, each time.
void find_differences(Device& device, const RowValues& inputs, kit::RegisterFindings& findings) {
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

/// The range of a register that only some configurations use says nothing about the others.
bool has_firm_range(const Register& row) {
  return !row.properties.has_conditional_range && (row.range.min || row.range.max);
}

std::string flaw_of_date(DataType type, const Values& words, Dates dates) {
  // What the stamp of something that never happened holds is not stated, and DATETIME has a month 0 for it.
  const bool is_unset = is_not_applicable(type, words) ||
                        std::ranges::count(words, 0xFFFF) == std::ssize(words) ||
                        (type == DataType::datetime ? (words[1] & 0x0F00U) == 0 : words[0] == 0);
  return is_unset || is_disclaimed(words, dates, type) || decode_time(type, words, dates)
             ? ""
             : describe(words) + " is not a valid date";
}

/// Empty if the item is legal.
std::string flaw_of(const Register& row, const Values& words, Dates dates) {
  if (is_date(row.type)) return flaw_of_date(row.type, words, dates);
  const std::optional<double> amount = amount_in(row, words);
  if (!amount) return "";
  if (!std::isfinite(*amount)) return describe(words) + " is neither a number nor \"not applicable\"";
  if (row.type == DataType::mod10000 && std::ranges::any_of(words, [](std::uint16_t word) {
        return std::abs(static_cast<std::int16_t>(word)) > 9999;
      }))
    return describe(words) + " has a register above 9999";
  if (!row.values.empty() && std::ranges::count(row.values, *amount) == 0)
    return fmt::format("{} is not one of its documented values", *amount);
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

}  // namespace

void expect_readable(Device& device, const Rows& rows, Table table, const RowTest& is_doubtful) {
  const RowValues snapshot = read_rows(device, rows, table);
  kit::RegisterFindings findings;
  unsigned lacking = 0;
  bool refuses_doubtful = false;
  for (const auto& [row, exchange] : snapshot.refused) {
    if (is_doubtful && is_doubtful(*row)) {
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
  findings.fail_if_any("not readable as documented");
  if (snapshot.values.empty())
    not_applicable("this firmware has none of the module's registers, as the profile allows");
  if (lacking > 0) device.note(fmt::format("this firmware lacks {} values, as the profile allows", lacking));
}

bool has_checkable_value(const Register& row) {
  return is_date(row.type) || row.type == DataType::float32 || row.type == DataType::mod10000 ||
         (is_number(row.type) && (has_firm_range(row) || !row.values.empty()));
}

void expect_in_range(Device& device, const Rows& rows, Dates dates) {
  const RowValues snapshot = read_rows(device, rows);
  if (snapshot.values.empty()) inconclusive("cannot be graded until the module's registers can be read");
  kit::RegisterFindings findings;
  for (const auto& [row, words] : snapshot.values) {
    const auto size =
        static_cast<std::ptrdiff_t>(row->type == DataType::mod10000 ? words.size() : size_of(row->type));
    for (auto item = words.begin(); words.end() - item >= size; item += size) {
      if (const std::string flaw = flaw_of(*row, {item, item + size}, dates); !flaw.empty())
        findings.add(*row, flaw);
    }
  }
  findings.fail_if_any("out of range");
}

void expect_writes_refused(Device& device, const Rows& rows) {
  kit::RegisterFindings findings;
  std::set<std::string> refusals;
  unsigned tried = 0;
  for (const Register* row : rows) {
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
  findings.fail_if_any("not protected against a direct write");
  if (tried == 0) inconclusive("cannot be graded until the module's registers can be read");
  device.note_reading("the refusal of a direct write", join({refusals.begin(), refusals.end()}, "; "));
}

void expect_minima_below_maxima(Device& device, Extremes suspects) {
  // The two are refreshed apart, and a reset may come between them, so only a lasting disorder counts.
  constexpr int rounds = 3;
  kit::RegisterFindings findings;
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
  if (!has_compared)
    skip("the module has no measurement with both a recorded minimum and a recorded maximum");
}

Bytes scattered_request(const std::vector<WireAddress>& addresses, std::uint8_t transmission) {
  Bytes pdu{scattered_read, low_byte(2 + 2 * addresses.size()), scattered_sub_function, transmission};
  for (const WireAddress address : addresses) append_word(pdu, address.value);
  return pdu;
}

void expect_scattered_read(Device& device, Rows rows, unsigned origin) {
  const std::size_t count = rows.size();
  std::erase_if(rows, [&](const Register* row) { return !read_row(device, *row); });
  if (rows.empty()) inconclusive("cannot be graded until function 03 reads the registers");
  std::vector<WireAddress> addresses(count);
  for (std::size_t index = 0; index < count; ++index)
    addresses[index] = rows[index % rows.size()]->span.first;
  std::vector<WireAddress> listed = addresses;
  for (WireAddress& address : listed) address = address + origin;

  const auto read_singly = [&](std::size_t index) {
    return device.read({Table::holding, addresses[index], 1}).front();
  };
  Exchange exchange;
  const auto read_scattered = [&] {
    const Bytes pdu = scattered_request(listed, low_byte(1 + device.random() % 255));
    exchange = device.ask_vendor(pdu, pdu.size());
    expect(exchange).served();
    if (!starts_with(exchange.reply, slice(pdu, 0, 4)) || exchange.reply.size() != pdu.size())
      expect(exchange).missed("the request's length, sub-function and transmission number, then the values");
    return unpack(Table::holding, slice(exchange.reply, 4), static_cast<unsigned>(count));
  };
  // A live value flickers, and often comes back to what it was. So one is wrong only if function 03 sees it
  // stand still just before and after, time and again.
  constexpr int confirmations = 10;
  const Values first = read_scattered();
  for (std::size_t index = 0; index < count; ++index) {
    const std::uint16_t steady = read_singly(index);
    for (int seen = 1; steady != first[index]; ++seen) {
      const std::uint16_t found = read_scattered()[index];
      if (found == steady || read_singly(index) != steady) break;
      if (seen < confirmations) continue;
      expect(exchange).missed(fmt::format("0x{:04X} for register {}, as function 03 reads it", steady,
                                          RegisterNumber{addresses[index]}.value),
                              fmt::format("0x{:04X}", found));
    }
  }
}

}  // namespace mbconform::schneider

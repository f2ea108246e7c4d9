// The register tables of the four managers, and what they say of each other.

#include <bit>

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/text.hpp"
#include "suites/kit/register_findings.hpp"
#include "suites/kit/stops.hpp"
#include "suites/micrologic_com/topics.hpp"
#include "suites/schneider/register_checks.hpp"

namespace mbconform::micrologic_com {
namespace {

constexpr RegisterNumber profile_switch{800};

/// Leaves out the command interface: reading 7715 takes the flag, and parameters may hold a password.
Rows table_rows(const Module& module, const RowTest& is_wanted = {}) {
  Rows rows = readable_rows(module);
  std::erase_if(rows, [&](const Register* row) {
    return (number_of(*row) >= 7700 && number_of(*row) <= 7829) || (is_wanted && !is_wanted(*row));
  });
  return rows;
}

bool is_in_profile_zone(const Register& row) {
  return number_of(row) >= 12000;
}

/// Those of firmware 2.0 count only from that version on.
Rows rows_to_read(Device& device, Manager manager, const RowTest& is_wanted = {}) {
  const bool is_old = manager == Manager::breaker && read_word(device, manager, 577) < 2000;
  Rows rows = table_rows(turn_to(device, manager), is_wanted);
  if (is_old)
    std::erase_if(rows, [](const Register* row) { return number_of(*row) >= profile_switch.value; });
  return rows;
}

/// The manual also calls these reserved, or ends the communication profile before they do.
bool is_in_doubt(const Register& row) {
  return number_of(row) == 12064 || number_of(row) == 12066 || number_of(row) == 12215;
}

bool is_marked_read_only(const Register& row) {
  return row.access != RegisterAccess::read_and_write;
}

/// The line settings are left out: a device that answers has those of the rig.
bool has_factory_setting(const Register& row) {
  return row.access == RegisterAccess::read_and_write && row.factory_value && number_of(row) > 533;
}

void expect_factory_settings(Device& device, Manager manager) {
  kit::require_factory_settings(device);
  kit::RegisterFindings findings;
  for (const auto& [row, words] :
       read_rows(device, rows_to_read(device, manager, has_factory_setting)).values) {
    const Values& expected = row->factory_value.value();
    // The model may lack the protection.
    if (std::ranges::count(row->not_applicable, words) > 0) continue;
    // How a label is padded is not stated.
    if (row->type == DataType::octet_string ? trimmed(decode_text(words)) != trimmed(decode_text(expected))
                                            : words != expected)
      findings.add(*row, fmt::format("{} instead of {}", describe(words), describe(expected)));
  }
  findings.fail_if_any("without the factory default");
}

/// The manual's example lists register numbers under the heading of addresses.
unsigned scattered_origin(Device& device, Manager manager) {
  const RegisterNumber steady{manager == Manager::protection ? 8750U
                              : manager == Manager::metering ? 3816U
                                                             : 515U};
  const std::uint16_t value = read_word(device, manager, steady.value);
  for (const unsigned origin : {0U, 1U}) {
    const Bytes pdu = scattered_request({steady.address() + origin}, 1);
    const Exchange exchange = device.ask_vendor(pdu, pdu.size());
    if (!exchange.is_served() || exchange.reply.size() != pdu.size() || word_at(exchange.reply, 4) != value)
      continue;
    device.note_reading("what function 100/4 lists", origin == 0 ? "addresses" : "register numbers");
    return origin;
  }
  return 0;
}

void expect_longest_scattered_read(Device& device, Manager manager) {
  constexpr std::size_t most = 100;
  const unsigned origin = scattered_origin(device, manager);
  // The diagnostic counters move with each request.
  const Rows all = rows_to_read(device, manager, [](const Register& row) {
    return row.span.count == 1 && (number_of(row) < 544 || number_of(row) > 551);
  });
  if (all.empty()) skip("the manager has no register that may be read singly");
  Rows chosen(most);
  for (std::size_t index = 0; index < most; ++index)
    chosen[index] = all[index * 37 % most * all.size() / most];
  expect_scattered_read(device, chosen, origin);
}

void expect_scattered_refused(Device& device, const std::vector<WireAddress>& addresses) {
  const Bytes pdu = scattered_request(addresses, 1);
  const Exchange exchange = device.ask_vendor(pdu, pdu.size());
  if (!exchange.is_answered() || !exchange.exception()) expect(exchange).missed("an exception");
}

void add_manager_cases(Suite& suite, Manager manager) {
  const std::string prefix = "data/" + name_of(manager);
  const Module& module = *find_module(suite.profile(), manager);
  for (const Table table : {Table::holding, Table::input}) {
    suite.add(
        prefix + (table == Table::holding ? "-fc03-reads" : "-fc04-reads"),
        manual_rule("Modbus functions: read functions", "registers-read",
                    "Functions 03 and 04 read every documented register, and agree"),
        [=](Device& device) { expect_readable(device, rows_to_read(device, manager), table, is_in_doubt); });
  }
  suite.add(prefix + "-in-range",
            manual_rule("Table of registers", "register-range",
                        "A register holds a value of its format within its range, or 0x8000"),
            [=](Device& device) {
              expect_in_range(device, rows_to_read(device, manager, has_checkable_value), manual.dates);
            });
  if (manager != Manager::chassis && !table_rows(module, has_factory_setting).empty()) {
    suite.add(
        prefix + "-factory-settings",
        manual_rule("Table of registers", "factory-settings", "A new device has the documented defaults"),
        [=](Device& device) { expect_factory_settings(device, manager); });
  }
  suite.add(prefix + "-scattered-read",
            manual_rule(
                "Modbus functions: reading non-adjacent words", "scattered-read",
                "Function 100/4 reads 100 registers in the order asked, and echoes the transmission number"),
            [=](Device& device) { expect_longest_scattered_read(device, manager); });
  suite.add(prefix + "-undocumented-register",
            manual_rule("Modbus exception responses", "undocumented-register",
                        "Reading a register that does not exist gets exception 02"),
            [=](Device& device) {
              turn_to(device, manager);
              // Far from every table of the manual.
              expect(device.ask(request::read(RegisterNumber{61234}.span())))
                  .refused_with({ExceptionCode::illegal_address});
              expect_scattered_refused(device, {RegisterNumber{61234}.address()});
            });
  suite
      .add(prefix + "-read-only",
           manual_rule("Table of registers: structure", "no-direct-write",
                       "A register that is marked for reading only refuses functions 06 and 16"),
           [=](Device& device) {
             expect_writes_refused(device, rows_to_read(device, manager, is_marked_read_only));
           })
      .effects(Effect::write);
}

Extremes extremes_of(const Module& module) {
  Extremes pairs;
  for (const Register* row : readable_rows(module)) {
    const Register* maximum = row->maximum_in ? module.register_at(*row->maximum_in) : nullptr;
    if (maximum != nullptr) pairs.emplace_back(row, maximum);
  }
  return pairs;
}

void expect_profile_blank(Device& device) {
  require_firmware_2(device);
  if (read_word(device, Manager::breaker, profile_switch.value) != 0)
    skip("the communication profile is active");
  kit::RegisterFindings findings;
  const Rows rows = rows_to_read(device, Manager::breaker, is_in_profile_zone);
  for (const auto& [row, words] : read_rows(device, rows).values) {
    if (std::ranges::count(words, 0x8000) != std::ssize(words)) findings.add(*row, describe(words));
  }
  findings.fail_if_any("not at 0x8000 while register 800 is 0");
}

/// A row of the communication profile, and the register of which it is a copy.
struct Copy {
  const Register* row = nullptr;
  Manager manager{};
  unsigned source = 0;
  Values first_seen;
};

std::vector<Copy> copies_in_profile(Device& device) {
  std::vector<Copy> copies;
  for (const Register* row : rows_to_read(device, Manager::breaker, is_in_profile_zone)) {
    // The energies change their format, in a way that the manual does not give.
    if (!row->properties.copy_of || row->type == DataType::int32) continue;
    const unsigned source = row->properties.copy_of->value;
    const Manager manager = source < 1000   ? Manager::breaker
                            : source < 8000 ? Manager::metering
                                            : Manager::protection;
    if (has_row(device, manager, source))
      copies.push_back({row, manager, source, read_words(device, manager, source, row->span.count)});
  }
  return copies;
}

void expect_profile_copies(Device& device) {
  constexpr int rounds = 16;
  require_firmware_2(device);
  if (read_word(device, Manager::breaker, profile_switch.value) != 1)
    expect(device.ask(request::write(Function::write_register, profile_switch.span(), {1}))).served();
  std::vector<Copy> suspects = copies_in_profile(device);
  kit::RegisterFindings findings;
  // A copy may be 5 s old, so it is wrong only if its source stands still throughout. Many looks, as a
  // flickering value often comes back to what it was.
  for (int round = 1; round <= rounds && !suspects.empty(); ++round) {
    device.wait(round == 1 ? 6s : 1s);
    std::erase_if(suspects, [&](const Copy& copy) {
      const unsigned count = copy.row->span.count;
      const Values shown = read_words(device, Manager::breaker, number_of(*copy.row), count);
      if (shown == copy.first_seen || read_words(device, copy.manager, copy.source, count) != copy.first_seen)
        return true;
      if (round == rounds) {
        findings.add(*copy.row, fmt::format("{}, but register {} holds {}", describe(shown), copy.source,
                                            describe(copy.first_seen)));
      }
      return false;
    });
  }
  findings.fail_if_any("different from the source register");
}

void expect_counters_shown(Device& device, Manager host) {
  const std::pair<unsigned, Bytes> counters[] = {{544, request::diagnostic(Diagnostic::server_message_count)},
                                                 {546, request::diagnostic(Diagnostic::bus_message_count)},
                                                 {547, request::diagnostic(Diagnostic::bus_error_count)},
                                                 {549, request::bare(Function::get_event_counter)},
                                                 {550, request::diagnostic(Diagnostic::exception_count)}};
  turn_to(device, host);
  for (const auto& [number, pdu] : counters) {
    const unsigned before = word_at(device.fetch(pdu).reply, 3);
    const unsigned shown = read_word(device, host, number);
    const unsigned after = word_at(device.fetch(pdu).reply, 3);
    // The registers start again after 32767.
    if (((shown - before) & 0x7FFFU) > ((after - before) & 0x7FFFU)) {
      fail(fmt::format("register {} reads {}, but the request {} gives {} before it and {} after", number,
                       shown, to_hex(pdu), before, after));
    }
  }
}

void expect_trip_unit_type(Device& device) {
  const std::string model = decode_text(read_words(device, Manager::protection, 8740, 1));
  if (model.size() != 2 || model[0] < '2' || model[0] > '7' || model[1] != '0')
    fail(fmt::format("register 8740 gives the model as '{}'; expected 20 to 70",
                     printable(Bytes(model.begin(), model.end()))));
  // Which half holds the letter is not stated.
  const std::uint16_t type = read_word(device, Manager::protection, 8741);
  for (const std::uint8_t letter : {high_byte(type), low_byte(type)}) {
    const std::string tag = lower_case(std::string(1, static_cast<char>(letter)));
    if (device.addresses().whole_profile().tags.contains(tag)) return;
  }
  fail(fmt::format("register 8741 gives the type as {}, which is not that of the variant {}",
                   describe(Values{type}), device.addresses().whole_profile().variant));
}

void expect_address_shown(Device& device, Manager host) {
  const unsigned shown = read_word(device, host, 531);
  const unsigned own = raw(device.unit());
  const bool is_base = host == Manager::chassis && shown + 50 == own;
  if (shown != own && !is_base) fail(fmt::format("unit {} gives its address as {}", own, shown));
  if (host == Manager::chassis)
    device.note_reading("the chassis manager's register 531",
                        is_base ? "the base address" : "its own address");
}

void add_host_cases(Suite& suite, Manager host) {
  suite.add(fmt::format("identity/{}-address", name_of(host)),
            manual_rule("Table of registers: configuration", "address-shown",
                        "Register 531 holds the module's address"),
            [host](Device& device) { expect_address_shown(device, host); });
  suite.add(fmt::format("diagnostics/{}-counter-registers", name_of(host)),
            manual_rule("Table of registers: diagnostic counters", "counter-registers",
                        "Registers 544, 546, 547, 549 and 550 are the counters of functions 08 and 11"),
            [host](Device& device) { expect_counters_shown(device, host); });
  if (host != Manager::chassis) return;
  suite.add("data/chassis-position",
            manual_rule("Table of registers: chassis status", "one-position",
                        "The chassis is in no more than one of its three positions"),
            [](Device& device) {
              const unsigned status = read_word(device, Manager::chassis, 661);
              if (std::popcount(status & 0x0700U) > 1)
                fail(fmt::format("register 661 reads 0x{:04X}", status));
            });
}

}  // namespace

void add_data_cases(Suite& suite) {
  suite.add("identity/trip-unit-type",
            manual_rule("Table of registers: protection manager characteristics", "trip-unit-type",
                        "Registers 8740 and 8741 name the model and the type of the trip unit"),
            expect_trip_unit_type);
  for (const Manager manager : managers_of(suite.profile())) add_manager_cases(suite, manager);
  for (const Manager host : hosts_of(suite.profile())) add_host_cases(suite, host);
  const Module* metering = find_module(suite.profile(), Manager::metering);
  if (metering != nullptr && !extremes_of(*metering).empty()) {
    suite.add("data/metering-minimum-below-maximum",
              manual_rule("Metering manager", "minimum-maximum",
                          "The recorded minimum of a measurement does not exceed its maximum"),
              [](Device& device) {
                expect_minima_below_maxima(device, extremes_of(turn_to(device, Manager::metering)));
              });
  }
  suite.add("data/scattered-read-too-long",
            manual_rule("Modbus functions: reading non-adjacent words", "scattered-limit",
                        "Function 100/4 serves no more than 100 registers at once", Level::should),
            [](Device& device) {
              expect_scattered_refused(device, std::vector(101, RegisterNumber{719}.address()));
            });
  suite.add("data/profile-inactive",
            manual_rule("Communication profile", "profile-inactive",
                        "While register 800 is 0, the communication profile reads 0x8000"),
            expect_profile_blank);
  suite
      .add("data/profile-copies",
           manual_rule("Communication profile", "profile-copies",
                       "Once register 800 is 1, the communication profile shows the managers' registers"),
           expect_profile_copies)
      .effects(Effect::write);
}

}  // namespace mbconform::micrologic_com

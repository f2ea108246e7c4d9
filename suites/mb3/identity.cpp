// Registers 2000 to 2020: the device type, the name, the versions and the rated current.

#include <algorithm>

#include "suites/mb3/manual.hpp"

namespace mbconform::mb3 {
namespace {

/// Types 1 to 7, by the profile's variants.
constexpr std::string_view type_names[] = {"mb3-1p",  "mb3-2p", "mb3l-2p", "mb3-3p",
                                           "mb3l-3p", "mb3-4p", "mb3l-4p"};

void expect_type(Device& device, unsigned wanted) {
  const unsigned found = read_register(device, 2000);
  if (found == wanted) return;
  const bool is_known = found >= 1 && found <= std::size(type_names);
  fail(fmt::format(
      "expected device type {}, got {}{}", wanted, found,
      is_known ? fmt::format("; if that is what the label says, use --variant {}", type_names[found - 1])
               : ""));
}

void expect_name(Device& device) {
  const Bytes name = pack(Table::holding, device.read(registers(2001, 10)));
  Bytes wanted{'M', 'B', '3'};
  wanted.resize(name.size(), ' ');
  if (name != wanted) fail(fmt::format("expected \"{}\", got \"{}\"", printable(wanted), printable(name)));
}

void expect_firmware_date(Device& device) {
  const Values words = device.read(registers(2011, 5));
  device.note(fmt::format("firmware V{}.{:02}.{:02}, protocol V{}.{}", words[0] / 10000, words[0] / 100 % 100,
                          words[0] % 100, words[1] / 10, words[1] % 10));
  const std::chrono::year_month_day date{std::chrono::year{2000 + words[2]}, std::chrono::month{words[3]},
                                         std::chrono::day{words[4]}};
  if (words[2] > 37 || words[3] > 12 || words[4] > 31 || !date.ok())
    fail(fmt::format("expected a date from 2000 to 2037, got year {}, month {}, day {}", words[2], words[3],
                     words[4]));
}

void expect_protocol_version(Device& device) {
  // A later edition of the protocol is no fault.
  if (const std::uint16_t found = read_register(device, 2012); found < 10 || found > 99)
    fail(fmt::format("expected 10 for V1.0, or up to 99 for a later one, got {}", found));
}

void expect_one_rating(Device& device) {
  const std::uint16_t among_settings = read_register(device, rated_current);
  if (const std::uint16_t on_nameplate = read_register(device, 2020); on_nameplate != among_settings)
    fail(fmt::format("register {} gives the rating {}, but register 2020 gives {}", rated_current,
                     among_settings, on_nameplate));
}

}  // namespace

void add_identity_cases(Suite& suite) {
  const auto* const name = std::ranges::find(type_names, suite.profile().variant);
  const auto type = static_cast<unsigned>(name - std::begin(type_names)) + 1;
  suite
      .add("identity/device-type",
           manual_rule("4.10", "device-type",
                       "Register 2000 gives the poles, and whether there is leakage protection"),
           [type](Device& device) { expect_type(device, type); })
      .only_if(name != std::end(type_names), "the variant is not one of the manual's seven types");
  suite.add("identity/name", manual_rule("4.10", "name", "The name is MB3, padded with spaces"), expect_name);
  suite.add("identity/firmware-date",
            manual_rule("4.10", "firmware-date", "The firmware's date is a valid date"),
            expect_firmware_date);
  suite.add("identity/protocol-version",
            manual_rule("4.10", "protocol-version", "Register 2012 gives the protocol's version in tenths"),
            expect_protocol_version);
  suite.add(
      "identity/rated-current",
      manual_rule("4.4 and 4.10", "rated-current", "Registers 1086 and 2020 both give the rated current"),
      expect_one_rating);
}

}  // namespace mbconform::mb3

// What the modules say that they are, by function 43/14 and in their registers.

#include <algorithm>
#include <cctype>

#include "suites/kit/register_findings.hpp"
#include "suites/pact/rows.hpp"

namespace mbconform::pact {
namespace {

constexpr std::string_view vendor = "Schneider Electric";

/// In `shape`, '#' is a digit, '?' a letter or digit, and anything else itself.
bool has_shape(std::string_view text, std::string_view shape) {
  return std::ranges::equal(text, shape, [](unsigned char found, char wanted) {
    return wanted == '#'   ? std::isdigit(found) != 0
           : wanted == '?' ? std::isalnum(found) != 0
                           : static_cast<char>(found) == wanted;
  });
}

bool is_within(std::string_view digits, int lowest, int highest) {
  const int number = std::stoi(std::string{digits});
  return number >= lowest && number <= highest;
}

bool is_revision(std::string_view text) {
  return has_shape(text, "###.###.###") && is_within(text.substr(0, 3), 0, 127) &&
         is_within(text.substr(4, 3), 0, 255) && is_within(text.substr(8, 3), 0, 255);
}

/// A plant, then the year, week and weekday of making, then `rest`.
bool is_serial_number(std::string_view text, std::size_t plant, std::string_view rest) {
  return has_shape(text, std::string(plant, '?') + "#####" + std::string{rest}) &&
         is_within(text.substr(plant, 2), 5, 99) && is_within(text.substr(plant + 2, 2), 1, 53) &&
         is_within(text.substr(plant + 4, 1), 1, 7);
}

constexpr std::string_view revision = "AAA.BBB.CCC";
constexpr std::string_view short_serial = "PPYYWWDnnnn";
constexpr std::string_view long_serial = "PPPPPPYYWWDLnnnn";

/// `format` is one of the three above, or the legal texts with '|' between them.
bool fits(std::string_view text, std::string_view format) {
  if (format == revision) return is_revision(text);
  if (format == short_serial) return is_serial_number(text, 2, "####");
  // The IFM's ends in a 0, which may be the digit or the null.
  if (format == long_serial) return is_serial_number(text, 6, "?####") || is_serial_number(text, 6, "?####0");
  return fmt::format("|{}|", format).find(fmt::format("|{}|", text)) != std::string::npos;
}

std::string shown(std::string_view text) {
  return "'" + printable(Bytes(text.begin(), text.end())) + "'";
}

struct Label {
  std::string_view module;
  unsigned first;
  std::string_view format;
  /// The variants that have it in this format.
  std::string_view condition{};
};

constexpr std::string_view ifm_codes = "LV434000|TRV00210|STRV00210|TRV00210-L";
constexpr std::string_view ife_codes = "LV434001|LV434010|LV434002|LV434011";
constexpr std::string_view eife_code = "LV851001";
constexpr std::string_view bscm_sl_code = "LV434220";

constexpr Label labels[] = {
    {"micrologic-x", 8264, revision},
    {"micrologic-x", 8341, revision},
    {"micrologic-x", 8411, vendor},
    {"micrologic-x", 8571, "MasterPacT MTZ"},
    {"micrologic-active", 8264, revision},
    {"micrologic-active", 8341, revision},
    {"micrologic-active", 8411, vendor},
    {"micrologic-active", 8571, "MasterPacT MTZ"},
    {"micrologic-active", 8740, "20|50|60"},
    {"micrologic-active", 8741, "A|E"},
    {"micrologic-aeph", 8740, "20|30|40|50|60|70"},
    {"micrologic-aeph", 8741, "A|E|P|H|M"},
    {"micrologic-567", 8700, short_serial},
    {"micrologic-567", 8717, revision},
    {"micrologic-567", 8723, revision},
    {"micrologic-567", 8740, "52|53|62|63|72|73"},
    {"bscm", 552, short_serial},
    {"bscm-sl", 19636, vendor},
    {"bscm-sl", 19646, bscm_sl_code},
    {"ifm", 11776, revision},
    {"ifm", 11784, short_serial},
    {"ifm", 11824, vendor},
    {"ifm", 11834, ifm_codes},
    {"ifm", 11869, long_serial},
    {"ifm", 11922, revision},
    {"ife", 11776, revision},
    {"ife", 11784, revision},
    {"ife", 11824, vendor},
    {"ife", 11834, ife_codes, "ife"},
    {"ife", 11834, eife_code, "eife"},
    {"ife", 11922, short_serial, "ife"},
    {"ife", 11922, long_serial, "eife"},
    {"io", 14690, revision},
    {"io", 14696, revision},
    {"io", 14706, short_serial},
    {"io", 14720, "LV434063"},
    {"micrologic-x", 8410, "17120|17124"},
    {"micrologic-active", 8410, "16131|16132|16133|16134|16135"},
    {"micrologic-aeph", 8716, "15131|15133|15135|15137"},
    {"micrologic-567", 8716, "15143|15144|15145"},
    {"bcm-ulp", 515, "15139"},
    {"bscm", 551, "15149"},
    {"bscm-sl", 19666, "15149"},
    {"ifm", 11901, "15146"},
    {"ife", 11901, "17100|17101", "ife"},
    {"ife", 11901, "17107", "eife"},
    {"io", 14640, "15150"},
};

/// The manual has two sections on "the IFE's serial number", one for each format, at the same register.
bool is_other_ife_serial(Device& device, const Register& row, std::string_view text) {
  // The row of the short format holds only the start of the long one.
  const bool is_short_row = row.span.count == 6;
  const bool is_other = is_short_row ? is_serial_number(text, 6, "?") : fits(text, short_serial);
  if (is_other)
    device.note_reading("the format of the interface's serial number",
                        is_short_row ? long_serial : short_serial);
  return is_other;
}

void expect_labels(Device& device, const Module& module) {
  kit::RegisterFindings findings;
  bool has_any = false;
  for (const Label& label : labels) {
    const Register* row = label.module == module.kind ? row_at(module, label.first) : nullptr;
    if (row == nullptr || !holds(label.condition, device.profile().tags)) continue;
    const Exchange exchange = device.ask(request::read(whole_block(*row)));
    if (!exchange.is_served()) continue;
    has_any = true;
    const std::string text = row->type == DataType::octet_string
                                 ? std::string{trimmed(decode_text(exchange.values()))}
                                 : std::to_string(exchange.values().front());
    // The brand's capitals have changed over the years.
    if (fits(text, label.format) || lower_case(text) == lower_case(label.format)) continue;
    if (label.module == "ife" && label.first == 11922 && is_other_ife_serial(device, *row, text)) continue;
    findings.add(*row, fmt::format("expected {}, got {}", label.format, shown(text)));
  }
  findings.fail_if_any("in the wrong format");
  if (!has_any) inconclusive("cannot be graded until the module's identification registers can be read");
}

struct Objects {
  std::map<std::uint8_t, std::string> texts;
  Exchange last;
};

Objects read_objects(Device& device, IdentityAccess access) {
  constexpr std::size_t more_follows = 4;
  constexpr std::size_t first_object = 7;
  Objects objects;
  for (std::uint8_t next = 0;;) {
    objects.last = device.fetch(request::identify(access, next));
    const Bytes& reply = objects.last.reply;
    for (std::size_t at = first_object; at + 1 < reply.size(); at += 2U + reply[at + 1]) {
      const Bytes text = slice(reply, at + 2, reply[at + 1]);
      objects.texts[reply[at]] = trimmed(std::string{text.begin(), std::ranges::find(text, 0)});
    }
    if (reply.at(more_follows) == 0 || reply.at(more_follows + 1) <= next) return objects;
    next = reply[more_follows + 1];
  }
}

void expect_basic_objects(Device& device, const Module& interface) {
  const Tags& tags = device.profile().tags;
  const std::string_view codes = interface.kind == "ifm"       ? ifm_codes
                                 : interface.kind == "bscm-sl" ? bscm_sl_code
                                 : tags.contains("eife")       ? eife_code
                                                               : ife_codes;
  Objects objects = read_objects(device, IdentityAccess::basic);
  const auto expect_object = [&](std::uint8_t id, std::string_view text, std::string_view format) {
    if (!fits(text, format))
      expect(objects.last).missed(fmt::format("{} as object {}", format, id), shown(objects.texts[id]));
  };
  expect_object(0, objects.texts[0], vendor);
  expect_object(1, objects.texts[1], codes);
  // The IFM's table is garbled here, and may mean a prefix.
  const std::string_view version = objects.texts[2];
  const std::size_t prefix = interface.kind == "ifm" ? version.find_first_of("0123456789") : 0;
  const std::string_view number = version.substr(std::min(prefix, version.size()));
  expect_object(2, number, revision);
  const Register* row = row_at(interface, 11776);
  const std::string in_register =
      row == nullptr ? "" : decode_text(read_row(device, *row).value_or(Values{}));
  if (is_revision(in_register)) expect_object(2, number, in_register);
}

void expect_regular_objects(Device& device) {
  Objects objects = read_objects(device, IdentityAccess::regular);
  // The printed lengths are those of the vendor's older address.
  const std::string& url = objects.texts[3];
  if (url.find("se.com") == std::string::npos && url.find("schneider-electric.com") == std::string::npos)
    expect(objects.last).missed("the vendor's URL as object 3", shown(url));
  // The manual translates the product's name, so its wording is not known.
  if (objects.texts[4].empty()) expect(objects.last).missed("a product name as object 4", "none");
}

}  // namespace

void add_identity_cases(Suite& suite) {
  if (const Module* interface = module_with(suite.profile(), "set-time")) {
    const Requirement objects = manual_rule(
        "Read device identification", "identification-objects",
        "Function 43/14 gives the interface's vendor, product code, firmware revision, URL and product name");
    suite.add("identity/basic-objects", objects,
              [interface](Device& device) { expect_basic_objects(device, *interface); });
    suite.add("identity/regular-objects", objects, expect_regular_objects);
  }
  for (const auto& module : suite.profile().modules) {
    if (std::ranges::count(labels, module->kind, &Label::module) == 0) continue;
    suite.add("identity/" + module->name + "-formats",
              manual_rule("Identification registers", "identification-formats",
                          "Vendor, model, serial number and revisions have the formats of their tables"),
              [module = module.get()](Device& device) { expect_labels(device, *module); });
  }
}

}  // namespace mbconform::pact

#include "harness/cli/plan_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <utility>

#include "harness/cli/planning.hpp"
#include "harness/input/files.hpp"
#include "harness/input/xml.hpp"
#include "harness/profile/load.hpp"

namespace mbconform::cli {
namespace {

constexpr unsigned plan_format = 1;
constexpr unsigned most_repeats = 100'000;
constexpr unsigned longest_password = 4096;

std::string device_element(const DevicePlan& device) {
  std::string text = fmt::format(
      "    <device name=\"{}\" profile=\"{}\" variant=\"{}\" unit=\"{}\" unused-unit=\"{}\" allow=\"{}\"{} "
      "neighbours=\"{}\" simulated=\"{}\" factory-fresh=\"{}\">\n",
      device.name, xml_escaped(device.profile.sources.at(0).string()), xml_escaped(device.profile.variant),
      raw(device.units.own), raw(device.units.unused), to_string(device.granted),
      device.operation_budget ? fmt::format(" operations=\"{}\"", *device.operation_budget) : "",
      device.has_neighbours, device.simulated, device.factory_fresh);
  for (const std::filesystem::path& file : device.profile.scenario_files)
    text += fmt::format("      <scenarios path=\"{}\"/>\n", xml_escaped(file.string()));
  for (const auto& [name, action] : device.actions)
    text += fmt::format("      <action name=\"{}\"/>\n", xml_escaped(name));
  // Cases look at a password's length, and at whether two users have the same.
  std::map<std::string, std::size_t> numbers;
  for (const auto& [user, password] : device.passwords) {
    text += fmt::format("      <password name=\"{}\" length=\"{}\" number=\"{}\"/>\n", user, password.size(),
                        numbers.try_emplace(password, numbers.size()).first->second);
  }
  return text + "    </device>\n";
}

/// Digits, which pass for a text and for a number. They differ from the front, as a wrong password is the
/// right one with another end.
std::string stand_in(unsigned length, unsigned number) {
  std::string password = fmt::format("{}{}", 1 + number % 5, 1 + number / 5);
  // Six digits do not fit a register, as the password 0x1234 does.
  if (length == 6) password.insert(0, "0x");
  password.resize(length, '7');
  return password;
}

Duration parse_nanoseconds(const std::string& text) {
  Duration::rep count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  if (error != std::errc{} || end != text.data() + text.size() || count <= 0 || Duration{count} > 10'000h)
    throw InputError(fmt::format("'{}' is no timeout", text));
  return Duration{count};
}

DevicePlan read_device(const XmlElement& element) {
  element.allow({"name", "profile", "variant", "unit", "unused-unit", "allow", "operations", "neighbours",
                 "simulated", "factory-fresh"},
                {"scenarios", "action", "password"});
  DeviceSpec spec{.name = element.identifier("name"),
                  .profile = load_profile(element.required("profile"), element.optional("variant")),
                  .unit = UnitId{low_byte(element.number("unit", 0, 255))}};
  spec.profile.scenario_files.clear();
  for (const XmlElement* scenarios : element.children("scenarios"))
    spec.profile.scenario_files.emplace_back(scenarios->required("path"));
  // Only the bus's devices are taken: nothing is left that could open a target.
  DevicePlan device = std::move(plan_bus({.target = SerialTarget{}, .devices = {spec}}, {}).devices.front());
  device.units.unused = UnitId{low_byte(element.number("unused-unit", 0, 255))};
  device.granted = element.parsed("allow", parse_effects);
  if (element.has("operations")) device.operation_budget = element.number("operations", 0, 1'000'000);
  device.has_neighbours = element.flag("neighbours");
  device.simulated = element.flag("simulated");
  device.factory_fresh = element.flag("factory-fresh");
  for (const XmlElement* action : element.children("action"))
    device.actions[action->required("name")] = [] {};
  device.passwords.clear();
  for (const XmlElement* password : element.children("password")) {
    device.passwords[password->required("name")] =
        stand_in(password->number("length", 0, longest_password), password->number("number", 0, 10'000));
  }
  return device;
}

/// While it lives, the built-in profiles are where the recorded run had them.
class BuiltInFolder {
 public:
  explicit BuiltInFolder(const std::string& folder) : own_(std::exchange(built_in_folder(), folder)) {}
  BuiltInFolder(const BuiltInFolder&) = delete;
  BuiltInFolder& operator=(const BuiltInFolder&) = delete;
  ~BuiltInFolder() { built_in_folder().swap(own_); }

 private:
  std::filesystem::path own_;
};

}  // namespace

std::string recording_file(std::size_t index) {
  return fmt::format("{}/bus-{}.txt", replay_folder, index + 1);
}

std::string write_plan(const std::vector<BusPlan>& buses, const RunSettings& settings,
                       const Selection& selection, const InputCopies& inputs) {
  std::string text = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plan format=\"{}\" repeat=\"{}\" retries=\"{}\"",
      plan_format, settings.repeat, settings.retries);
  if (settings.timeout) text += fmt::format(" timeout-ns=\"{}\"", settings.timeout->count());
  const std::string built_in = built_in_folder().string();
  if (std::ranges::any_of(inputs.names,
                          [&](const auto& file) { return file.first.string().starts_with(built_in); }))
    text += fmt::format(" built-in=\"{}\"", xml_escaped(built_in));
  text += ">\n";
  for (const auto& [path, name] : inputs.names)
    text += fmt::format("  <file path=\"{}\" copy=\"{}\"/>\n", xml_escaped(path.string()), xml_escaped(name));
  for (const BusPlan& bus : buses) {
    text += fmt::format("  <bus target=\"{}\">\n", xml_escaped(bus.description));
    for (const DevicePlan& device : bus.devices) text += device_element(device);
    text += "  </bus>\n";
  }
  if (selection.only) {
    for (const auto& [device, id] : *selection.only)
      text += fmt::format("  <only device=\"{}\" case=\"{}\"/>\n", xml_escaped(device), xml_escaped(id));
  }
  return text + "</plan>\n";
}

RecordedPlan load_plan(const BundleReader& bundle, const RunResult& run) {
  const XmlElement root = XmlElement::load(bundle.path_of(plan_file), "plan", plan_format);
  root.allow({"format", "repeat", "retries", "timeout-ns", "built-in"}, {"file", "bus", "only"});
  RecordedPlan plan{.settings = {.seed = run.seed,
                                 .repeat = root.number("repeat", 1, most_repeats),
                                 .retries = root.number("retries", 0, most_repeats)},
                    .selection = {.filters = run.filters, .shard = run.shard}};
  if (root.has("timeout-ns")) plan.settings.timeout = root.parsed("timeout-ns", parse_nanoseconds);
  for (const XmlElement* only : root.children("only")) {
    if (!plan.selection.only) plan.selection.only.emplace();
    plan.selection.only->emplace(only->required("device"), only->required("case"));
  }
  Shelf::Files files;
  for (const XmlElement* file : root.children("file"))
    files[file->required("path")] = bundle.read(file->required("copy"));
  const Shelf shelf{std::move(files)};
  const BuiltInFolder built_in{root.optional("built-in", "(none)")};
  for (const XmlElement* bus : root.children("bus")) {
    plan.buses.push_back({.description = bus->required("target")});
    for (const XmlElement* device : bus->children("device"))
      plan.buses.back().devices.push_back(read_device(*device));
  }
  return plan;
}

}  // namespace mbconform::cli

#include "app/evidence/plan_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "app/planning.hpp"
#include "harness/input/text.hpp"
#include "harness/input/xml.hpp"
#include "harness/input/xml_writer.hpp"
#include "harness/profile/load.hpp"

namespace mbconform::app {
namespace {

constexpr unsigned plan_format = 1;
constexpr unsigned most_repeats = 100'000;
constexpr unsigned longest_password = 4096;

void add_device(const XmlNode& bus, const DevicePlan& device) {
  const XmlNode element = bus.add("device");
  element.set("name", device.name)
      .set("profile", device.profile.sources.at(0).string())
      .set("variant", device.profile.variant)
      .set_number("unit", raw(device.units.own))
      .set_number("unused-unit", raw(device.units.unused))
      .set("allow", to_string(device.granted));
  if (device.most_writes) element.set_number("max-writes", *device.most_writes);
  if (const auto& modules = device.fitted_modules)
    element.set("modules", modules->empty() ? "none" : join({modules->begin(), modules->end()}, " "));
  if (device.operation_budget) element.set_number("operations", *device.operation_budget);
  element.set_flag("neighbours", device.has_neighbours)
      .set_flag("simulated", device.simulated)
      .set_flag("factory-fresh", device.factory_fresh)
      .set_number("safety-revision", static_cast<int>(device.revision));
  for (const std::filesystem::path& file : device.profile.scenario_files)
    element.add("scenarios").set("path", file.string());
  for (const auto& [name, action] : device.actions) {
    const auto stated = device.stated_effects.find(name);
    element.add("action")
        .set("name", name)
        .set_if_given("effects", stated == device.stated_effects.end() ? "" : to_string(stated->second));
  }
  // Cases look at a password's length, and at whether two users have the same.
  std::map<std::string, std::size_t> numbers;
  for (const auto& [user, password] : device.passwords) {
    element.add("password")
        .set("name", user)
        .set("length", std::to_string(password.size()))
        .set("number", std::to_string(numbers.try_emplace(password, numbers.size()).first->second));
  }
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
    throw InputError(fmt::format("'{}' is not a timeout", text));
  return Duration{count};
}

DevicePlan read_device(const XmlElement& element, const Catalogue& catalogue,
                       const BuiltInProfiles& built_in) {
  element.allow({"name", "profile", "variant", "unit", "unused-unit", "allow", "operations", "neighbours",
                 "simulated", "factory-fresh", "safety-revision", "max-writes", "modules"},
                {"scenarios", "action", "password"});
  DeviceSpec spec{.name = element.identifier("name"),
                  .profile = load_profile(element.required("profile"), element.optional("variant"), built_in),
                  .unit = UnitId{low_byte(element.number("unit", 0, 255))}};
  if (element.has("modules"))
    spec.fitted_modules =
        element.parsed("modules", [&](const std::string& list) { return parse_modules(list, spec.profile); });
  spec.profile.scenario_files.clear();
  for (const XmlElement* scenarios : element.children("scenarios"))
    spec.profile.scenario_files.emplace_back(scenarios->required("path"));
  DevicePlan device = plan_device(catalogue, spec, cases_of(catalogue, spec.profile));

  device.units.unused = UnitId{low_byte(element.number("unused-unit", 0, 255))};
  device.granted = element.parsed("allow", parse_effects);
  if (element.has("operations")) device.operation_budget = element.number("operations", 0, 1'000'000);
  if (element.has("max-writes"))
    device.most_writes = element.number("max-writes", least_write_cap, 1'000'000'000);
  device.has_neighbours = element.flag("neighbours");
  device.simulated = element.flag("simulated");
  device.factory_fresh = element.flag("factory-fresh");
  device.revision = static_cast<SafetyRevision>(
      element.number_or("safety-revision", 1, static_cast<unsigned>(SafetyRevision::newest), 1));

  for (const XmlElement* action : element.children("action")) {
    device.actions[action->required("name")] = [] {};
    if (action->has("effects"))
      device.stated_effects[action->required("name")] = action->parsed("effects", parse_effects);
  }
  device.declare_action_effects();

  for (const XmlElement* password : element.children("password")) {
    device.passwords[password->required("name")] =
        stand_in(password->number("length", 0, longest_password), password->number("number", 0, 10'000));
  }
  return device;
}

}  // namespace

std::string recording_file(std::size_t index) {
  return fmt::format("{}/bus-{}.txt", replay_folder, index + 1);
}

std::string write_plan(const std::vector<BusPlan>& buses, const RunSettings& settings,
                       const Selection& selection, const InputCopies& inputs) {
  const XmlWriter xml{"plan", plan_format};
  const XmlNode root = xml.root();
  root.set_number("repeat", settings.repeat).set_number("retries", settings.retries);
  if (settings.timeout) root.set_number("timeout-ns", settings.timeout->count());
  const std::string built_in = inputs.built_in_folder.string();
  if (std::ranges::any_of(inputs.names,
                          [&](const auto& file) { return file.first.string().starts_with(built_in); }))
    root.set("built-in", built_in);
  for (const auto& [path, name] : inputs.names) root.add("file").set("path", path.string()).set("copy", name);
  for (const BusPlan& bus : buses) {
    const XmlNode element = root.add("bus").set("target", bus.description);
    for (const DevicePlan& device : bus.devices) add_device(element, device);
  }
  if (selection.only) {
    for (const auto& [device, id] : *selection.only) root.add("only").set("device", device).set("case", id);
  }
  return xml.text();
}

RecordedPlan load_plan(const Catalogue& catalogue, const BundleReader& bundle, const RunResult& run) {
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
  InputFileCache::Files files;
  for (const XmlElement* file : root.children("file"))
    files[file->required("path")] = bundle.read(file->required("copy"));
  const InputFileCache cache{std::move(files)};
  const BuiltInProfiles built_in{root.optional("built-in", "(none)")};
  for (const XmlElement* bus : root.children("bus")) {
    plan.buses.push_back({.description = bus->required("target")});
    for (const XmlElement* device : bus->children("device"))
      plan.buses.back().devices.push_back(read_device(*device, catalogue, built_in));
  }
  return plan;
}

}  // namespace mbconform::app

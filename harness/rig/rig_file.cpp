#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
#include "harness/input/xml.hpp"
#include "harness/profile/behaviours.hpp"
#include "harness/profile/load.hpp"
#include "harness/rig/rig.hpp"
#include "harness/sim/bench/bench_conditions.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

constexpr unsigned rig_format = 1;

UnitId read_unit(const XmlElement& element, const std::string& attribute, unsigned lowest, unsigned highest) {
  return UnitId{static_cast<std::uint8_t>(element.number(attribute, lowest, highest))};
}

class ElementSettings final : public TargetSettings {
 public:
  ElementSettings(const XmlElement& element, const TargetKind& kind) : element_(element) {
    std::vector<std::string> attributes;
    if (!kind.selector.attribute.empty()) attributes.push_back(kind.selector.attribute);
    for (const TargetSetting& setting : kind.settings) attributes.push_back(setting.attribute);
    element.allow(attributes);
  }

  bool has(const std::string& attribute) const override { return element_.has(attribute); }
  void read(const std::string& attribute,
            const std::function<void(const std::string&)>& parse) const override {
    element_.parsed(attribute, parse);
  }
  [[noreturn]] void reject(const std::string& cause) const override { element_.reject(cause); }
  std::optional<fs::path> rig_folder() const override { return element_.folder(); }

 private:
  const XmlElement& element_;
};

class RigReader {
 public:
  RigReader(const fs::path& file, const std::vector<TargetKind>& kinds, const BuiltInProfiles& profiles)
      : file_(file), folder_(file.parent_path()), kinds_(kinds), profiles_(profiles) {}

  Rig read() {
    const XmlElement root = XmlElement::load(file_, "rig", rig_format);
    root.allow({"format", "name"}, {"bus"});
    Rig rig;
    for (const XmlElement* bus : root.children("bus")) rig.buses.push_back(read_bus(*bus));
    if (rig.buses.empty()) root.reject("<rig> needs a <bus>");
    return rig;
  }

 private:
  /// Refuses a second element with the same claim to `what`.
  void claim(const XmlElement& element, const std::string& what) {
    const auto [first, is_new] = claims_.emplace(what, element.line());
    if (!is_new) element.reject(fmt::format("{} is already on line {}", what, first->second));
  }

  ActionSpec read_action(const XmlElement& element) const {
    element.allow({"name", "prompt", "timeout", "effects"}, {"arg"});
    ActionSpec action{.folder = fs::absolute(file_).parent_path(),
                      .prompt = element.optional("prompt"),
                      .place = element.place()};
    if (element.has("effects")) action.effects = element.parsed("effects", parse_effects);
    for (const XmlElement* argument : element.children("arg")) action.command.push_back(argument->text());
    if (action.command.empty() == action.prompt.empty())
      element.reject("<action> needs either a 'prompt' or a command as <arg> elements");
    action.timeout =
        element.duration("timeout").value_or(action.prompt.empty() ? Duration{60s} : Duration{10min});
    return action;
  }

  PasswordSource read_password_source(const XmlElement& element) const {
    element.allow({"name", "env", "file"});
    if (element.optional("env").empty() == element.optional("file").empty())
      element.reject(
          "<password> needs either 'env' or 'file'; do not write the password itself in the rig file");
    return {element.optional("env"), element.has("file") ? folder_ / element.required("file") : fs::path{},
            fmt::format("{}:{}", file_.string(), element.line())};
  }

  /// A misspelt user would send the factory's password instead. A profile without users may have a suite
  /// that knows its own.
  static std::string user_of(const XmlElement& password, const Profile& profile) {
    const std::string& user = password.required("name");
    const std::vector<const Trigger*> triggers = behaviours_of(profile).with_passwords();
    if (std::ranges::count(triggers, user, &Trigger::password) > 0) return user;
    if ((profile.factory_passwords.empty() && triggers.empty()) || profile.factory_passwords.contains(user))
      return user;
    std::vector<std::string> users;
    users.reserve(profile.factory_passwords.size() + triggers.size());
    for (const Trigger* trigger : triggers) users.push_back(trigger->password);
    for (const auto& entry : profile.factory_passwords) users.push_back(entry.first);
    password.reject_attribute("name",
                              fmt::format("the profile has no user '{}'; {}", user, suggest(user, users)));
  }

  /// Devices of one kind share their register maps, which are large.
  const Profile& profile_of(const fs::path& file, const std::string& variant) {
    const std::pair key{file, variant};
    if (!loaded_.contains(key)) loaded_.emplace(key, load_profile(file, variant, profiles_));
    return loaded_.at(key);
  }

  DeviceSpec read_device(const XmlElement& element, const TargetKind& kind) {
    element.allow({"name", "profile", "variant", "unit", "allow", "operations", "fault", "conditions",
                   "factory-fresh", "max-writes", "modules"},
                  {"action", "password"});
    DeviceSpec device{.name = element.identifier("name")};
    claim(element, fmt::format("device '{}'", device.name));
    device.profile = element.parsed("profile", [&](const std::string& name) {
      return profile_of(profiles_.locate(name, folder_), element.optional("variant"));
    });
    device.unit = read_unit(element, "unit", kind.lowest_unit, 255);
    element.parsed("unit", [&](const std::string&) { check_addresses(device); });
    device.factory_fresh = element.flag("factory-fresh");
    if (element.has("modules"))
      device.fitted_modules = element.parsed(
          "modules", [&](const std::string& list) { return parse_modules(list, device.profile); });
    if (element.has("allow")) device.allowed = element.parsed("allow", parse_effects);
    // A rig runs unattended, so it operates no breaker unless it says how often.
    device.operation_budget = element.number_or("operations", 0, 1'000'000, 0);
    if (element.has("max-writes"))
      device.most_writes = element.number("max-writes", least_write_cap, 1'000'000'000);
    if (kind.is_simulated && !element.has("operations")) device.operation_budget.reset();
    device.fault = element.optional("fault");
    if (!device.fault.empty() && !kind.is_simulated)
      element.reject_attribute("fault", "only a simulated device takes a fault");
    device.conditions = split_list(element.optional("conditions"));
    if (!device.conditions.empty()) {
      if (!kind.is_simulated)
        element.reject_attribute("conditions", "only a simulated device takes conditions");
      element.parsed("conditions",
                     [&](const std::string&) { sim::BenchConditions::parse(device.conditions); });
    }
    for (const XmlElement* action : element.children("action")) {
      claim(*action, fmt::format("action '{}' of '{}'", action->identifier("name"), device.name));
      device.actions[action->required("name")] = read_action(*action);
    }
    for (const XmlElement* password : element.children("password")) {
      claim(*password, fmt::format("password '{}' of '{}'", password->identifier("name"), device.name));
      device.passwords[user_of(*password, device.profile)] = read_password_source(*password);
    }
    return device;
  }

  BusSpec read_bus(const XmlElement& element) {
    std::vector<std::string> kinds;
    std::ranges::transform(kinds_, std::back_inserter(kinds), &TargetKind::element);
    std::vector<std::string> children = kinds;
    children.insert(children.end(), {"device", "neighbour"});
    element.allow({"name", "unused-unit"}, children);
    BusSpec bus{.name = element.identifier("name")};
    claim(element, fmt::format("bus '{}'", bus.name));

    std::vector<std::string> given = kinds;
    std::erase_if(given, [&](const std::string& name) { return element.child(name) == nullptr; });
    if (given.size() != 1)
      element.reject(fmt::format("<bus> needs exactly one of <{}>", join(kinds, ">, <")));
    const TargetKind& kind = *std::ranges::find(kinds_, given[0], &TargetKind::element);
    const auto claim_unit = [&](const XmlElement& owner, UnitId unit) {
      claim(owner, fmt::format("unit {} of bus '{}'", raw(unit), bus.name));
    };
    for (const XmlElement* device : element.children("device")) {
      bus.devices.push_back(read_device(*device, kind));
      for (const UnitId unit : bus.devices.back().profile.addresses(bus.devices.back().unit))
        claim_unit(*device, unit);
    }
    if (bus.devices.empty()) element.reject("<bus> needs a <device>");
    for (const XmlElement* neighbour : element.children("neighbour")) {
      neighbour->allow({"unit"});
      bus.neighbours.push_back(read_unit(*neighbour, "unit", 1, 255));
      claim_unit(*neighbour, bus.neighbours.back());
    }
    if (element.has("unused-unit")) {
      bus.unused_unit = read_unit(element, "unused-unit", 1, raw(UnitId::last_unicast));
      if (bus.has_unit(*bus.unused_unit))
        element.reject_attribute("unused-unit", "a device on this bus has that address");
    }
    const XmlElement& target = *element.child(kind.element);
    bus.target = kind.make(ElementSettings{target, kind}, bus.devices.front().profile.line);
    if (!kind.is_simulated) claim(target, "a bus on " + bus.target->describe());
    return bus;
  }

  fs::path file_;
  fs::path folder_;
  const std::vector<TargetKind>& kinds_;
  const BuiltInProfiles& profiles_;
  std::map<std::string, int> claims_;
  std::map<std::pair<fs::path, std::string>, Profile> loaded_;
};

}  // namespace

Rig load_rig(const fs::path& file, const std::vector<TargetKind>& kinds, const BuiltInProfiles& profiles) {
  return RigReader{file, kinds, profiles}.read();
}

}  // namespace mbconform

#include "app/evidence/bundle_inputs.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "harness/input/xml_writer.hpp"
#include "harness/safety/password_mask.hpp"

namespace mbconform::app {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view profile_folder = "inputs/profile/";

bool lies_in(const fs::path& file, const fs::path& folder) {
  const fs::path relative = file.lexically_relative(folder);
  return !relative.empty() && *relative.begin() != "..";
}

fs::path full_path(const fs::path& file) {
  return fs::absolute(file).lexically_normal();
}

/// Fit for any file system, and for a line of SHA256SUMS.
std::string plain_name(const fs::path& relative) {
  std::string name = sanitised(relative.string());
  std::ranges::replace_if(
      name,
      [](char letter) { return std::string_view{"\\\n\t:*?\"<>|"}.find(letter) != std::string_view::npos; },
      '_');
  return name;
}

bool is_published(const std::string& password, const BuiltInProfiles& built_in) {
  return std::ranges::any_of(built_in.files(), [&](const fs::path& file) {
    return read_text_file(file).find(fmt::format("factory=\"{}\"", password)) != std::string::npos;
  });
}

/// A profile may call any password the factory's. Only those that a built-in one has are known to be no
/// secret.
std::vector<std::string> unpublished_factory_passwords(const Rig& rig, const BuiltInProfiles& built_in) {
  std::vector<std::string> passwords;
  for (const BusSpec& bus : rig.buses) {
    for (const DeviceSpec& device : bus.devices) {
      for (const auto& [user, password] : device.profile.factory_passwords) {
        if (!is_published(password, built_in)) passwords.push_back(password);
      }
    }
  }
  return passwords;
}

/// Masks only what follows the word "factory", since the same digits may be an address elsewhere.
std::string without_factory_passwords(std::string text, const std::vector<std::string>& passwords) {
  const std::string masked = without_passwords(text, passwords);
  std::string before;
  for (std::size_t place = 0; place < text.size() && !passwords.empty(); ++place) {
    if (masked[place] != text[place] && before.ends_with("factory=")) {
      text[place] = masked[place];
    } else if (std::isgraph(static_cast<unsigned char>(text[place])) != 0 && text[place] != '"' &&
               text[place] != '\'') {
      before += text[place];
    }
  }
  return text;
}

std::string rig_of_request(const TargetRequest& request, const BusSpec& bus, const std::string& profile) {
  const XmlWriter xml{"rig", 1};
  const XmlNode bus_element = xml.root().set("name", "As given on the command line").add("bus");
  bus_element.set("name", bus.name).set_number("unused-unit", raw(bus.free_unit()));

  const TargetKind& kind = kind_from(request);
  const XmlNode link = bus_element.add(kind.element.c_str());
  if (!kind.selector.attribute.empty())
    link.set(kind.selector.attribute.c_str(), request.link_option(kind.selector.option));
  // The line's settings are written even if they came from the profile.
  TargetRequest complete = request;
  complete.link[baud_setting().option] = std::to_string(bus.target->line().baud);
  complete.link[format_setting().option] = bus.target->line().format();
  for (const TargetSetting& setting : kind.settings)
    link.set_if_given(setting.attribute.c_str(), complete.link_option(setting.option));

  const DeviceSpec& device = bus.devices.front();
  bus_element.add("device")
      .set("name", device.name)
      .set("profile", profile)
      .set_if_given("variant", device.profile.variant)
      .set_number("unit", raw(device.unit))
      .set_if_given("fault", device.fault)
      .set_if_given("conditions", join(device.conditions, " "));
  return xml.text();
}

}  // namespace

InputCopies copy_inputs(const InputFileCache& cache, const TargetRequest& request, const Rig& rig,
                        const std::string& waivers, const std::vector<BusPlan>& buses) {
  InputFileCache::Files files = cache.files();
  const std::vector<std::string> factory_passwords =
      unpublished_factory_passwords(rig, request.catalogue.profiles);
  InputCopies copies{.built_in_folder = request.catalogue.profiles.folder(), .passwords = factory_passwords};
  for (const BusPlan& bus : buses)
    std::ranges::copy(private_passwords(bus), std::back_inserter(copies.passwords));
  if (!request.rig.empty())
    copies.contents[rig_copy] = without_passwords(files.at(request.rig), copies.passwords);
  if (!waivers.empty()) copies.contents[waivers_copy] = files.at(waivers);
  files.erase(request.rig);
  files.erase(waivers);
  for (const BusSpec& bus : rig.buses) {
    for (const DeviceSpec& device : bus.devices) {
      for (const auto& [user, source] : device.passwords) files.erase(source.file);
    }
  }

  // The copies lie to each other as the files do, so that a profile can be used from there.
  std::optional<fs::path> common;
  for (const auto& [file, content] : files) {
    if (lies_in(full_path(file), copies.built_in_folder)) continue;
    if (!common) common = full_path(file).parent_path();
    while (!lies_in(full_path(file), *common) && common->has_relative_path()) common = common->parent_path();
  }
  for (auto& [file, content] : files) {
    const fs::path path = full_path(file);
    const std::string relative = plain_name(path.lexically_relative(
        lies_in(path, copies.built_in_folder) ? copies.built_in_folder : common.value_or(fs::path{})));
    content = without_factory_passwords(std::move(content), factory_passwords);
    std::string name = std::string{profile_folder} + relative;
    for (unsigned other = 2; copies.contents.try_emplace(name, content).first->second != content; ++other)
      name = fmt::format("inputs/profile-{}/{}", other, relative);
    copies.names[file] = name;
  }
  if (request.rig.empty()) {
    const fs::path profile = copies.names.at(rig.buses.front().devices.front().profile.sources.front());
    copies.contents[rig_copy] =
        rig_of_request(request, rig.buses.front(), profile.lexically_relative("inputs"));
  }
  return copies;
}

}  // namespace mbconform::app

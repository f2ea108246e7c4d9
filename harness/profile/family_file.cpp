#include "harness/profile/family_file.hpp"

#include <fmt/core.h>

#include "harness/input/text.hpp"
#include "harness/profile/load.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

Span span_in(const XmlElement& element, const std::string& from, const std::string& count) {
  const unsigned first = element.number(from, 0, 0xFFFF);
  return {Table::holding, WireAddress{first},
          element.number(count, 1, std::min(125U, address_space - first))};
}

void read_modules(const XmlElement& root, const fs::path& folder, Profile& profile) {
  for (const XmlElement* element : root.children("module")) {
    element->allow({"file", "name", "offset", "address", "variants"});
    if (!holds(element->optional("variants"), profile.tags)) continue;
    ModuleInstance instance{element->has("name") ? element->identifier("name") : "",
                            element->number_or("offset", 0, 0xFFFF, 0)};
    if (element->has("address")) instance.address = low_byte(element->number("address", 0, 255));
    fs::path file = folder / element->required("file");
    if (!fs::exists(file)) file = built_in_folder() / element->required("file");
    if (!fs::exists(file))
      element->reject_attribute(
          "file", fmt::format("'{}' is neither beside the profile nor built in", element->required("file")));
    auto module = std::make_shared<const Module>(load_module(file, instance, profile.tags));
    if (profile.module(module->name) != nullptr)
      element->reject(fmt::format("another module is named '{}'", module->name));
    profile.modules.push_back(std::move(module));
  }
}

Bytes parse_prefix(const std::string& text) {
  try {
    if (Bytes bytes = from_hex(text); !bytes.empty()) return bytes;
  } catch (const std::invalid_argument&) {
    // Reported below, as is an empty one.
  }
  throw InputError(fmt::format("'{}' is not bytes in hex, such as 2B 0F", text));
}

}  // namespace

void read_family_parts(const XmlElement& root, const fs::path& folder, Profile& profile) {
  profile.family = root.optional("family");
  read_modules(root, folder, profile);
  if (const XmlElement* element = root.child("command-interface")) {
    element->allow({"from", "count", "password-from", "password-count"});
    profile.command_interface = {span_in(*element, "from", "count"),
                                 span_in(*element, "password-from", "password-count")};
  }
  for (const XmlElement* element : root.children("password")) {
    element->allow({"name", "factory"});
    profile.factory_passwords[element->identifier("name")] = element->required("factory");
  }
  for (const XmlElement* element : root.children("nameplate")) {
    element->allow({"name", "from", "count", "type", "variants"});
    const NameplateItem item{element->required("name"), span_in(*element, "from", "count"),
                             element->choice("type", {"number", "text"}) == 1};
    if (holds(element->optional("variants"), profile.tags)) profile.nameplate.push_back(item);
  }
  for (const XmlElement* element : root.children("request")) {
    element->allow({"starts", "effect"});
    profile.vendor_requests.push_back(
        {element->parsed("starts", parse_prefix), element->parsed("effect", parse_effects)});
  }
  if (const XmlElement* element = root.child("older-firmware")) {
    element->allow({"lacks-registers", "lacks-commands"});
    profile.older_firmware = {element->flag("lacks-registers"), element->flag("lacks-commands")};
  }
}

}  // namespace mbconform

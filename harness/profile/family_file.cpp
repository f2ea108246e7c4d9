#include "harness/profile/family_file.hpp"

#include <fmt/core.h>

#include "harness/input/input_file_cache.hpp"
#include "harness/input/text.hpp"
#include "harness/profile/register_map.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

Span span_in(const XmlElement& element, const std::string& from, const std::string& count) {
  const unsigned first = element.number(from, 0, 0xFFFF);
  return {Table::holding, WireAddress{first},
          element.number(count, 1, std::min(125U, address_space - first))};
}

fs::path locate_file(const XmlElement& element, const BuiltInProfiles& built_in) {
  for (const fs::path& place : {element.folder(), built_in.folder()}) {
    if (file_exists(place / element.required("file"))) return place / element.required("file");
  }
  element.reject_attribute("file", fmt::format("'{}' is not in the profile's folder, and is not built in",
                                               element.required("file")));
}

void read_modules(const XmlElement& root, const BuiltInProfiles& built_in, Profile& profile) {
  for (const XmlElement* element : root.children("module")) {
    element->allow({"file", "name", "offset", "address", "variants"});
    if (!holds(element->optional("variants"), profile.tags)) continue;
    ModuleInstance instance{element->has("name") ? element->identifier("name") : "",
                            element->number_or("offset", 0, 0xFFFF, 0)};
    if (element->has("address")) instance.address = low_byte(element->number("address", 0, 255));
    const fs::path file = locate_file(*element, built_in);
    auto module = std::make_shared<const Module>(load_module(file, instance, profile.tags));
    if (profile.module(module->name) != nullptr)
      element->reject(fmt::format("another module is named '{}'", module->name));
    std::ranges::copy(module->sources, std::back_inserter(profile.sources));
    profile.modules.push_back(std::move(module));
  }
}

/// A register map that the profile names itself is a module without commands or logs.
void read_register_maps(const XmlElement& root, const BuiltInProfiles& built_in, Profile& profile) {
  for (const XmlElement* element : root.children("registers")) {
    element->allow({"file", "numbering", "variants"});
    if (!holds(element->optional("variants"), profile.tags)) continue;
    const fs::path file = locate_file(*element, built_in);
    const Numbering numbering{static_cast<unsigned>(element->choice("numbering", {"wire", "one-based"}))};
    const std::string name = file.stem();
    profile.modules.push_back(
        std::make_shared<const Module>(Module{.kind = name,
                                              .name = name,
                                              .title = name,
                                              .registers = load_register_map(file, numbering, profile.tags),
                                              .sources = {file}}));
    profile.sources.push_back(file);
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

void read_family_parts(const XmlElement& root, const BuiltInProfiles& built_in, Profile& profile) {
  read_modules(root, built_in, profile);
  read_register_maps(root, built_in, profile);
  for (const XmlElement* element : root.children("command-interface")) {
    element->allow({"from", "count", "password-from", "password-count"});
    const bool has_password = element->has("password-from") || element->has("password-count");
    profile.command_interfaces.push_back({span_in(*element, "from", "count"),
                                          has_password ? span_in(*element, "password-from", "password-count")
                                                       : Span{Table::holding, WireAddress{0}, 0}});
  }
  for (const XmlElement* element : root.children("password")) {
    element->allow({"name", "factory"});
    profile.factory_passwords[element->identifier("name")] = element->required("factory");
  }
  for (const XmlElement* element : root.children("nameplate")) {
    element->allow({"name", "from", "count", "type", "unit-offset", "variants"});
    const NameplateItem item{element->required("name"), span_in(*element, "from", "count"),
                             element->choice("type", {"number", "text"}) == 1,
                             element->number_or("unit-offset", 0, 246, 0)};
    if (holds(element->optional("variants"), profile.tags)) profile.nameplate.push_back(item);
  }
  for (const XmlElement* element : root.children("request")) {
    element->allow({"starts", "effect", "registers-from"});
    profile.vendor_requests.push_back(
        {element->parsed("starts", parse_prefix), element->parsed("effect", parse_effects)});
    if (element->has("registers-from"))
      profile.vendor_requests.back().registers_from = element->number("registers-from", 1, 251);
  }
  if (const XmlElement* element = root.child("older-firmware")) {
    element->allow({"lacks-registers", "lacks-commands"});
    profile.older_firmware = {element->flag("lacks-registers"), element->flag("lacks-commands")};
  }
}

}  // namespace mbconform

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
#include "harness/input/xml.hpp"
#include "harness/modbus/bytes.hpp"
#include "harness/profile/register_map.hpp"

namespace mbconform {
namespace {

constexpr unsigned module_format = 1;

std::optional<std::uint16_t> word_in(const XmlElement& element, const std::string& attribute) {
  return element.has(attribute) ? std::optional{low_word(element.number(attribute, 0, 0xFFFF))}
                                : std::nullopt;
}

std::optional<double> amount_in(const XmlElement& element, const std::string& attribute) {
  return element.has(attribute) ? std::optional{element.parsed(attribute, parse_amount)} : std::nullopt;
}

class ModuleReader {
 public:
  ModuleReader(const ModuleInstance& instance, const Tags& tags) : instance_(instance), tags_(tags) {}

  Module read(const std::filesystem::path& file) {
    const XmlElement root = XmlElement::load(file, "module", module_format);
    root.allow({"format", "id", "name", "address"}, {"registers", "command", "log"});
    Module module{root.identifier("id"), instance_.name.empty() ? root.identifier("id") : instance_.name,
                  root.required("name"), instance_.address, instance_.offset};
    if (!module.address && root.has("address")) module.address = low_byte(root.number("address", 0, 255));

    const XmlElement* map = root.child("registers");
    if (map == nullptr) root.reject("<module> needs a <registers> element");
    map->allow({"file", "numbering"});
    numbering_ = {static_cast<unsigned>(map->choice("numbering", {"wire", "one-based"})), instance_.offset};
    module.sources = {file, file.parent_path() / map->required("file")};
    module.registers = load_register_map(module.sources.back(), numbering_, tags_);

    const std::vector<const XmlElement*> commands = root.children("command");
    for (const XmlElement* element : commands) module.commands.push_back(read_command(*element));
    for (std::size_t index = 0; index < commands.size(); ++index)
      check_command(*commands[index], module.commands[index], module);
    for (const XmlElement* element : root.children("log")) module.logs.push_back(read_log(*element));
    return module;
  }

 private:
  std::optional<WireAddress> address_in(const XmlElement& element, const std::string& attribute) const {
    return element.has(attribute) ? std::optional{element.parsed(attribute, numbering_)} : std::nullopt;
  }

  Field read_field(const XmlElement& element, const std::string& place) const {
    element.allow({place, "type", "count", "byte", "name", "unit", "scale", "min", "max", "values", "step",
                   "mask", "example", "alternative", "keep", "role", "shown-in", "same-as", "note"});
    Field field{.name = element.required("name"),
                .type = element.parsed("type", parse_data_type),
                .unit = element.optional("unit")};
    // Every instance uses the one command interface, so its registers have no offset.
    field.place = place == "offset" ? element.number(place, 0, 0xFFFF)
                                    : element.parsed(place, Numbering{numbering_.base}).value;
    field.count = element.number_or("count", 1, 255, size_of(field.type));
    if (element.has("byte"))
      field.half = element.choice("byte", {"high", "low"}) == 0 ? Half::high : Half::low;
    if (element.has("role"))
      field.role = static_cast<FieldRole>(element.choice("role", {"value", "selector", "session-key"}));
    field.scale = amount_in(element, "scale").value_or(1);
    field.range = {amount_in(element, "min"), amount_in(element, "max")};
    for (const std::string& item : split_list(element.optional("values"))) {
      field.values.push_back(
          element.parsed("values", [&](const std::string&) { return parse_amount(item); }));
    }
    field.step = amount_in(element, "step");
    field.mask = word_in(element, "mask");
    for (const auto& [name, value] :
         {std::pair{"example", &field.example}, {"alternative", &field.alternative}, {"keep", &field.keep}}) {
      if (element.has(name))
        *value = element.parsed(
            name, [&](const std::string& text) { return parse_value(field.type, field.count, text); });
    }
    const std::string shown = element.optional("shown-in");
    if (const std::size_t colon = shown.find(':'); colon != std::string::npos) {
      const unsigned code = element.parsed(
          "shown-in", [&](const std::string&) { return parse_number(shown.substr(0, colon), 0, 0xFFFF); });
      field.shown_in_reply = {low_word(code), shown.substr(colon + 1)};
    } else {
      field.shown_in_register = address_in(element, shown.empty() ? "same-as" : "shown-in");
    }
    field.note = element.optional("note");
    return field;
  }

  Command read_command(const XmlElement& element) const {
    element.allow({"code", "name", "destination", "length", "length-varies", "security", "users", "effect",
                   "moves-contacts", "reply-bytes", "other-code", "other-destination", "variants",
                   "first-instance-only", "modes", "section", "note"},
                  {"parameter", "reply"});
    Command command{.code = low_word(element.number("code", 0, 0xFFFF)),
                    .name = element.identifier("name"),
                    .destination = low_word(element.number_or("destination", 0, 0xFFFF, 0)),
                    .length = low_word(element.number_or("length", 0, 255, 0)),
                    .length_varies = element.flag("length-varies"),
                    .security = low_word(element.number_or("security", 0, 0xFFFF, 0)),
                    .users = split_list(element.optional("users")),
                    .effects = Effect::write | element.parsed("effect", parse_effects),
                    .moves_contacts = element.flag("moves-contacts"),
                    .reply_bytes = word_in(element, "reply-bytes"),
                    .other_code = word_in(element, "other-code"),
                    .other_destination = word_in(element, "other-destination"),
                    .applies = holds(element.optional("variants"), tags_) &&
                               !(element.flag("first-instance-only") && instance_.offset > 0),
                    .section = element.required("section"),
                    .note = element.optional("note"),
                    .modes = split_list(element.optional("modes"))};
    if (instance_.address)
      command.destination = low_word(*instance_.address * 0x100U + low_byte(command.destination));
    if (command.moves_contacts) command.effects |= Effect::operate;
    for (const XmlElement* parameter : element.children("parameter")) {
      parameter->required("example");
      command.parameters.push_back(read_field(*parameter, "register"));
    }
    for (const XmlElement* reply : element.children("reply"))
      command.replies.push_back(read_field(*reply, "register"));
    return command;
  }

  static void check_command(const XmlElement& element, const Command& command, const Module& module) {
    if (std::ranges::count(module.commands, command.code, &Command::code) > 1 ||
        std::ranges::count(module.commands, command.name, &Command::name) > 1) {
      element.reject(
          fmt::format("another command has the code {} or the name '{}'", command.code, command.name));
    }
    for (const Field& parameter : command.parameters) {
      if (!parameter.shown_in_reply) continue;
      const auto& [code, name] = *parameter.shown_in_reply;
      const auto getter = std::ranges::find(module.commands, code, &Command::code);
      if (getter == module.commands.end() || std::ranges::count(getter->replies, name, &Field::name) != 1) {
        element.reject(
            fmt::format("the parameter '{}' refers to {}:{}, but no command with that code has a reply field "
                        "with that name",
                        parameter.name, code, name));
      }
    }
  }

  Log read_log(const XmlElement& element) const {
    element.allow({"name", "kind", "register", "records", "record-size", "empty", "count-register",
                   "pointer-register", "counter-register", "header-register", "status-register", "file",
                   "circular", "command", "variants", "section", "note"},
                  {"field"});
    Log log{.name = element.identifier("name"),
            .kind = static_cast<LogKind>(element.choice("kind", {"newest-first", "ring", "file", "events"})),
            .records = element.number_or("records", 1, 10000, 0),
            .record_size = element.number("record-size", 1, 125),
            .empty_marker = word_in(element, "empty"),
            .first_register = address_in(element, "register"),
            .count_register = address_in(element, "count-register"),
            .pointer_register = address_in(element, "pointer-register"),
            .counter_register = address_in(element, "counter-register"),
            .header_register = address_in(element, "header-register"),
            .status_register = address_in(element, "status-register"),
            .file = word_in(element, "file").value_or(0),
            .circular = element.flag("circular"),
            .command = word_in(element, "command").value_or(0),
            .applies = holds(element.optional("variants"), tags_),
            .section = element.required("section"),
            .note = element.optional("note")};
    element.required(log.kind == LogKind::file     ? "file"
                     : log.kind == LogKind::events ? "command"
                                                   : "register");
    for (const XmlElement* field : element.children("field"))
      log.fields.push_back(read_field(*field, "offset"));
    return log;
  }

  const ModuleInstance& instance_;
  const Tags& tags_;
  Numbering numbering_;
};

}  // namespace

Module load_module(const std::filesystem::path& file, const ModuleInstance& instance, const Tags& tags) {
  return ModuleReader{instance, tags}.read(file);
}

}  // namespace mbconform

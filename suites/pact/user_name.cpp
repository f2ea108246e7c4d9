#include "suites/pact/user_name.hpp"

#include "suites/pact/module_state.hpp"
#include "suites/pact/topics.hpp"

namespace mbconform::pact {
namespace {

constexpr std::string_view name_step = "name";
constexpr std::uint32_t application_name = 0x01040006;
constexpr std::uint32_t imu_name = 0x01040081;
constexpr unsigned fixed_length = 16;
/// Registers 8009 to 8015. How a longer text crosses 8016 to 8021 is not explained.
constexpr unsigned text_registers = 7;

Values words_of(const std::string& text, unsigned count) {
  Bytes bytes(text.begin(), text.end());
  bytes.resize(2 * std::size_t{count});
  return unpack(Table::holding, bytes, count);
}

}  // namespace

std::string UserName::title() const {
  return item == application_name ? "the user application name"
         : item == imu_name       ? "the IMU name"
                                  : "the IMU location";
}

Values UserName::words() const {
  return words_of(text, 32);
}

std::string read_user_name(Device& device, const Module& module, std::uint32_t item) {
  if (module.kind == "bscm-sl")
    return decode_text(prepare(device, Call{module, "get-user-name"}.set("item", item)).data);
  return decode_text(ModuleState{device, module}.words(item == application_name ? 10242
                                                       : item == imu_name       ? 11801
                                                                                : 11846));
}

std::vector<UserName> read_user_names(Device& device, const Module& module) {
  const std::vector<double>& items = field_named(module.command("set-user-name")->parameters, "item").values;
  std::vector<UserName> names;
  names.reserve(items.size());
  for (const double selector : items) {
    const auto item = static_cast<std::uint32_t>(selector);
    names.push_back({item, read_user_name(device, module, item)});
  }
  return names;
}

std::optional<UndoStep> name_undo(const Module& module, const UserName& name) {
  if (name.text.size() >= 2 * std::size_t{text_registers}) return std::nullopt;
  return UndoStep{fmt::format("{} {} 0x{:08X}", name_step, module.name, name.item),
                  words_of(name.text, text_registers)};
}

std::vector<UserName> keep_user_names(Device& device, const Module& module) {
  std::vector<UserName> names = read_user_names(device, module);
  std::erase_if(names, [&](const UserName& name) { return !name_undo(module, name); });
  if (names.empty()) skip("the manual does not say how to restore a name of more than 13 characters");
  for (const UserName& name : names) device.journal().undo_later(name_undo(module, name).value());
  return names;
}

UserName another(const UserName& name) {
  // With the null they fill whole registers, so it does not matter whether padding counts in the length.
  return {name.item, name.text == "mbconform" ? "conformance" : "mbconform"};
}

Call naming(const Module& module, const UserName& name) {
  Call call{module, "set-user-name"};
  call.set("item", name.item).set("text", words_of(name.text, text_registers));
  call.length = low_word(fixed_length + name.text.size() + 1);
  return call;
}

bool undo_name_step(Device& device, const UndoStep& step) {
  const std::vector<std::string> words = split_list(step.name);
  if (words.size() != 3 || words[0] != name_step) return false;
  const Module* module = device.profile().module(words[1]);
  if (module == nullptr || module->command("set-user-name") == nullptr)
    rig_error("the profile lacks the command");
  const UserName old{parse_number(words[2], 0, 0xFFFFFFFF), decode_text(step.data)};
  const auto is_back = [&] { return read_user_name(device, *module, old.item) == old.text; };
  // The length may count the null, the padding after it too, or neither.
  for (const unsigned beyond_text : {1U, 2U, 0U}) {
    if (is_back()) return true;
    Call call = naming(*module, old);
    call.length = low_word(fixed_length + old.text.size() + beyond_text);
    execute(device, call);
    device.wait(1s);
  }
  if (!is_back()) rig_error(fmt::format("{} is no longer '{}'", old.title(), old.text));
  return true;
}

}  // namespace mbconform::pact

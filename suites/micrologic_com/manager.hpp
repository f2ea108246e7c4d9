#pragma once

#include <fmt/core.h>

#include <algorithm>

#include "harness/api/suite.hpp"
#include "suites/schneider/rows.hpp"

// The four managers of one device, and the manual that describes them.

namespace mbconform::micrologic_com {

using namespace schneider;
using schneider::describe;

/// A promise of the manual. `section` is its heading, in English.
Requirement manual_rule(std::string_view section, const std::string& id, std::string text,
                        Level level = Level::must);
Requirement register_exists();
inline constexpr Manual manual{register_exists, Dates::loose};

/// The values are stored in journals.
enum class Manager : std::uint8_t { breaker = 0, chassis = 1, protection = 2, metering = 3 };

std::string name_of(Manager manager);
/// Null if this variant lacks the manager.
const Module* find_module(const Profile& whole, Manager manager);
/// Those that this variant has.
std::vector<Manager> managers_of(const Profile& whole);
/// Those of them that have a command interface, and a clock that it sets.
std::vector<Manager> hosts_of(const Profile& whole);
/// The manager whose interface takes this one's commands.
inline Manager host_of(Manager manager) {
  return manager == Manager::chassis ? manager : Manager::breaker;
}
/// Null if this variant lacks the register or the manager.
const Register* find_row(const Profile& whole, Manager manager, unsigned number);
const Command* find_command(const Profile& whole, Manager manager, std::string_view name);

/// Sends the device's requests to the manager from now on. Each function below does so too.
const Module& turn_to(Device& device, Manager manager);
/// Skips the case if this variant lacks the file.
const Log& file_of(Device& device, Manager manager, std::uint16_t number);
/// Registers, as the manual numbers them.
Values read_words(Device& device, Manager manager, unsigned first, unsigned count);
inline std::uint16_t read_word(Device& device, Manager manager, unsigned number) {
  return read_words(device, manager, number, 1).front();
}
inline bool has_row(const Device& device, Manager manager, unsigned number) {
  return find_row(device.addresses().whole_profile(), manager, number) != nullptr;
}
inline unsigned number_of(const Register& row) {
  return RegisterNumber{row.span.first}.value;
}

/// Skips the case on a communication module from before version 2.0.
void require_firmware_2(Device& device);
/// Skips the case unless register 9800 permits remote access.
void require_remote_access(Device& device);
/// Runs `body`, and then `after` even if the body has ended the case. The worse verdict stands.
void finally(const std::function<void()>& body, const std::function<void()>& after);
/// Runs `body` between two of the rig's actions. The last is journalled, for a run that is cut off.
void between_actions(Device& device, const std::string& first, const std::string& last,
                     const std::function<void()>& body);
inline constexpr std::string_view action_step = "the rig action ";
void undo_action(Device& device, const UndoStep& step);

}  // namespace mbconform::micrologic_com

#include "suites/micrologic_com/manager.hpp"

namespace mbconform::micrologic_com {

Requirement manual_rule(std::string_view section, const std::string& id, std::string text, Level level) {
  return {"micrologic-com-" + id, fmt::format("Micrologic Modbus communication option, {}", section), level,
          std::move(text)};
}

Requirement register_exists() {
  return manual_rule("Table of registers", "register-exists",
                     "Each manager has the registers that are listed for its type of trip unit");
}

std::string name_of(Manager manager) {
  switch (manager) {
    case Manager::breaker: return "breaker";
    case Manager::chassis: return "chassis";
    case Manager::protection: return "protection";
    case Manager::metering: return "metering";
  }
  return {};
}

const Module* find_module(const Profile& whole, Manager manager) {
  const std::string name = name_of(manager);
  if (manager == Manager::breaker) return whole.module(name);
  const auto unit = std::ranges::find(whole.further_units, name, &FurtherUnit::name);
  return unit == whole.further_units.end() ? nullptr : unit->profile->module(name);
}

std::vector<Manager> managers_of(const Profile& whole) {
  std::vector managers{Manager::breaker, Manager::chassis, Manager::protection, Manager::metering};
  std::erase_if(managers, [&](Manager manager) { return find_module(whole, manager) == nullptr; });
  return managers;
}

std::vector<Manager> hosts_of(const Profile& whole) {
  std::vector<Manager> hosts = managers_of(whole);
  std::erase_if(hosts, [](Manager manager) { return host_of(manager) != manager; });
  return hosts;
}

const Register* find_row(const Profile& whole, Manager manager, unsigned number) {
  const Module* module = find_module(whole, manager);
  return module == nullptr ? nullptr : row_at(*module, number);
}

const Command* find_command(const Profile& whole, Manager manager, std::string_view name) {
  const Module* module = find_module(whole, manager);
  return module == nullptr ? nullptr : module->command(name);
}

const Module& turn_to(Device& device, Manager manager) {
  const Module* module = find_module(device.addresses().whole_profile(), manager);
  if (module == nullptr) skip(fmt::format("the profile has no {} manager", name_of(manager)));
  device.addresses().select_unit(manager == Manager::breaker ? "" : module->name);
  return *module;
}

const Log& file_of(Device& device, Manager manager, std::uint16_t number) {
  const Module& module = turn_to(device, manager);
  const auto found = std::ranges::find(module.logs, number, &Log::file);
  if (found == module.logs.end() || !found->applies) skip(fmt::format("the profile has no file {}", number));
  return *found;
}

Values read_words(Device& device, Manager manager, unsigned first, unsigned count) {
  turn_to(device, manager);
  return manual.read(device, RegisterNumber{first}.span(count));
}

void require_firmware_2(Device& device) {
  if (const unsigned version = read_word(device, Manager::breaker, 577); version < 2000)
    skip(fmt::format("needs firmware 2.0, and register 577 reads {}", version));
}

void require_remote_access(Device& device) {
  if (read_word(device, Manager::protection, 9800) != 1)
    skip("remote access is switched off on the trip unit (register 9800)");
}

void finally(const std::function<void()>& body, const std::function<void()>& after) {
  try {
    body();
  } catch (const Outcome& outcome) {
    try {
      after();
    } catch (const Outcome& second) {
      throw Outcome{std::max(outcome.verdict, second.verdict),
                    fmt::format("{}; afterwards: {}", outcome.what(), second.what()), outcome.evidence,
                    outcome.broken};
    }
    throw;
  }
  after();
}

void between_actions(Device& device, const std::string& first, const std::string& last,
                     const std::function<void()>& body) {
  const UndoStep step{std::string{action_step} + last, {}};
  device.journal().undo_later(step);
  finally(
      [&] {
        device.rig().perform(first);
        body();
      },
      [&] {
        undo_action(device, step);
        device.journal().mark_undone(step.name);
      });
}

void undo_action(Device& device, const UndoStep& step) {
  device.rig().perform(step.name.substr(action_step.size()));
}

}  // namespace mbconform::micrologic_com

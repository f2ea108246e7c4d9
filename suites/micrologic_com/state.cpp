// What the state watch reads of a Micrologic with the COM option.

#include <fmt/core.h>

#include <algorithm>

#include "suites/micrologic_com/breaker.hpp"
#include "suites/micrologic_com/clock.hpp"
#include "suites/micrologic_com/editor.hpp"
#include "suites/micrologic_com/suite.hpp"
#include "suites/schneider/row_states.hpp"

namespace mbconform::micrologic_com {
namespace {

using States = std::vector<StateValue>;
using Numbers = std::vector<unsigned>;

struct Listed {
  Numbers contacts;
  Numbers alarms;
  /// With the dates of resets.
  Numbers counters;
};

Listed listed_for(Manager manager) {
  switch (manager) {
    case Manager::breaker: return {{}, {650, 651, 669}, {554, 555, 662, 663, 664, 665, 674, 678}};
    case Manager::chassis: return {{661}, {}, {554, 555, 662, 663, 664}};
    case Manager::protection: return {{8857}, {}, {9010, 9070, 9073}};
    case Manager::metering: return {{}, {5700, 5701, 5702, 5703}, {3026, 3029, 3032, 3035, 3038}};
  }
  return {};
}

States read_configuration(Device& device, Manager manager) {
  constexpr unsigned last_line_setting = 533;
  constexpr unsigned first_of_dataset = 12000;
  const Module& module = turn_to(device, manager);
  const Profile& unit = device.profile();
  Rows rows = readable_rows(module);
  std::erase_if(rows, [&](const Register* row) {
    const Block* block = unit.block_at(Table::holding, row->span.first);
    const auto holds_row = [&](const CommandInterface& interface) {
      return interface.request.overlaps(row->span);
    };
    return row->access != RegisterAccess::read_and_write || (block != nullptr && !block->staged) ||
           number_of(*row) >= first_of_dataset || std::ranges::any_of(unit.command_interfaces, holds_row);
  });
  std::vector<RowState> read = read_row_states(device, module, rows);
  const auto label = std::ranges::find(read, label_register(manager),
                                       [](const RowState& row) { return number_of(*row.row); });
  States states;
  for (RowState& row : read) {
    if (label != read.end() && module.command("enter-configuration") != nullptr &&
        number_of(*row.row) > last_line_setting)
      row.state.undo = configuration_undo(
          manager, {{label_register(manager), label->words}, {number_of(*row.row), row.words}});
    states.push_back(std::move(row.state));
  }
  return states;
}

}  // namespace

std::vector<StateSource> state_sources(const Profile& profile) {
  std::vector<StateSource> sources{{"the breaker's position", StateKind::contact, [](Device& device) {
                                      const bool is_closed = position_of(device) == Position::closed;
                                      return States{{"the breaker's position", is_closed ? "closed"
                                                                               : is_tripped(device)
                                                                                   ? "tripped"
                                                                                   : "open"}};
                                    }}};
  for (const Manager manager : managers_of(profile)) {
    const auto add = [&](const std::string& what, StateKind kind, std::function<States(Device&)> read) {
      sources.push_back({fmt::format("the {} of the {} manager", what, name_of(manager)), kind,
                         std::move(read), Effect::read, name_of(manager)});
    };
    const auto rows = [manager](Numbers Listed::*numbers) {
      return [=](Device& device) {
        return read_states(device, turn_to(device, manager), listed_for(manager).*numbers);
      };
    };
    add("configuration", StateKind::setting,
        [manager](Device& device) { return read_configuration(device, manager); });
    add("contacts", StateKind::contact, rows(&Listed::contacts));
    add("alarms", StateKind::alarm, rows(&Listed::alarms));
    add("counters", StateKind::counter, rows(&Listed::counters));
    add("logs", StateKind::log,
        [manager](Device& device) { return read_log_states(device, turn_to(device, manager)); });
    if (host_of(manager) == manager)
      add("clock", StateKind::clock, [manager](Device& device) { return clock_state(device, manager); });
  }
  return sources;
}

}  // namespace mbconform::micrologic_com

#include "suites/scenario/clean_up.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/api/expect.hpp"
#include "harness/api/text.hpp"

namespace mbconform::scenario {
namespace {

constexpr std::string_view step_prefix = "clean-up of ";

/// In the journal a task is its kind, its unit's offset, a count and that many bytes. The numbers are stored.
enum class Task : std::uint8_t {
  request = 1,
  request_that_may_be_refused = 2,
  wait_milliseconds = 3,
  action = 4
};

void add_task(Values& data, Task task, unsigned offset, ByteView bytes) {
  data.insert(data.end(), {static_cast<std::uint16_t>(task), low_word(offset), low_word(bytes.size())});
  data.insert(data.end(), bytes.begin(), bytes.end());
}

Bytes bytes_of(const std::string& text) {
  return {text.begin(), text.end()};
}

void carry_out(Device& device, Task task, unsigned offset, const Bytes& bytes) {
  const std::string text{bytes.begin(), bytes.end()};
  if (task == Task::wait_milliseconds) return device.wait(parse_duration(text + "ms"));
  if (task == Task::action) return device.rig().perform(text);
  const std::vector<FurtherUnit>& units = device.addresses().whole_profile().further_units;
  const auto unit = std::ranges::find(units, offset, &FurtherUnit::offset);
  if (offset != 0 && unit == units.end()) rig_error("the unit is no longer in the profile");
  device.addresses().select_unit(offset == 0 ? "" : unit->name);
  const Exchange exchange = device.ask(bytes);
  if (task == Task::request || !exchange.exception()) expect(exchange).served();
}

}  // namespace

void CleanUp::journal(Device& device, const Variables& variables) {
  Values data;
  for (const Step& step : scenario_.clean_up) {
    const auto add_request = [&](const std::string& unit, const Bytes& pdu) {
      const std::vector<FurtherUnit>& units = device.addresses().whole_profile().further_units;
      add_task(data, step.may_be_refused ? Task::request_that_may_be_refused : Task::request,
               unit.empty() ? 0 : std::ranges::find(units, unit, &FurtherUnit::name)->offset, pdu);
    };
    if (const auto* write = std::get_if<Write>(&step.what); write != nullptr && variables.knows(write->value))
      add_request(write->place.unit, variables.request(*write));
    if (const auto* request = std::get_if<Request>(&step.what)) add_request(request->unit, request->pdu);
    if (const auto* wait = std::get_if<Wait>(&step.what))
      add_task(data, Task::wait_milliseconds, 0, bytes_of(std::to_string(wait->time / 1ms)));
    if (const auto* action = std::get_if<Action>(&step.what))
      add_task(data, Task::action, 0, bytes_of(action->name));
  }
  if (data == journalled_.data) return;
  // The new one first, so that the journal is never without.
  const std::string old_name = journalled_.name;
  ++revisions_;
  journalled_ = {fmt::format("{}{}{}", step_prefix, scenario_.test.id,
                             revisions_ == 1 ? "" : fmt::format(" ({})", revisions_)),
                 std::move(data)};
  device.journal().undo_later(journalled_);
  device.journal().mark_undone(old_name);
}

bool undo_clean_up(Device& device, const UndoStep& step) {
  if (!step.name.starts_with(step_prefix)) return false;
  constexpr std::ptrdiff_t head = 3;
  std::vector<std::string> failures;
  for (auto task = step.data.begin(); task != step.data.end(); task += head + task[2]) {
    if (step.data.end() - task < head || step.data.end() - task < head + task[2] || task[0] < 1 ||
        task[0] > 4 || task[2] == 0)
      rig_error("its entry in the journal is damaged");
    Bytes bytes;
    std::transform(task + head, task + head + task[2], std::back_inserter(bytes), low_byte);
    // One refusal must not keep the rest from being put back.
    try {
      carry_out(device, static_cast<Task>(task[0]), task[1], bytes);
    } catch (const Outcome& outcome) {
      failures.emplace_back(outcome.what());
    }
  }
  if (!failures.empty()) rig_error(join(failures, "; "));
  return true;
}

}  // namespace mbconform::scenario

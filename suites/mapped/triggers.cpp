#include "suites/mapped/triggers.hpp"

#include <algorithm>

#include "harness/api/effects.hpp"
#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "suites/kit/polling.hpp"
#include "suites/mapped/items.hpp"

namespace mbconform::mapped {
namespace {}  // namespace

CaseOptions& declare(CaseOptions&& options, const Profile& profile, const std::vector<TriggerUse>& uses) {
  unsigned operations = 0;
  for (const auto& [trigger, times] : uses) {
    if (!trigger) continue;
    if (trigger->written) {
      const RequestEffects action = effects_of_request(
          profile,
          trigger_request(profile, *trigger,
                          trigger->password.empty() ? trigger->values : Values(trigger->written->count)));
      options.effects(action.effects);
      operations += times * action.operations;
      continue;
    }
    options.action(trigger->action);
    if (trigger->action != "trip") continue;
    options.effects(Effect::operate);
    operations += times;
  }
  return options.operations(operations);
}

Exchange send_trigger(Device& device, const Trigger& trigger) {
  if (!trigger.password.empty())
    return device.ask(trigger_request(device.profile(), trigger,
                                      trigger.values_for(device.rig().password(trigger.password))));
  const bool is_held = trigger.other_values && device.read(trigger.written.value()) == trigger.values;
  return device.ask(
      trigger_request(device.profile(), trigger, is_held ? *trigger.other_values : trigger.values));
}

void apply_trigger(Device& device, const Trigger& trigger) {
  if (!trigger.written) return device.rig().perform(trigger.action);
  expect(send_trigger(device, trigger)).served();
}

std::uint16_t read_word(Device& device, WireAddress address) {
  return device.read({Table::holding, address, 1}).front();
}

Duration update_time(const Device& device) {
  return kit::time_for_effect(device, 2s);
}

bool comes_true(Device& device, const std::function<bool()>& condition, std::optional<Duration> limit) {
  return kit::poll_until(device, limit.value_or(update_time(device)), {20ms, 500ms}, condition);
}

}  // namespace mbconform::mapped

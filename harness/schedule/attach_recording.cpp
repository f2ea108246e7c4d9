#include "harness/schedule/attach_recording.hpp"

#include <fmt/core.h>

#include "harness/safety/password_mask.hpp"

namespace mbconform {

void attach_recording(BusPlan& bus, const std::shared_ptr<Recording>& recording) {
  bus.open = [open = std::move(bus.open), recording] { return open_recorded(open, recording); };
  bus.host = recording;
  // Numbered, so that each answer differs from the last, and is written down.
  const auto performed = std::make_shared<unsigned>();
  for (DevicePlan& device : bus.devices) {
    for (auto& [name, action] : device.actions) {
      action = [recording, performed, inner = std::move(action), label = device.name + " " + name,
                passwords = private_passwords(bus)] {
        recording->record_or_replay("action", [&] {
          try {
            inner();
          } catch (const Outcome& outcome) {
            // It quotes what the command printed.
            throw Outcome{outcome.verdict, without_passwords(outcome.what(), passwords)};
          }
          return fmt::format("{} {}", ++*performed, label);
        });
      };
    }
  }
}

}  // namespace mbconform

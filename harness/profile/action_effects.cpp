#include "harness/profile/action_effects.hpp"

#include <algorithm>

namespace mbconform {

std::optional<ActionEffects> known_action(std::string_view name) {
  using Entry = std::pair<std::string_view, ActionEffects>;
  static constexpr Entry actions[] = {
      {power_cycle_action, {Effect::operate}},
      {"trip", {Effect::operate, 1}},
      {"reset", {Effect::operate}},
      {"test-earth-leakage", {Effect::operate}},
      {"rack-in", {Effect::operate}},
      {"rack-test", {Effect::operate}},
      {"rack-out", {Effect::operate}},
      // Another action undoes each of these.
      {"padlock", {Effect::write}},
      {"unlock", {Effect::write}},
      {"local-mode", {Effect::write}},
      {"remote-mode", {Effect::write}},
      {"manual-mode", {Effect::write}},
      {"auto-mode", {Effect::write}},
      {"open-cover", {Effect::write}},
      {"close-cover", {Effect::write}},
      {"connect-test-kit", {Effect::write}},
      {"disconnect-test-kit", {Effect::write}},
      // These change a log for good.
      {"raise-alarm", {Effect::erase}},
      {"preset-carry", {Effect::erase}},
      {"preset-wrap", {Effect::erase}},
  };
  const Entry* const found = std::ranges::find(actions, name, &Entry::first);
  return found != std::end(actions) ? std::optional{found->second} : std::nullopt;
}

}  // namespace mbconform

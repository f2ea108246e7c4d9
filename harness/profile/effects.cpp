#include "harness/profile/effects.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"

namespace mbconform {
namespace {

struct NamedEffect {
  std::string_view name;
  Effect effect;
};

constexpr NamedEffect named_effects[] = {{"write", Effect::write},
                                         {"erase", Effect::erase},
                                         {"operate", Effect::operate},
                                         {"broadcast", Effect::broadcast}};

}  // namespace

Effect parse_effects(std::string_view text) {
  Effect effects = Effect::read;
  for (const std::string& name : split_list(lower_case(text))) {
    const auto* const found = std::ranges::find(named_effects, name, &NamedEffect::name);
    if (found != std::end(named_effects)) {
      effects |= found->effect;
    } else if (name == "all") {
      effects = Effect::all;
    } else if (name != "read") {
      throw InputError(fmt::format("'{}' is not one of read, write, erase, operate, broadcast, all", name));
    }
  }
  return effects;
}

std::vector<std::string> effect_names(Effect effects) {
  std::vector<std::string> names;
  for (const NamedEffect& named : named_effects) {
    if (includes(effects, named.effect)) names.emplace_back(named.name);
  }
  if (names.empty()) names.emplace_back("read");
  return names;
}

std::string to_string(Effect effects) {
  return join(effect_names(effects), ",");
}

}  // namespace mbconform

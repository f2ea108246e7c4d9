#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

// Names the ways in which a request can change a device, each of which needs the user's permission.

namespace mbconform {

/// What a request would do if the firmware obeyed it. A set: no effect implies another.
enum class Effect : std::uint8_t { read = 0, write = 1, erase = 2, operate = 4, broadcast = 8, all = 15 };

constexpr Effect operator|(Effect left, Effect right) {
  return static_cast<Effect>(static_cast<unsigned>(left) | static_cast<unsigned>(right));
}
constexpr Effect& operator|=(Effect& left, Effect right) {
  return left = left | right;
}
constexpr Effect without(Effect effects, Effect removed) {
  return static_cast<Effect>(static_cast<unsigned>(effects) & ~static_cast<unsigned>(removed));
}
constexpr bool includes(Effect granted, Effect needed) {
  return without(needed, granted) == Effect::read;
}

/// A list such as "write,erase", or "all". Throws InputError.
Effect parse_effects(std::string_view text);
/// {"read"} for the empty set.
std::vector<std::string> effect_names(Effect effects);
/// The form that parse_effects reads.
std::string to_string(Effect effects);

}  // namespace mbconform

#include "harness/sim/stored_state.hpp"

#include <fmt/core.h>

namespace mbconform::sim {

void add_settings(StoredState& state, Span span, const Values& values) {
  for (unsigned index = 0; index < span.count; ++index)
    state[fmt::format("setting {} {}", name_of(span.table), span.first.value + index)] =
        std::to_string(values[index]);
}

void add_contact(StoredState& state, std::string_view name, bool is_closed, bool is_tripped) {
  state[fmt::format("contact {}", name)] = is_closed ? "closed" : is_tripped ? "tripped" : "open";
}

void add_clock(StoredState& state, std::chrono::sys_time<std::chrono::milliseconds> shown, Instant now) {
  // Rounded, since a clock that drops fractions of a millisecond would waver around a whole second.
  const auto lead = shown.time_since_epoch() - std::chrono::floor<std::chrono::milliseconds>(now - Instant{});
  state["clock"] = std::to_string(std::chrono::round<std::chrono::seconds>(lead).count());
}

}  // namespace mbconform::sim

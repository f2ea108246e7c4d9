#include "suites/pact/parameter_limits.hpp"

#include <algorithm>
#include <cmath>

namespace mbconform::pact {
namespace {

constexpr unsigned rated_current = 8750;

bool is(const Command& command, const Field& parameter, std::string_view command_name,
        std::string_view parameter_name) {
  return command.name == command_name && parameter.name == parameter_name;
}

double largest_value(const Field& parameter) {
  return parameter.half != Half::whole ? 0xFF : parameter.count == 1 ? 0xFFFF : 0xFFFFFFFF;
}

/// The parameters whose range the manual gives in a footnote, by rating or application.
bool has_dependent_range(const Command& command, const Field& parameter) {
  return is(command, parameter, "set-short-time", "coefficient") ||
         is(command, parameter, "set-instantaneous", "coefficient") ||
         is(command, parameter, "submit-instantaneous", "pickup");
}

/// The unit ignores the parameter, or allows it only one value.
bool is_fixed(const Tags& tags, const Command& command, const Field& parameter) {
  if (parameter.name == "motor class" || parameter.name == "cooling fan") return !tags.contains("motor");
  const bool is_basic_protection = command.name == "set-long-time" || command.name == "set-short-time" ||
                                   command.name == "set-ground-fault";
  return tags.contains("motor") && is_basic_protection &&
         (parameter.name == "delay" || parameter.name == "i2t off");
}

/// The manual leaves open whether the unit takes another value than its present one.
bool may_refuse_a_change(const Tags& tags, const Command& command, const Field& parameter) {
  if (command.name == "set-envt-presence" || command.name == "set-enct-presence")
    return tags.contains("4-pole");
  if (tags.contains("nw-e") &&
      (parameter.name == "convention" || parameter.name == "mode" || parameter.name == "method"))
    return true;
  return parameter.name == "switch-mode" || is(command, parameter, "submit-ground-fault", "mode");
}

struct Bounds {
  double min;
  double max;
};

Bounds bounds_of(ModuleState& now, const Command& command, const Field& parameter) {
  if (command.name == "set-short-time" && parameter.name == "coefficient")
    return now.has_tag("motor") ? Bounds{50, 130} : Bounds{15, 100};
  if (command.name == "set-instantaneous") {
    const double rating = now.item(rated_current);
    return {15, rating <= 160 ? 150.0 : rating <= 400 ? 120.0 : 110.0};
  }
  if (has_dependent_range(command, parameter)) return {2, 15};
  if (!parameter.values.empty())
    return {std::ranges::min(parameter.values), std::ranges::max(parameter.values)};
  return {parameter.range.min.value_or(0), parameter.range.max.value_or(largest_value(parameter))};
}

/// The distance to the nearest value beyond a bound.
double step_of(const Field& parameter) {
  // The low byte of such a parameter lies beyond the command's length.
  if (parameter.values == std::vector<double>{0, 256}) return 256;
  if (parameter.type != DataType::float32) return parameter.step.value_or(1);
  return parameter.step.value_or(parameter.values.empty() ? 1 : 0.05);
}

std::vector<double> values_past(const Field& parameter, Bounds bounds) {
  const double step = step_of(parameter);
  std::vector<double> past;
  if (bounds.min >= step || parameter.type == DataType::float32) past.push_back(bounds.min - step);
  if (bounds.max + step <= largest_value(parameter)) {
    past.push_back(bounds.max + step);
  } else if (!parameter.values.empty()) {
    past.push_back(bounds.max - step);
  }
  return past;
}

/// Whether something other than the printed range may hold the parameter below its upper bound.
bool may_end_lower(ModuleState& now, const Command& command, const Field& parameter, double max) {
  constexpr double last_dial_position = 9;
  if (is(command, parameter, "set-short-time", "coefficient")) {
    const bool has_dial = !now.has_tag("ground-fault") && !now.has_tag("earth-leakage");
    return has_dial && now.item(29991) != last_dial_position;
  }
  if (!parameter.shown_in_reply) return false;
  const Result& shown = now.reply(parameter.shown_in_reply->code);
  const std::string limit = parameter.name + "-limit";
  return std::ranges::count(shown.command->replies, limit, &Field::name) > 0 &&
         shown.amount(limit) < max - tolerance_of(command, parameter);
}

double neighbour_of(ModuleState& now, const Command& command, const Field& parameter, double present) {
  // Never off; and the smallest breakers have no half neutral.
  if (command.name == "set-neutral") return present != 2 ? 2 : now.item(rated_current) <= 60 ? 3 : 1;
  // Of these methods only 0, 2 and 5 have a meaning, and of the conventions 0 and 2.
  if (parameter.name == "method" || parameter.name == "convention") return present == 0 ? 2 : 0;
  if (!parameter.values.empty()) {
    const auto place = std::ranges::lower_bound(parameter.values, present - tolerance_of(command, parameter));
    return place == parameter.values.begin() ? *std::next(place) : *std::prev(place);
  }
  const double step = std::max(step_of(parameter), 10 * tolerance_of(command, parameter));
  const double lower = (std::round(present / step) - 1) * step;
  return lower >= bounds_of(now, command, parameter).min ? lower : (std::round(present / step) + 1) * step;
}

}  // namespace

bool has_bounds(const Tags& tags, const Module& module, const Command& command, const Field& parameter) {
  // Other items than the listed ones may well exist, and an unknown one must not be written.
  if (parameter.role == FieldRole::session_key || parameter.name == "item") return false;
  // The order is a bit field, and the delay spans two registers: both have cases of their own.
  if (module.kind == "io" && command.name.starts_with("control-")) return false;
  if (is_fixed(tags, command, parameter)) return false;
  return parameter.values.size() > 1 || parameter.range.max || has_dependent_range(command, parameter);
}

bool has_illegal_values(const Tags& tags, const Module& module, const Command& command,
                        const Field& parameter) {
  return has_bounds(tags, module, command, parameter) &&
         (parameter.range.min != 0 || parameter.range.max != largest_value(parameter));
}

bool has_settable_bounds(const Tags& tags, const Module& module, const Command& command,
                         const Field& parameter) {
  return has_bounds(tags, module, command, parameter) && parameter.role == FieldRole::value &&
         !may_refuse_a_change(tags, command, parameter);
}

bool is_held_by_other_settings(ModuleState& now, const Command& command, const Field& parameter) {
  constexpr double lowest_leakage_pickup = 30;
  if (is(command, parameter, "set-earth-leakage", "delay")) return now.item(8796) <= lowest_leakage_pickup;
  if (command.name == "set-ground-fault") return now.item(8786) == 0;
  if (command.name == "set-neutral") return now.item(3314) != 30 && now.item(3314) != 41;
  if (command.name == "set-active-setting-group") {
    constexpr double by_remote_command = 3;
    const Result& dual = now.reply(now.module().command("get-dual-settings")->code);
    return dual.amount("mode") == 0 || dual.amount("switch-mode") != by_remote_command;
  }
  return now.is_unsupported(command);
}

Limits limits_of(ModuleState& now, const Call& call, const Field& parameter) {
  const Command& command = *call.command;
  const Tags& tags = now.tags();
  const std::optional<double> present = now.setting(call, parameter);
  Limits limits;
  if (!has_bounds(tags, now.module(), command, parameter)) {
    if (!present || !parameter.alternative || is_fixed(tags, command, parameter) ||
        is_held_by_other_settings(now, command, parameter))
      return limits;
    limits.guesses = {*present - step_of(parameter), *present + step_of(parameter)};
    // The one nominal voltage without bounds: any rating of a voltage transformer will do.
    if (parameter.name == "voltage") limits = {.neighbour = *present == 690 ? 680 : 690};
    return limits;
  }

  Bounds bounds = bounds_of(now, command, parameter);
  limits.past_bounds = values_past(parameter, bounds);
  if (!has_settable_bounds(tags, now.module(), command, parameter) ||
      is_held_by_other_settings(now, command, parameter))
    return limits;
  if (parameter.keep) {
    const double keep = decode(parameter.type, *parameter.keep);
    // A counter that cannot be read, or has stopped at its end, could not be put back.
    if (!present || *present == keep || !is_legal(parameter, *present)) return limits;
    bounds.max = std::min(bounds.max, keep - 1);
  }
  limits.at_bounds = {bounds.min};
  if (!may_end_lower(now, command, parameter, bounds.max)) limits.at_bounds.push_back(bounds.max);
  if (present && is_legal(parameter, *present))
    limits.neighbour = neighbour_of(now, command, parameter, *present);
  return limits;
}

bool is_legal(const Field& parameter, double amount) {
  // What a FLOAT32 loses of a decimal fraction.
  constexpr double rounding = 1e-4;
  if (!parameter.values.empty()) {
    return std::ranges::any_of(parameter.values,
                               [&](double value) { return std::abs(value - amount) < rounding; });
  }
  return amount >= parameter.range.min.value_or(amount) - rounding &&
         amount <= parameter.range.max.value_or(amount) + rounding;
}

Call with(Call call, const Field& parameter, double amount) {
  call.set(parameter, encode(parameter.type, amount));
  // A delay of zero and the I2t curve rule each other out.
  const std::vector<Field>& parameters = call.command->parameters;
  for (const Field& curve : parameters) {
    if (curve.name != "i2t off" && curve.name != "curve") continue;
    const Field& delay = field_named(parameters, "delay");
    const double off = curve.name == "curve" ? 0 : 1;
    if (amount_in(call, delay) != 0 || amount_in(call, curve) == off) break;
    if (&parameter == &curve) return call.set(delay, delay.example.value());
    call.set(curve, encode(curve.type, off));
  }
  return call;
}

}  // namespace mbconform::pact

#include "suites/pact/protection_settings.hpp"

#include <algorithm>
#include <cmath>

#include "suites/pact/rows.hpp"

namespace mbconform::pact {
namespace {

/// Where MicroLogic Active shows a setting in another encoding than its commands have.
struct Converted {
  std::string_view submit;
  std::string_view field;
  unsigned number;
  double factor = 1;
  /// A register in amperes, whose value is a further factor.
  unsigned multiple_of = 0;
};

constexpr Converted active_registers[] = {
    {"submit-long-time", "pickup", 8756},
    {"submit-long-time", "delay", 8758, 1000},
    {"submit-short-time", "pickup", 8766, 1, 8756},
    {"submit-short-time", "delay", 8768, 1000},
    {"submit-instantaneous", "pickup", 8776, 1, 8750},
    {"submit-ground-fault", "pickup", 8786},
    {"submit-ground-fault", "delay", 8788, 1000},
};

double amount_of(const Call& call, const Field& field) {
  return decode(field.type, call.get(field));
}

bool is_close(double one, double other) {
  return std::abs(one - other) <= 1e-4 * std::abs(other) + 1e-6 || (std::isnan(one) && std::isnan(other));
}

std::optional<double> register_amount(Device& device, const Register* row) {
  return row == nullptr ? std::nullopt : amount_in(*row, read_registers(device, row->span));
}

}  // namespace

Call slightly_changed(const Call& present) {
  const std::vector<Field>& fields = present.command->parameters;
  const auto has = [&](std::string_view name) { return std::ranges::count(fields, name, &Field::name) > 0; };
  // Of the pickups only the instantaneous one has a range that is known without the rating.
  const Field& field = field_named(fields, has("delay") ? "delay" : has("pickup") ? "pickup" : "type");
  const double now = amount_of(present, field);
  if (!std::isfinite(now)) skip("the protection has no setting to start from");
  Call changed = present;
  if (field.name == "type") {
    constexpr double half = 1;
    constexpr double full = 2;
    return changed.set(field.name, now == full ? half : full);
  }
  // Upwards where there is room, which trips nothing that did not trip before.
  if (!field.values.empty()) {
    const auto next = std::ranges::find_if(field.values, [&](double value) { return value > now + 1e-3; });
    return changed.set(field.name,
                       next != field.values.end() ? *next : field.values.at(field.values.size() - 2));
  }
  constexpr double highest_common_pickup = 10;
  const double step = field.step.value_or(1);
  const bool has_room = now + step <= field.range.max.value_or(highest_common_pickup) + 1e-3;
  return changed.set(field.name, (std::round(now / step) + (has_room ? 1 : -1)) * step);
}

std::string differences(const Call& wanted, const Call& found) {
  std::vector<std::string> lines;
  for (const Field& field : wanted.command->parameters) {
    if (!field.shown_in_reply || is_close(amount_of(found, field), amount_of(wanted, field))) continue;
    lines.push_back(fmt::format("{} {:g} instead of {:g}", field.name, amount_of(found, field),
                                amount_of(wanted, field)));
  }
  return join(lines);
}

std::string differences_in_force(Device& device, const Call& wanted) {
  const Module& module = *wanted.module;
  std::vector<std::string> lines;
  const auto compare = [&](const Register* row, double expected, double slack) {
    const std::optional<double> found = register_amount(device, row);
    if (!found || std::isnan(expected) || is_close(*found, expected) || std::abs(*found - expected) <= slack)
      return;
    lines.push_back(fmt::format("{:g} instead of {:g} in register {} ({})", *found, expected,
                                RegisterNumber{row->span.first}.value, row->name));
  };
  for (const Field& field : wanted.command->parameters) {
    if (!field.shown_in_reply) continue;
    const Field& reply =
        field_named(module.command(field.shown_in_reply->code)->replies, field.shown_in_reply->field);
    if (reply.shown_in_register)
      compare(module.register_at(*reply.shown_in_register), amount_of(wanted, field), 0);
    for (const Converted& converted : active_registers) {
      if (module.kind != "micrologic-active" || converted.submit != wanted.command->name ||
          converted.field != field.name)
        continue;
      const double amount = amount_of(wanted, field);
      const double base = converted.multiple_of == 0
                              ? converted.factor
                              : register_amount(device, row_at(module, converted.multiple_of)).value_or(NAN);
      // These registers hold whole amperes, and a multiple also multiplies the rounding of its base.
      compare(row_at(module, converted.number), amount * base, converted.multiple_of == 0 ? 1 : 1 + amount);
    }
  }
  return join(lines);
}

}  // namespace mbconform::pact

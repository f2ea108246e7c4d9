#include "suites/dcr150/relay.hpp"

#include "harness/api/modbus.hpp"
#include "harness/api/refusal_codes.hpp"

namespace mbconform::dcr150 {

Requirement general_rule(std::string_view section, std::string id, std::string text, Level level) {
  return {"dcr150-" + std::move(id), fmt::format("{}, {}", manual_title, section), level, std::move(text)};
}

std::string in_each_model(unsigned section) {
  return fmt::format("4.{0}, 5.{0}, 6.{0} and 7.{0}", section);
}

Requirement model_rule(unsigned section, std::string id, std::string text, Level level) {
  return general_rule(in_each_model(section), std::move(id), std::move(text), level);
}

Span block_from(const Profile& profile, Table table, unsigned first) {
  const Block* block = profile.block_at(table, WireAddress{first});
  if (block == nullptr || block->span.first.value != first)
    skip(fmt::format("the profile has no {} block from 0x{:04X}", name_of(table), first));
  return block->span;
}

Span position_signals(const Profile& profile) {
  return {Table::discrete, WireAddress{0x22}, row_named(profile, "contactor closed") != nullptr ? 1U : 2U};
}

Span settings_of(const Profile& profile, unsigned group) {
  return block_from(profile, Table::holding, 0x0300 + 0x0200 * group);
}

Span control_bits_of(const Profile& profile, unsigned group) {
  return block_from(profile, Table::coils, 0x0200 + 0x0100 * group);
}

bool is_control_word(const Register& row) {
  return row.name.ends_with("control word");
}

mapped::SettingStorage setting_storage() {
  const auto is_float = [](const Register& row) {
    return row.span.table == Table::holding && row.span.first.value >= 0x0300 && row.span.end() <= 0x1300 &&
           !is_control_word(row);
  };
  return {is_float, is_control_word};
}

const Register* row_named(const Profile& profile, std::string_view name) {
  for (const auto& module : profile.modules) {
    for (const Register& row : module->registers) {
      if (row.applies && row.name == name) return &row;
    }
  }
  return nullptr;
}

const Register* setting_named(const Profile& profile, unsigned group, std::string_view name) {
  return row_named(profile, fmt::format("group {} {}", group + 1, name));
}

double read_amount(Device& device, const Register& row) {
  return number_in(row, device.read(row.span)) / row.scale;
}

unsigned active_group(Device& device) {
  const unsigned group = device.read(active_group_register).front();
  if (group >= group_count)
    inconclusive(fmt::format("cannot be graded until the active group reads 0 to 7; it reads {}", group));
  return group;
}

unsigned idle_group(Device& device) {
  // Far from the active one, so that a write that strays into a neighbour leaves that alone too.
  return active_group(device) < group_count / 2 ? 6 : 0;
}

void expect_refused(Device& device, const Exchange& exchange, std::string_view what) {
  expect(exchange).refused_with(any_refusal());
  device.note_reading(fmt::format("the refusal of {}", what), describe(exchange.exception().value()));
}

}  // namespace mbconform::dcr150

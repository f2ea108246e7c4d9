#include "harness/safety/classification.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/modbus/framer.hpp"
#include "harness/profile/behaviours.hpp"

namespace mbconform {
namespace {

constexpr Effect unknown_write = Effect::write | Effect::operate;

Effect diagnostic_effect(ByteView pdu) {
  if (pdu.size() < 3) return unknown_write | Effect::erase;
  switch (Diagnostic{word_at(pdu, 1)}) {
    case Diagnostic::return_query_data:
    case Diagnostic::diagnostic_register:
    case Diagnostic::bus_message_count:
    case Diagnostic::bus_error_count:
    case Diagnostic::exception_count:
    case Diagnostic::server_message_count:
    case Diagnostic::no_response_count:
    case Diagnostic::nak_count:
    case Diagnostic::busy_count:
    case Diagnostic::overrun_count: return Effect::read;
    case Diagnostic::clear_counters:
    case Diagnostic::clear_overrun: return Effect::erase;
    case Diagnostic::change_ascii_delimiter: return Effect::operate;
    // Listen-only lets the device's watchdog switch its controls off, and only a restart ends it.
    case Diagnostic::force_listen_only:
    case Diagnostic::restart_communications: return Effect::erase | Effect::operate;
  }
  return Effect::write;
}

Effect function_effect(const Profile& profile, ByteView pdu) {
  for (const VendorRequest& vendor : profile.vendor_requests) {
    if (starts_with(pdu, vendor.starts)) return vendor.effects;
  }
  const Function function{pdu[0]};
  switch (function) {
    case Function::read_coils:
    case Function::read_discrete_inputs:
    case Function::read_holding_registers:
    case Function::read_input_registers:
    case Function::read_exception_status:
    case Function::get_event_counter:
    case Function::get_event_log:
    case Function::report_server_id:
    case Function::read_file_record:
    case Function::read_fifo: return Effect::read;
    case Function::write_coil:
    case Function::write_register:
    case Function::write_coils:
    case Function::write_registers:
    case Function::write_file_record:
    case Function::mask_write_register:
    case Function::read_write_registers: return Effect::write;
    case Function::diagnostics: return diagnostic_effect(pdu);
    case Function::encapsulated:
      return pdu.size() > 1 && pdu[1] == mei_device_identification ? Effect::read : Effect::write;
  }
  return profile.supports(function) ? unknown_write : Effect::write;
}

/// What a vendor's request reads, whether the firmware takes its numbers for addresses or for one-based
/// registers.
std::vector<Span> listed_registers(const Profile& profile, ByteView pdu) {
  std::vector<Span> spans;
  for (const VendorRequest& vendor : profile.vendor_requests) {
    if (!vendor.registers_from || !starts_with(pdu, vendor.starts)) continue;
    for (std::size_t offset = *vendor.registers_from; offset + 2 <= pdu.size(); offset += 2)
      spans.push_back({Table::holding, WireAddress{word_at(pdu, offset)} - 1, 2});
  }
  return spans;
}

/// The effect of touching `span`, also where it wraps past 0xFFFF.
Effect span_effect(const Profile& profile, Span span, Effect Block::*of_block, Effect of_unmapped) {
  Effect effects = Effect::read;
  for (unsigned offset = 0; offset < span.count;) {
    const WireAddress address = span.first + offset;
    const Block* block = profile.block_at(span.table, address);
    const Register* row = block == nullptr && of_block == &Block::write_effect
                              ? profile.register_at(address, span.table)
                              : nullptr;
    const bool is_read_only = row != nullptr && (row->access == RegisterAccess::read ||
                                                 row->access == RegisterAccess::read_and_write_by_command);
    const bool may_exist = row != nullptr || (of_block == &Block::write_effect &&
                                              behaviours_of(profile).is_unspecified(span.table, address));
    effects |= block != nullptr ? block->*of_block
               : is_read_only   ? Effect::write
               : may_exist      ? unknown_write
                                : of_unmapped;
    offset += block != nullptr ? block->span.end() - address.value : 1;
  }
  return effects;
}

/// Whether every item of `span` is a setting, or harmless to write.
bool moves_no_contact(const Profile& profile, Span span, Effect of_unmapped) {
  for (unsigned offset = 0; offset < span.count; ++offset) {
    const Span item{span.table, span.first + offset, 1};
    const Block* block = profile.block_at(item.table, item.first);
    const Register* row = block == nullptr ? profile.register_at(item.first, item.table) : nullptr;
    const bool is_setting =
        block != nullptr ? block->settings || block->staged : row != nullptr && row->properties.is_setting;
    if (!is_setting &&
        includes(span_effect(profile, item, &Block::write_effect, of_unmapped), Effect::operate))
      return false;
  }
  return true;
}

/// A plain write to the command interface, judged by its code alone: firmware may overlook the rest.
std::optional<Classification> classify_command(const Profile& profile, ByteView pdu, const Reach& reach) {
  const Function function{pdu[0]};
  if (!is_well_formed(pdu) || (function != Function::write_register && function != Function::write_registers))
    return std::nullopt;
  const Span written = reach.written.front();
  const auto found = std::ranges::find_if(profile.command_interfaces, [&](const CommandInterface& candidate) {
    return written.first >= candidate.request.first && written.end() <= candidate.request.end();
  });
  if (found == profile.command_interfaces.end()) return std::nullopt;
  const Span interface = found->request;
  if (written.first != interface.first) return Classification{.effects = Effect::write};

  const std::uint16_t code = word_at(pdu, function == Function::write_register ? 3 : 6);
  std::optional<Classification> known;
  for (const Command* command : commands_with(profile, code)) {
    known = {.effects = command->effects | (known ? known->effects : Effect::read),
             .operations = command->moves_contacts || (known && known->operations > 0) ? 1U : 0U};
  }
  return known.value_or(Classification{.effects = unknown_write | Effect::erase, .operations = 1});
}

void add(Classification& total, const Classification& more) {
  total.effects |= more.effects;
  total.operations += more.operations;
  total.written.insert(total.written.end(), more.written.begin(), more.written.end());
  total.records_written.insert(total.records_written.end(), more.records_written.begin(),
                               more.records_written.end());
  total.enters_listen_only = total.enters_listen_only || more.enters_listen_only;
  total.changes_unused_unit = total.changes_unused_unit || more.changes_unused_unit;
  total.is_guess = total.is_guess || more.is_guess;
  if (total.forbidden.empty()) total.forbidden = more.forbidden;
}

Classification classify_frame(const Profile& profile, Framing framing, Units units, ByteView bytes) {
  const RequestFrame frame = framer_for(framing).split_request(bytes);
  if (!frame.unit || frame.pdu.empty()) return {};
  const UnitId unit = *frame.unit;
  const auto further = std::ranges::find(profile.further_units, unit,
                                         [&](const FurtherUnit& other) { return other.address(units.own); });
  if (further != profile.further_units.end()) {
    Classification result = classify(*further->profile, frame.pdu);
    // The journal is of the first unit alone.
    result.written.clear();
    result.records_written.clear();
    if (result.enters_listen_only)
      result.forbidden = "only the device's first unit is brought back from listen-only mode";
    return result;
  }
  const bool is_reserved = unit > UnitId::last_unicast && unit != units.own;
  if (is_reserved && frame.pdu[0] >= exception_flag)
    return {};  // Noise: no device's address, and no function.

  Classification result = classify(profile, frame.pdu);
  if (unit != units.own && unit != units.unused && unit != UnitId::broadcast && !is_reserved) {
    result.forbidden = fmt::format("unit {} is neither the device nor the unused address", raw(unit));
  }
  result.changes_unused_unit = result.effects != Effect::read && unit == units.unused && unit != units.own;
  if (result.effects != Effect::read && is_broadcast(profile, framing, unit))
    result.effects |= Effect::broadcast;
  return result;
}

}  // namespace

bool is_broadcast(const Profile& profile, Framing framing, UnitId unit) {
  return unit == UnitId::broadcast && (framer_for(framing).has_broadcast_address() || !profile.tcp.direct);
}

Classification classify(const Profile& profile, ByteView pdu) {
  if (pdu.empty()) return {};
  Classification result;
  if (!profile.supports(Function{pdu[0]}) && !profile.absent.contains(Function{pdu[0]})) {
    result.forbidden = fmt::format("the profile lists function {} as neither supported nor absent", pdu[0]);
  }
  // Firmware may overlook the exception flag.
  Bytes obeyed = slice(pdu, 0);
  obeyed[0] &= low_byte(exception_flag - 1U);
  Reach reach = reach_of(obeyed);
  std::ranges::copy(listed_registers(profile, obeyed), std::back_inserter(reach.read));
  if (const std::optional<Classification> command = classify_command(profile, obeyed, reach)) {
    add(result, *command);
    return result;
  }
  const Effect unmapped_write = profile.unmapped_is_refused ? Effect::write : unknown_write;

  Effect on_data = Effect::read;
  for (const Span& span : reach.read)
    on_data |= span_effect(profile, span, &Block::read_effect, Effect::read);
  Effect on_settings = Effect::read;
  for (const Span& span : reach.written) {
    const Effect effects = span_effect(profile, span, &Block::write_effect, unmapped_write);
    (includes(effects, Effect::operate) && moves_no_contact(profile, span, unmapped_write) ? on_settings
                                                                                           : on_data) |=
        effects;
  }
  for (const RecordSpan& span : reach.records_written) {
    const RecordFile* file = profile.file(span.file);
    on_data |= file == nullptr                    ? unmapped_write
               : file->writable && !file->scratch ? unknown_write
                                                  : Effect::write;
  }
  const Effect of_function = function_effect(profile, obeyed);
  result.effects = of_function | on_data | on_settings;
  result.operations = includes(on_data, Effect::operate) || includes(of_function, unknown_write) ? 1 : 0;
  result.is_guess = !is_well_formed(obeyed);
  result.written = reach.written;
  result.records_written = reach.records_written;
  result.enters_listen_only =
      starts_with(obeyed, Bytes{raw(Function::diagnostics), 0, low_byte(raw(Diagnostic::force_listen_only))});
  return result;
}

Classification classify(const Profile& profile, Framing framing, Units units, ByteView bytes) {
  Classification result;
  for (const ByteView request : framer_for(framing).possible_requests(bytes, units.own))
    add(result, classify_frame(profile, framing, units, request));
  return result;
}

std::vector<const Command*> commands_with(const Profile& profile, std::uint16_t code) {
  std::vector<const Command*> commands;
  for (const auto& module : profile.modules) {
    for (const Command& command : module->commands) {
      if (command.code == code || command.other_code == code) commands.push_back(&command);
    }
  }
  for (const FurtherUnit& unit : profile.further_units)
    std::ranges::copy(commands_with(*unit.profile, code), std::back_inserter(commands));
  return commands;
}

}  // namespace mbconform

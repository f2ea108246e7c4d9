#include "harness/safety/masked_frame.hpp"

#include <algorithm>

#include "harness/modbus/framer.hpp"
#include "harness/profile/behaviours.hpp"
#include "harness/safety/classification.hpp"

namespace mbconform {
namespace {

/// Where the values start in a request of function 16.
constexpr std::size_t data_offset = 6;

/// The bytes of a write that go to the registers where the profile's sessions and unlocks take a password.
std::vector<std::size_t> places_of_unlock_passwords(const Profile& profile, ByteView pdu) {
  std::vector<std::size_t> places;
  if (pdu.size() < 5) return places;
  const Function function{pdu[0]};
  const bool also_reads = function == Function::read_write_registers && pdu.size() > 10;
  if (function != Function::write_register && function != Function::write_registers && !also_reads)
    return places;
  const std::size_t start = function == Function::write_register ? 3 : also_reads ? 10 : data_offset;
  for (const Trigger* trigger : behaviours_of(profile).with_passwords()) {
    const Span secret = trigger->written.value();
    for (std::size_t index = start; index < pdu.size(); ++index) {
      const std::size_t address = word_at(pdu, also_reads ? 5 : 1) + (index - start) / 2;
      if (address >= secret.first.value && address < secret.end()) places.push_back(index);
    }
  }
  return places;
}

/// Whether the write starts a command that takes no password, and has a parameter where others have that.
bool has_parameter_for_password(const Profile& profile, const CommandInterface& interface, ByteView pdu) {
  if (pdu.size() < data_offset + 2 || word_at(pdu, 1) != interface.request.first.value) return false;
  const std::vector<const Command*> commands = commands_with(profile, word_at(pdu, data_offset));
  const unsigned offset = interface.password.first.value - interface.request.first.value;
  // A module gives each parameter's place in one of the interfaces.
  const auto lies_there = [&](const Field& field) {
    return std::ranges::any_of(profile.command_interfaces, [&](const CommandInterface& any) {
      return field.place == any.request.first.value + offset;
    });
  };
  return !commands.empty() && std::ranges::all_of(commands, [&](const Command* command) {
    return command->users.empty() && std::ranges::any_of(command->parameters, lies_there);
  });
}

}  // namespace

Bytes masked(const Profile& profile, Framing framing, ByteView frame) {
  Bytes shown = slice(frame, 0);
  if (profile.command_interfaces.empty() && !profile.behaviours) return shown;
  const Framer& framer = framer_for(framing);
  const Bytes pdu = framer.split_request(frame).pdu;
  const auto hide = [&](std::size_t index) {
    // The checksum would give most of a short password away.
    for (const ByteSpan span : {framer.pdu_byte_span(index), framer.checksum_span(shown.size())})
      std::ranges::fill(std::span{shown}.subspan(span.offset, span.size), mask_byte);
  };
  for (const std::size_t index : places_of_unlock_passwords(profile, pdu)) hide(index);
  if (pdu.size() <= data_offset || Function{pdu[0]} != Function::write_registers) return shown;
  const auto is_secret = [&](std::size_t address) {
    return std::ranges::any_of(profile.command_interfaces, [&](const CommandInterface& interface) {
      return address >= interface.password.first.value && address < interface.password.end() &&
             !has_parameter_for_password(profile, interface, pdu);
    });
  };

  // A password that is a number may have zeros in it, or be 0.
  const auto takes_password = [](const Command* command) { return !command->users.empty(); };
  const bool hides_zeros =
      pdu.size() >= data_offset + 2 &&
      std::ranges::any_of(commands_with(profile, word_at(pdu, data_offset)), takes_password);
  for (std::size_t index = data_offset; index < pdu.size(); ++index) {
    if (!is_secret(word_at(pdu, 1) + (index - data_offset) / 2) || (pdu[index] == 0 && !hides_zeros))
      continue;
    hide(index);
  }
  return shown;
}

}  // namespace mbconform

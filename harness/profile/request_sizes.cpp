#include "harness/profile/request_sizes.hpp"

#include <algorithm>

#include "harness/modbus/requests.hpp"

namespace mbconform {

std::vector<Bytes> probes_of(const Profile& profile) {
  std::vector<Bytes> probes;
  for (const Table table : {Table::holding, Table::input, Table::coils, Table::discrete}) {
    const auto block = std::ranges::find_if(profile.blocks, [&](const Block& candidate) {
      return candidate.span.table == table && candidate.readable && candidate.read_effect == Effect::read;
    });
    if (block != profile.blocks.end() && profile.supports(read_function(table)))
      probes.push_back(request::read(block->span.part(0, block->read_group)));
  }
  if (!probes.empty()) return probes;
  if (profile.supports(Function::encapsulated)) probes.push_back(request::identify(IdentityAccess::basic));
  for (const Function function :
       {Function::report_server_id, Function::get_event_counter, Function::read_exception_status}) {
    if (profile.supports(function)) probes.push_back(request::bare(function));
  }
  return probes;
}

std::vector<Span> readable_parts(const Profile& profile, Span span) {
  const unsigned limit = holds_bits(span.table) ? profile.limits.read_bits : profile.limits.read_registers;
  // Short of the limit, so that a device that gets the limit wrong fails only the case about it.
  const unsigned size = std::max(limit * 4 / 5 / 2 * 2, 2U);
  std::vector<Span> parts;
  for (unsigned offset = 0; offset < span.count;) {
    unsigned count = std::min(size, span.count - offset);
    if (const Block* block = profile.block_at(span.table, span.first + offset)) {
      count = std::min(count, block->span.end() - (span.first + offset).value);
      if (offset + count < span.count && block->read_group > 1)
        count = std::max(count / block->read_group, 1U) * block->read_group;
    }
    parts.push_back(span.part(offset, count));
    offset += count;
  }
  return parts;
}

std::vector<Function> write_functions(const Profile& profile, Table table) {
  std::vector<Function> functions;
  if (table == Table::coils) functions = {Function::write_coils, Function::write_coil};
  if (table == Table::holding) {
    functions = {Function::write_registers, Function::write_register, Function::read_write_registers,
                 Function::mask_write_register};
  }
  std::erase_if(functions, [&](Function function) { return !profile.supports(function); });
  return functions;
}

unsigned write_limit(const Profile& profile, Function function) {
  switch (function) {
    case Function::write_coils: return profile.limits.write_bits;
    case Function::write_registers: return profile.limits.write_registers;
    case Function::read_write_registers:
      return std::min(profile.limits.write_registers, (profile.limits.frame_bytes - 13) / 2);
    default: return 1;
  }
}

}  // namespace mbconform

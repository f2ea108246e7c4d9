#include "harness/safety/accepted_writes.hpp"

#include <algorithm>

namespace mbconform {
namespace {

/// Older writes have had time to show.
constexpr std::size_t most_kept = 64;

/// What a well-formed write stores in an item that held `old`.
std::uint16_t stored_by(ByteView pdu, unsigned index, std::uint16_t old) {
  switch (Function{pdu[0]}) {
    case Function::write_coil: return word_at(pdu, 3) == 0 ? 0 : 1;
    case Function::write_register: return word_at(pdu, 3);
    case Function::write_coils: return pdu[6 + index / 8] >> index % 8 & 1U;
    case Function::write_registers: return word_at(pdu, 6 + 2 * std::size_t{index});
    case Function::read_write_registers: return word_at(pdu, 10 + 2 * std::size_t{index});
    default: return low_word((old & word_at(pdu, 3)) | (word_at(pdu, 5) & ~unsigned{word_at(pdu, 3)}));
  }
}

}  // namespace

std::optional<std::uint16_t> AcceptedWrites::last_read(Item item) const {
  const auto [table, address] = item;
  for (const auto& [span, values] : reads_) {
    if (span.overlaps({table, address, 1})) return values[address.value - span.first.value];
  }
  return std::nullopt;
}

void AcceptedWrites::note_write(ByteView pdu) {
  const Reach reach = reach_of(pdu);
  if (!is_well_formed(pdu) || reach.written.empty()) return;
  if (writes_.size() == most_kept) writes_.pop_front();
  writes_.push_back(slice(pdu, 0));
  const Span span = reach.written.front();
  for (unsigned index = 0; index < span.count; ++index) {
    const Item item{span.table, span.first + index};
    if (const std::optional<std::uint16_t> old = last_read(item);
        old && stored_by(pdu, index, *old) != *old) {
      changed_[item] = *old;
    } else {
      changed_.erase(item);
    }
  }
}

void AcceptedWrites::note_read(Span span, Values values) {
  changed_.erase(changed_.lower_bound({span.table, span.first}),
                 changed_.upper_bound({span.table, span.first + (span.count - 1)}));
  if (reads_.size() == most_kept) reads_.pop_back();
  reads_.emplace_front(span, std::move(values));
}

Values AcceptedWrites::after(Span span, Values values) const {
  for (const Bytes& pdu : writes_) {
    const Span written = reach_of(pdu).written.front();
    if (written.table != span.table) continue;
    for (unsigned address = std::max(written.first, span.first).value;
         address < std::min(written.end(), span.end()); ++address) {
      std::uint16_t& value = values[address - span.first.value];
      value = stored_by(pdu, address - written.first.value, value);
    }
  }
  return values;
}

bool AcceptedWrites::is_outdated(Span span, const Values& values) const {
  const auto first = changed_.lower_bound({span.table, span.first});
  const auto end = changed_.upper_bound({span.table, span.first + (span.count - 1)});
  return first != end && std::all_of(first, end, [&](const auto& changed) {
           return values[changed.first.second.value - span.first.value] == changed.second;
         });
}

}  // namespace mbconform

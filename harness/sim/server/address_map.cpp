#include "harness/sim/server/address_map.hpp"

#include <algorithm>

namespace mbconform::sim {

WireAddress AddressMap::decode(Table table, WireAddress address) const {
  if (!fault_.is("address-high-bits-ignored")) return address;
  for (unsigned mask = 0xFFFF; mask >= 0x0FFF; mask >>= 1U) {
    const WireAddress alias{address.value & mask};
    if (is_mapped(table, alias)) return alias;
  }
  return address;
}

Refusal AddressMap::check(Span span, Access access) const {
  if (span.count == 0) return {};
  const Finding finding = examine(span, access);
  if (finding == Finding::fine)
    return is_wrongly_refused(span, access) ? Refusal{ExceptionCode::illegal_address} : Refusal{};
  if (is_wrongly_accepted(span, access, finding)) return {};
  return finding == Finding::read_only ? read_only_code() : ExceptionCode::illegal_address;
}

AddressMap::Finding AddressMap::examine(Span span, Access access) const {
  if (span.end() > address_space) return Finding::overflow;
  Finding worst = Finding::fine;
  for (unsigned from = span.first.value; from < span.end();) {
    const Block* block = profile_.block_at(span.table, WireAddress{from});
    if (block == nullptr || (access == Access::read && !block->readable)) return Finding::unmapped;
    const unsigned to = std::min(span.end(), block->span.end());
    const unsigned group = access == Access::write ? block->write_group : block->read_group;
    const auto splits_group = [&](unsigned edge) { return (edge - block->span.first.value) % group != 0; };
    if (splits_group(from) || splits_group(to)) worst = std::max(worst, Finding::partial_group);
    if (access == Access::write && !block->writable) worst = Finding::read_only;
    from = to;
  }
  return worst;
}

bool AddressMap::permits(Table table, WireAddress address, Access access) const {
  return examine({table, address, 1}, access) <= Finding::partial_group;
}

bool AddressMap::is_wrongly_refused(Span span, Access access) const {
  if (fault_.is("first-address-refused"))
    return span.first.value == 0 || !permits(span.table, span.first - 1, access);
  if (fault_.is("last-address-refused"))
    return span.end() == address_space || !permits(span.table, span.last() + 1, access);
  if (fault_.is("top-address-refused")) return span.end() == address_space;
  if (fault_.is("span-across-blocks-refused")) {
    return profile_.block_at(span.table, span.first) != profile_.block_at(span.table, span.last());
  }
  return false;
}

bool AddressMap::is_wrongly_accepted(Span span, Access access, Finding finding) const {
  if (finding == Finding::partial_group) return access == Access::write && fault_.is("partial-group-written");
  if (fault_.is("read-only-written")) return finding == Finding::read_only;
  if (fault_.is("only-start-address-checked")) return permits(span.table, span.first, access);
  if (finding == Finding::overflow) return fault_.is("address-overflow-accepted");
  if (fault_.is("only-end-address-checked")) return permits(span.table, span.last(), access);
  if (fault_.is("address-before-start-accepted")) {
    return span.first.value < 0xFFFF && !is_mapped(span.table, span.first) &&
           is_mapped(span.table, span.first + 1) &&
           examine(span.part(1, span.count - 1), access) <= Finding::partial_group;
  }
  if (fault_.is("address-past-end-accepted")) {
    return span.last().value > 0 && !is_mapped(span.table, span.last()) &&
           is_mapped(span.table, span.last() - 1) &&
           examine(span.part(0, span.count - 1), access) <= Finding::partial_group;
  }
  return false;
}

ExceptionCode AddressMap::read_only_code() const {
  const ExceptionCode promised = profile_.read_only_exception.value_or(ExceptionCode::illegal_address);
  if (!fault_.is("read-only-wrong-code")) return promised;
  return promised == ExceptionCode::device_failure ? ExceptionCode::illegal_address
                                                   : ExceptionCode::device_failure;
}

}  // namespace mbconform::sim

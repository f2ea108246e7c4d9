#pragma once

#include "harness/sim/server/request.hpp"

// Decides which spans of the tables one request may touch.

namespace mbconform::sim {

class AddressMap {
 public:
  AddressMap(const Profile& profile, ActiveFault fault) : profile_(profile), fault_(fault) {}

  /// The address that the firmware takes the one in a request for.
  WireAddress decode(Table table, WireAddress address) const;
  Refusal check(Span span, Access access) const;
  bool is_mapped(Table table, WireAddress address) const {
    return profile_.block_at(table, address) != nullptr;
  }

 private:
  /// From best to worst: a span is judged by its worst item.
  enum class Finding : std::uint8_t { fine, partial_group, read_only, unmapped, overflow };

  Finding examine(Span span, Access access) const;
  bool permits(Table table, WireAddress address, Access access) const;
  bool is_wrongly_refused(Span span, Access access) const;
  bool is_wrongly_accepted(Span span, Access access, Finding finding) const;
  ExceptionCode read_only_code() const;

  const Profile& profile_;
  ActiveFault fault_;
};

}  // namespace mbconform::sim

#pragma once

#include "harness/api/modbus.hpp"
#include "harness/api/outcome.hpp"
#include "harness/api/profile.hpp"

// Describes each way to read or write a table, so that one case can be generated for every function.

namespace mbconform::common {

/// One way to address a span: a data function, or one half of function 23.
struct Access {
  /// "fc03", "fc23-read"
  std::string label;
  Function function{};
  Table table{};
  /// Whether the span is written. The reading half of function 23 still writes elsewhere.
  bool writes_span = false;
  /// The most items in a request; 1 for a function without a quantity.
  unsigned limit = 1;
  /// Whether `limit` is the device's own, below the specification's.
  bool limit_is_lowered = false;
  /// Where valid requests go.
  std::vector<Span> areas;
  /// The longest stretch where any multiple of `quantity_step` is a valid quantity. Nothing if the profile
  /// has no room for this access.
  std::optional<Span> test_span;
  /// 1, unless every block is read in groups.
  unsigned quantity_step = 1;
  /// Where `test_span` is too short to pass the limit, a stretch that is long enough and is read in larger
  /// groups.
  std::optional<Span> grouped_test_span;
  unsigned grouped_quantity_step = 1;
  /// The span of the other half of function 23.
  Span other_half;

  bool has_quantity() const { return limit > 1; }
  /// A request that writes `fill` to each item.
  Bytes request(Span span, std::uint16_t fill) const;
  /// A write of several items, whose data need not agree with the quantity.
  Bytes request_with_data(Span span, ByteView data) const;

  Requirement quantity_rule() const;
  Requirement address_rule() const;
};

/// Those of the profile's supported functions.
std::vector<Access> accesses_of(const Profile& profile);

/// Differs from what a register is likely to hold, and from itself with its bytes swapped.
inline constexpr std::uint16_t default_fill = 0xA5C3;

}  // namespace mbconform::common

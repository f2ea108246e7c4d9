#pragma once

#include "harness/api/modbus.hpp"
#include "harness/api/outcome.hpp"
#include "harness/api/profile.hpp"

// Lists the invalid requests of each function, with the exceptions that they must get.

namespace mbconform::common {

/// What it means if a device drops a request instead of refusing it.
enum class IfDropped : std::uint8_t {
  fail,
  /// The frame's size disagrees with its content, which a receiver may take for a broken frame.
  warn,
  /// The PDU is over 253 bytes. Only TCP can carry it. Closing the connection passes, and silence is a warn.
  oversize,
};

/// Requests with the same one thing wrong.
struct InvalidRequests {
  /// "fc03-quantity-zero"
  std::string name;
  Requirement rule;
  std::vector<Bytes> pdus;
  /// Exception 02 is also accepted for a request that reaches outside the map.
  std::vector<ExceptionCode> codes;
  IfDropped if_dropped = IfDropped::fail;
};

/// For one supported function. Writes carry `fill` in each item.
std::vector<InvalidRequests> invalid_requests(const Profile& profile, Function function, std::uint16_t fill);
/// The part of the above for functions 20 and 21.
std::vector<InvalidRequests> invalid_file_requests(const Profile& profile, Function function,
                                                   std::uint16_t fill);

}  // namespace mbconform::common

#pragma once

#include <optional>

#include "harness/modbus/bytes.hpp"
#include "harness/modbus/types.hpp"

// Checks the PDU of a reply, and takes its values out.

namespace mbconform {

/// The size of the reply PDU that starts with `start`, by its own fields. While the field that gives it
/// has not arrived, a size that is larger than `start`. Nothing for a function that this codec does not know.
std::optional<std::size_t> announced_size(ByteView request, ByteView start);

/// What is wrong with the fields of a normal reply to a well-formed request, if anything.
std::optional<std::string> layout_flaw(ByteView request, ByteView reply);

/// Whether `reply` is an exception or a flawless normal reply to `request`.
bool could_answer(ByteView request, ByteView reply);

std::optional<ExceptionCode> exception_in(ByteView reply);

// The decoders take replies that have no layout flaw.

/// The items of a reply to function 01 to 04, 20, 23 or 24.
Values values_in(ByteView request, ByteView reply);

struct IdentityObject {
  std::uint8_t id = 0;
  Bytes value;

  bool operator==(const IdentityObject&) const = default;
};

struct IdentityReply {
  std::uint8_t conformity_level = 0;
  bool more_follows = false;
  std::uint8_t next_object = 0;
  std::vector<IdentityObject> objects;
};

IdentityReply identity_in(ByteView reply);

}  // namespace mbconform

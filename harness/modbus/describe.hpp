#pragma once

#include "harness/modbus/bytes.hpp"
#include "harness/modbus/types.hpp"

// Says in words what a request or a reply means.

namespace mbconform {

/// "exception 03, illegal data value"
std::string describe(ExceptionCode code);
/// "holding 10", "coils 0-15"
std::string describe(Span span);
/// "0x0001 0x0002", or "1 0 1" for bits; shortened when long.
std::string describe(Table table, const Values& values);

// These two take any bytes at all.

std::string describe_request(ByteView pdu);
std::string describe_reply(ByteView request, ByteView reply);

}  // namespace mbconform

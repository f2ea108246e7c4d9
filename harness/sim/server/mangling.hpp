#pragma once

#include "harness/sim/server/request.hpp"

// Faults that are the same edit of a PDU for many functions, so that no function has to know them.

namespace mbconform::sim {

/// The request as a careless parser sees it.
Bytes misread_request(ByteView pdu, ActiveFault fault);

/// The PDU that carries the answer; empty for silence.
Bytes reply_pdu(Function function, Answer answer, ActiveFault fault);

}  // namespace mbconform::sim

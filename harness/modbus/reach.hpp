#pragma once

#include "harness/modbus/bytes.hpp"
#include "harness/modbus/types.hpp"

// Which addresses a request reads and writes.

namespace mbconform {

/// Everything that firmware might touch in obeying a request. Where the request is cut short or its
/// counts disagree, this is the widest of the readings.
struct Reach {
  std::vector<Span> read;
  std::vector<Span> written;
  std::vector<RecordSpan> records_read;
  std::vector<RecordSpan> records_written;
};

Reach reach_of(ByteView request);

/// Whether a request has the length, quantities and counts that its function prescribes, so that the
/// layout of a normal reply follows from it. False for a function that this codec does not know.
bool is_well_formed(ByteView request);

}  // namespace mbconform

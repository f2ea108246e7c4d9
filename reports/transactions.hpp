#pragma once

#include "harness/modbus/bytes.hpp"
#include "harness/modbus/types.hpp"
#include "harness/result/run_result.hpp"

// Pairs the requests in recorded traffic with their replies.

namespace mbconform {

/// One write on a connection, and whatever was read there before the next.
struct Transaction {
  /// Null for bytes that came unasked.
  const TrafficEvent* sent = nullptr;
  /// Without an adapter's echo.
  Bytes received;
  std::chrono::nanoseconds first_arrival{};
  std::chrono::nanoseconds last_arrival{};
  /// The PDUs. Each is empty unless its frame is intact, and the reply also unless it fits the request.
  Bytes request;
  Bytes reply;
  /// That the request went to.
  UnitId unit{};
};

/// They point into `traffic`.
std::vector<Transaction> transactions_in(const std::vector<TrafficEvent>& traffic);

}  // namespace mbconform

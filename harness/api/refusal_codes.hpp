#pragma once

#include <algorithm>

#include "harness/modbus/types.hpp"

// The exception codes with which a device may refuse a request.

namespace mbconform {

/// What a device may answer where its profile promises a refusal, but no code.
inline std::vector<ExceptionCode> any_refusal() {
  using enum ExceptionCode;
  return {illegal_address, illegal_value, illegal_function, device_failure};
}

inline std::vector<ExceptionCode> or_any_refusal(const std::vector<ExceptionCode>& stated) {
  return stated.empty() ? any_refusal() : stated;
}

inline std::vector<ExceptionCode> either_of(std::vector<ExceptionCode> codes,
                                            const std::vector<ExceptionCode>& more) {
  for (const ExceptionCode code : more) {
    if (std::ranges::count(codes, code) == 0) codes.push_back(code);
  }
  return codes;
}

}  // namespace mbconform

#pragma once

#include "harness/api/modbus.hpp"

// Finding one range of addresses, and its values, within another.

namespace mbconform::kit {

bool contains(Span outer, Span inner);
/// The values of `part`, out of those of `whole`.
Values values_at(Span part, Span whole, const Values& values);

}  // namespace mbconform::kit

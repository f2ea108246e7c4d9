#include "harness/link/transport.hpp"

namespace mbconform {

Interval LinkTraits::transfer_time(std::size_t bytes) const {
  if (!has_serial_line()) return {};
  const Duration nominal = line.wire_time(bytes);
  const Duration error = nominal * baud_tolerance / 100;
  return {medium == Medium::wire ? nominal - error : Duration::zero(), nominal + error};
}

}  // namespace mbconform

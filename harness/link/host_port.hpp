#pragma once

#include <cstdint>
#include <string>
#include <string_view>

// A network address as users write it.

namespace mbconform {

struct HostPort {
  std::string host;
  std::uint16_t port = 0;

  /// HOST:PORT, [IPV6]:PORT, or a bare port on 127.0.0.1. Throws InputError.
  static HostPort parse(std::string_view text);
  std::string describe() const;
};

}  // namespace mbconform

#include "harness/link/host_port.hpp"

#include <fmt/core.h>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"

namespace mbconform {

HostPort HostPort::parse(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  std::string_view host = colon == std::string_view::npos ? "127.0.0.1" : text.substr(0, colon);
  const std::string_view port = text.substr(colon + 1);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  if (host.empty() || port.empty() || port.find_first_not_of("0123456789") != std::string_view::npos ||
      (!bracketed && host.find(':') != std::string_view::npos)) {
    throw InputError(fmt::format("'{}' is not HOST:PORT, such as localhost:502 or [::1]:502", text));
  }
  return {std::string{host}, static_cast<std::uint16_t>(parse_number(port, 0, 65535))};
}

std::string HostPort::describe() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

}  // namespace mbconform

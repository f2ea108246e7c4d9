#include "harness/platform/descriptor.hpp"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>

namespace mbconform {

Descriptor::~Descriptor() {
  if (value_ >= 0) ::close(value_);
}

bool Descriptor::read_tail(int descriptor, std::string& text) {
  constexpr int wait_ms = 20;
  constexpr std::size_t kept = 400;
  pollfd request{descriptor, POLLIN, 0};
  if (::poll(&request, 1, wait_ms) <= 0) return true;
  std::array<char, 4096> buffer{};
  const ssize_t count = ::read(descriptor, buffer.data(), buffer.size());
  if (count <= 0) return false;
  text.append(buffer.data(), static_cast<std::size_t>(count));
  text.erase(0, text.size() - std::min(text.size(), kept));
  return true;
}

}  // namespace mbconform

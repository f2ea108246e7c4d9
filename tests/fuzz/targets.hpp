#pragma once

#include <filesystem>

#include "harness/modbus/bytes.hpp"
#include "harness/platform/descriptor.hpp"

// The parsers that we wrote, as functions of any bytes. Each may refuse its input, but never crash or hang.

namespace mbconform::fuzz {

struct Target {
  std::string name;
  /// Returns whether the input was accepted. Throws if a property is broken.
  bool (*parse)(ByteView);
  /// Valid inputs to start from.
  std::vector<Bytes> (*seeds)();
};

std::vector<Target> targets();
Bytes file_bytes(const std::filesystem::path& file);
/// Throws std::logic_error.
void require(bool holds, const char* property);

class MemoryFile {
 public:
  explicit MemoryFile(ByteView bytes);
  std::filesystem::path path() const { return "/proc/self/fd/" + std::to_string(file_.get()); }

 private:
  Descriptor file_;
};

}  // namespace mbconform::fuzz

#pragma once

#include <filesystem>

#include "harness/modbus/bytes.hpp"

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

}  // namespace mbconform::fuzz

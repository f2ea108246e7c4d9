#pragma once

#include "harness/modbus/types.hpp"
#include "harness/result/result.hpp"

// Prepares the frames of a finding for display, with the differences marked.

namespace mbconform::html {

struct MarkedText {
  std::string text;
  bool differs = false;
};

struct FrameField {
  /// Empty for bytes that are no intact frame.
  std::string_view name;
  /// Runs of bytes in hex.
  std::vector<MarkedText> runs;
};

struct MarkedLine {
  std::string label;
  std::vector<FrameField> fields;
  /// Runs of words.
  std::vector<MarkedText> meaning;
};

/// Cuts each intact frame into its fields, and marks where what came differs from what was expected.
std::vector<MarkedLine> marked_evidence(const Evidence& evidence, Framing framing);

}  // namespace mbconform::html

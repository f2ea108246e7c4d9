#pragma once

#include <filesystem>

// Names the files of a bundle. docs/evidence.md says what each holds.

namespace mbconform {

inline constexpr const char* results_file = "results.json";
inline constexpr const char* junit_file = "junit.xml";
inline constexpr const char* html_file = "report.html";
inline constexpr const char* trace_file = "trace.pcapng";
inline constexpr const char* sums_file = "SHA256SUMS";
inline constexpr const char* signature_file = "SHA256SUMS.sig";

inline constexpr const char* inputs_folder = "inputs";
inline constexpr const char* replay_folder = "replay";
/// The bundles that a merged one was made from.
inline constexpr const char* parts_folder = "parts";

}  // namespace mbconform

#pragma once

#include <filesystem>

#include "harness/result/run_result.hpp"

// Reads a file of waivers, and applies it to results.

namespace mbconform {

/// Negative, zero or positive. Numbers compare as numbers, so 1.10 follows 1.9, and 004.001.000 is V4.1.
int compare_versions(std::string_view left, std::string_view right);

/// Known failures that do not fail a run.
class Waivers {
 public:
  Waivers() = default;
  /// Throws InputError.
  explicit Waivers(const std::filesystem::path& file);

  std::size_t size() const { return rules_.size(); }
  /// Sets the case's waiver or expired waiver. `firmware` is empty if it is unknown, and `today` begins with
  /// the date in ISO 8601.
  void apply(CaseResult& result, const std::string& firmware, std::string_view today) const;
  /// Whether one of them holds only for some firmware of this device.
  bool depend_on_firmware(const std::string& device) const;

 private:
  struct Rule {
    std::string cases;
    std::string devices;
    /// Each is empty for no bound.
    std::string from;
    std::string to;
    std::string before;
    Waiver waiver;

    bool has_range() const { return !(from + to + before).empty(); }
    bool covers(const std::string& firmware) const;
  };

  std::vector<Rule> rules_;
};

/// The firmware that waivers go by: the device's own word, or else that of --meta firmware=VERSION.
std::string firmware_for_waivers(const std::string& reported, const std::map<std::string, std::string>& meta);

/// What there is to say about the case's waiver: that it holds, has expired, or is no longer needed. Empty if
/// nothing.
std::string waiver_remark(const RunResult& run, const CaseResult& result);

}  // namespace mbconform

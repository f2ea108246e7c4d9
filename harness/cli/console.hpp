#pragma once

#include <mutex>

#include "harness/runner/run.hpp"
#include "reports/trace.hpp"
#include "reports/waivers.hpp"

namespace mbconform::cli {

/// Whether standard output is a terminal, and NO_COLOR is not set.
bool wants_colour();

/// Shows a run: on a terminal a progress line and the findings, elsewhere a plain line for each case.
class Console final : public Observer {
 public:
  struct Options {
    std::size_t total = 0;
    bool names_devices = false;
    /// Log lines would tear a progress line up.
    bool verbose = false;
    /// The command that runs one case alone.
    std::function<std::string(const CaseResult&)> rerun;
    Waivers waivers;
    /// All that is known before the run: its start, --strict and --meta.
    RunResult run;
    bool is_soak = false;
    /// Gets the traffic of a soak, if it is not null.
    LiveTrace* trace = nullptr;
  };

  explicit Console(Options options);

  void on_contact(const std::string& device, const std::string& firmware) override;
  void on_start(const std::string& device, const std::string& case_id) override;
  void on_result(CaseResult& result) override;
  void on_traffic(const DeviceResult& device, const std::string& label,
                  std::span<const TrafficEvent> traffic) override;
  void on_notice(const std::string& device, const std::string& text) override;
  void summarise(const RunResult& run);

 private:
  std::string painted(Verdict verdict, std::string_view text) const;
  /// Prints above the progress line.
  void print(const std::string& text) const;

  Options options_;
  bool is_live_;
  bool has_colour_;
  std::mutex mutex_;
  /// By device.
  std::map<std::string, std::string> firmware_;
  std::size_t done_ = 0;
  std::size_t failed_ = 0;
};

}  // namespace mbconform::cli

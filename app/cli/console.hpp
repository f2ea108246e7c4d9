#pragma once

#include "app/cli/printing.hpp"
#include "app/commands/run.hpp"

// Shows a run: on a terminal a progress line and the findings, elsewhere a plain line for each case.

namespace mbconform::cli {

class Console final : public Logging<app::RunObserver> {
 public:
  explicit Console(bool verbose);

  void on_dry_run(const app::DryRun& dry_run) override;
  void on_planned(const app::RunOutline& outline) override { outline_ = outline; }
  void on_start(const std::string& device, const std::string& case_id) override;
  void on_result(const CaseResult& result, bool is_waived) override;
  void on_notice(const std::string& device, const std::string& text) override;
  void on_finished(const RunResult& run) override;
  void on_bundle_written(const app::BundleRequest& bundle) override;

 private:
  bool names_devices() const { return outline_.devices > 1; }
  std::string painted(Verdict verdict, std::string_view text) const;
  /// Prints above the progress line.
  void print(const std::string& text) const;

  bool has_progress_line_;
  bool has_colour_;
  app::RunOutline outline_;
  std::size_t done_ = 0;
  std::size_t failed_ = 0;
};

}  // namespace mbconform::cli

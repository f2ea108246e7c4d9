#pragma once

#include "harness/schedule/plan.hpp"

// The checks before the first case, which keep a fault of the bench from being blamed on the firmware.

namespace mbconform {

/// A master may poll only every other second.
inline constexpr Duration longest_listening = 2500ms;
/// How long a run listens for another master before its first request. It grows with the run, so that it
/// stays below 1% of its time.
Duration listening_time(const LineSettings& line, std::size_t cases);
/// What to say of another master.
BenchFinding shared_bus();

class Preflight {
 public:
  /// What it needs from the run.
  struct Bench {
    Session& session;
    StateRestorer& restorer;
    /// Comes before each check that writes, with a case that needs it.
    std::function<void(const Case&)> before_writing;
    /// Hears of each check that has found nothing, or `was_made` false and why not.
    std::function<void(const std::string& subject, const std::string& text, bool was_made)> on_check;
  };

  /// `cases` are those that are going to run.
  Preflight(const DevicePlan& plan, std::vector<const Case*> cases, Bench bench)
      : plan_(plan), cases_(std::move(cases)), bench_(std::move(bench)) {}

  /// What it finds goes to the restorer's findings. It throws only what ends the run.
  void run();

 private:
  void find_module(const OptionalModule& module);
  void check_state(const BenchCheck& check);
  void check_password(const BenchCheck& check);
  /// One for each unlock that takes a password.
  std::vector<BenchCheck> checks_of_unlocks() const;
  /// Null if no case needs it.
  const Case* user_of(const std::function<bool(const Case&)>& is_needed_by) const;
  /// Whether the check is needed and allowed. The device is then ready for it.
  bool prepare(const BenchCheck& check, const std::string& subject);
  /// Runs `body` behind the gate, again if the line has disturbed it, and cleans up. Returns whether it got
  /// to its end.
  bool make(const std::string& subject, Effect effects, const std::function<void(Device&)>& body);
  BenchFindings& findings() const { return bench_.restorer.findings(); }

  const DevicePlan& plan_;
  std::vector<const Case*> cases_;
  Bench bench_;
};

}  // namespace mbconform

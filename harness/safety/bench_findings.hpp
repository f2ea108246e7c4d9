#pragma once

#include <deque>
#include <functional>

#include "harness/profile/profile.hpp"
#include "harness/result/bench_finding.hpp"
#include "harness/result/result.hpp"

// What one run has found in the way of its cases, and which passwords the device has taken or refused.

namespace mbconform {

/// "MBCONFORM_PASSWORD_OPEN_CLOSE" for "open-close".
std::string password_variable(const std::string& name);

SkipCause skip_cause_of(const BenchFinding& finding);
[[noreturn]] void skip_for(const BenchFinding& finding);

/// Until `begin` it keeps nothing, as the runs of older releases did.
class BenchFindings {
 public:
  struct Setup {
    /// Hears each finding once. It may be empty.
    std::function<void(const BenchFinding&)> on_found;
    /// The passwords that are the factory's, of a device that is said to have its factory settings.
    std::set<std::string> factory_passwords;
    /// What is said of a simulated device needs no proof.
    bool is_simulated = false;
  };

  explicit BenchFindings(const Profile& profile) : profile_(profile) {}

  void begin(Setup setup) { setup_ = std::move(setup); }
  void add(BenchFinding finding);
  std::size_t count() const { return findings_.size(); }
  /// These two return null if there is none.
  const BenchFinding* find(std::string_view subject) const;
  const BenchFinding* in_the_way_of(const std::string& case_id) const;
  bool is_fitted(std::string_view module) const { return absence_of(module) == nullptr; }

  /// Skips the case if the request is for a module that is not there. `unit` is null for the first.
  void require_addressee(const FurtherUnit* unit, ByteView pdu) const;
  /// Skips the case if a lock explains this exception to a write.
  void require_no_lock(ExceptionCode refusal) const;

  void accept(const std::string& password);
  /// Counts only for a password that is in doubt. For any other, the refusal is the firmware's fault.
  void refuse(const std::string& password, bool frame_was_lost);
  bool is_accepted(const std::string& password) const { return accepted_.contains(password); }
  bool is_refused(const std::string& password) const { return refused_.contains(password); }
  /// The device has neither accepted nor refused it, and nothing else shows that it is right.
  bool is_in_doubt(const std::string& password) const;
  /// Skips the case if the device has refused it.
  void require_password(const std::string& password) const;

 private:
  const BenchFinding* absence_of(std::string_view module) const;

  const Profile& profile_;
  std::optional<Setup> setup_;
  std::deque<BenchFinding> findings_;
  std::set<std::string> accepted_;
  std::set<std::string> refused_;
};

/// The subject of the finding about a password.
std::string password_subject(const std::string& name);

}  // namespace mbconform

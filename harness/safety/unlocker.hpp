#pragma once

#include "harness/conversation/session.hpp"
#include "harness/profile/behaviours.hpp"
#include "harness/safety/bench_findings.hpp"

// Sends the steps that unlock a device's protected blocks, and the step that locks them again.

namespace mbconform {

class Unlocker {
 public:
  using Unlock = Behaviours::Unlock;

  Unlocker(const Profile& profile, std::map<std::string, std::string> passwords, BenchFindings& findings)
      : profile_(profile), passwords_(std::move(passwords)), findings_(findings) {}

  /// Those of the blocks in `span` that this has not opened, or that may have expired since.
  std::vector<const Unlock*> needed_for(Session& session, Span span) const;
  /// Throws an Outcome if a password is missing or a step is refused. After a refusal it never sends the
  /// steps again, since a device may block further tries.
  void open(Session& session, const Unlock& unlock);
  /// Returns whether the device took the step, or needs none.
  bool close(Session& session, const std::string& name);
  /// Whether one of the steps writes this span.
  bool is_step(Span span) const;
  /// Whether a step has sent the password of this name.
  bool has_sent(const std::string& password) const { return sent_.contains(password); }
  /// To the only try of a password.
  bool has_lost_reply() const { return has_lost_reply_; }
  /// The device may have locked itself, for example at a power cycle.
  void forget() { opened_at_.clear(); }

 private:
  const Profile& profile_;
  std::map<std::string, std::string> passwords_;
  BenchFindings& findings_;
  std::set<std::string> sent_;
  bool has_lost_reply_ = false;
  std::map<std::string, Instant> opened_at_;
  std::map<std::string, std::string> refusals_;
};

}  // namespace mbconform

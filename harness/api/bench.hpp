#pragma once

#include <functional>

#include "harness/result/bench_finding.hpp"

// `device.bench()`: what the run has found in the way of its cases, and the first try of each password.

namespace mbconform {

class CaseContext;

/// `unclear`: the device has not said, or has not got the request.
enum class PasswordReply : std::uint8_t { accepted, refused, unclear };

class BenchState {
 public:
  explicit BenchState(CaseContext& context) : context_(context) {}

  /// Tells the user, unless the run has a finding with this subject.
  void report(BenchFinding finding);
  /// Skips the case if the run has a finding with this subject.
  void require_clear(std::string_view subject) const;
  /// For one of the profile's modules or further units.
  bool is_fitted(std::string_view module) const;

  /// Calls `send`, which gives the device the rig's password `name` in a valid request. If the device refuses
  /// a password that it has not accepted before, this case and all that ask for the password are skipped. If
  /// `send` fails, for example for a lost reply, `look` finds out what the device has said, by reads alone.
  void try_password(const std::string& name, const std::function<PasswordReply()>& send,
                    const std::function<PasswordReply()>& look);
  bool is_refused(const std::string& password_name) const;

 private:
  CaseContext& context_;
};

}  // namespace mbconform

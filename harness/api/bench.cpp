#include "harness/api/bench.hpp"

#include "harness/api/internal/case_context.hpp"

namespace mbconform {
namespace {

/// A password whose fate stays unknown counts as refused: a second wrong try could lock the device.
PasswordReply look_until_known(const std::function<PasswordReply()>& look) {
  constexpr int most_tries = 5;
  for (int tries = 0; tries < most_tries; ++tries) {
    try {
      return look();
    } catch (const Outcome&) {
      // The line may have lost this read too.
    }
  }
  return PasswordReply::refused;
}

}  // namespace

void BenchState::report(BenchFinding finding) {
  context_.restorer.findings().add(std::move(finding));
}

void BenchState::require_clear(std::string_view subject) const {
  if (const BenchFinding* finding = context_.restorer.findings().find(subject)) skip_for(*finding);
}

bool BenchState::is_fitted(std::string_view module) const {
  return context_.restorer.findings().is_fitted(module);
}

bool BenchState::is_refused(const std::string& password_name) const {
  return context_.restorer.findings().is_refused(password_name);
}

void BenchState::try_password(const std::string& name, const std::function<PasswordReply()>& send,
                              const std::function<PasswordReply()>& look) {
  BenchFindings& findings = context_.restorer.findings();
  findings.require_password(name);
  PasswordReply reply = PasswordReply::unclear;
  try {
    reply = send();
  } catch (const Outcome& outcome) {
    if (outcome.verdict >= Verdict::error && findings.is_in_doubt(name) &&
        look_until_known(look) == PasswordReply::refused)
      findings.refuse(name, context_.line.first_trouble.has_value());
    findings.require_password(name);
    throw;
  }
  if (reply == PasswordReply::accepted) findings.accept(name);
  if (reply == PasswordReply::refused) findings.refuse(name, false);
  findings.require_password(name);
}

}  // namespace mbconform

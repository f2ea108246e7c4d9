#include "harness/safety/bench_findings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "harness/input/text.hpp"
#include "harness/modbus/reach.hpp"
#include "harness/result/outcome.hpp"

namespace mbconform {

std::string password_variable(const std::string& name) {
  std::string variable = "MBCONFORM_PASSWORD_" + name;
  for (char& letter : variable)
    letter = letter == '-' ? '_' : static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
  return variable;
}

std::string password_subject(const std::string& name) {
  return "password " + name;
}

SkipCause skip_cause_of(const BenchFinding& finding) {
  switch (finding.kind) {
    case BenchFinding::Kind::absent: return SkipCause::not_applicable;
    case BenchFinding::Kind::problem: return SkipCause::rig_incomplete;
    case BenchFinding::Kind::state: break;
  }
  return SkipCause::other;
}

void skip_for(const BenchFinding& finding) {
  skip(finding.fact, skip_cause_of(finding));
}

void BenchFindings::add(BenchFinding finding) {
  if (!setup_ || find(finding.subject) != nullptr) return;
  findings_.push_back(std::move(finding));
  if (setup_->on_found) setup_->on_found(findings_.back());
}

const BenchFinding* BenchFindings::find(std::string_view subject) const {
  const auto found = std::ranges::find(findings_, subject, &BenchFinding::subject);
  return found == findings_.end() ? nullptr : &*found;
}

const BenchFinding* BenchFindings::in_the_way_of(const std::string& case_id) const {
  for (const BenchFinding& finding : findings_) {
    for (const std::string& glob : finding.cases) {
      if (matches_glob(glob, case_id)) return &finding;
    }
  }
  return nullptr;
}

const BenchFinding* BenchFindings::absence_of(std::string_view module) const {
  const auto found = std::ranges::find(findings_, module, &BenchFinding::module);
  return found == findings_.end() ? nullptr : &*found;
}

void BenchFindings::require_addressee(const FurtherUnit* unit, ByteView pdu) const {
  if (findings_.empty()) return;
  if (unit != nullptr) {
    if (const BenchFinding* absence = absence_of(unit->name)) skip_for(*absence);
    return;
  }
  const Reach reach = reach_of(pdu);
  for (const Span& span : reach.read.empty() ? reach.written : reach.read) {
    // Two modules may list one register.
    const BenchFinding* absence = nullptr;
    for (const auto& module : profile_.modules) {
      if (module->register_at(span.first, span.table) == nullptr &&
          module->register_at(span.first) == nullptr)
        continue;
      absence = absence_of(module->name);
      if (absence == nullptr) break;
    }
    if (absence != nullptr) skip_for(*absence);
  }
}

void BenchFindings::require_no_lock(ExceptionCode refusal) const {
  for (const BenchFinding& finding : findings_) {
    if (finding.refuses_writes_with == refusal) skip_for(finding);
  }
}

void BenchFindings::accept(const std::string& password) {
  accepted_.insert(password);
}

bool BenchFindings::is_in_doubt(const std::string& password) const {
  if (!setup_ || is_accepted(password) || is_refused(password)) return false;
  const std::set<std::string>& factory = setup_->factory_passwords;
  // Users forget that they have changed the passwords, so the device must bear the rig out.
  const bool has_factory_passwords =
      setup_->is_simulated ||
      (refused_.empty() &&
       std::ranges::any_of(factory, [&](const std::string& other) { return is_accepted(other); }));
  return !(has_factory_passwords && factory.contains(password));
}

void BenchFindings::refuse(const std::string& password, bool frame_was_lost) {
  if (!is_in_doubt(password)) return;
  refused_.insert(password);
  add({BenchFinding::Kind::problem, password_subject(password),
       fmt::format("the device did not accept the password '{}'", password),
       fmt::format(
           "It is not sent again, and the cases that need it are skipped. Give the right one with "
           "<password name=\"{}\"> in the rig file, or in the environment variable {}{}",
           password, password_variable(password),
           frame_was_lost ? ". A frame was lost in that try, so if the password is right, run again" : "")});
}

void BenchFindings::require_password(const std::string& password) const {
  if (is_refused(password)) skip_for(*find(password_subject(password)));
}

}  // namespace mbconform

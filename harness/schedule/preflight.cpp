#include "harness/schedule/preflight.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "harness/api/expect.hpp"
#include "harness/profile/behaviours.hpp"
#include "harness/schedule/undo.hpp"

namespace mbconform {
namespace {

using enum BenchFinding::Kind;

/// Of the blocks behind this unlock that can be read back, the one whose writes do least.
const Block* gentlest_block(const Profile& profile, const std::string& unlock) {
  const Block* gentlest = nullptr;
  for (const Block& block : profile.blocks) {
    if (block.unlock == unlock && block.readable && block.read_effect == Effect::read &&
        (block.scratch || block.settings) &&
        (gentlest == nullptr || block.write_effect < gentlest->write_effect))
      gentlest = &block;
  }
  return gentlest;
}

/// Many devices acknowledge a wrong code, so only a write shows that they are unlocked. The gate's journal
/// sends the steps before it. Either end of the block may hold a value that the device would not take.
bool takes_own_values(Device& device, const Block& block) {
  const unsigned count = std::lcm(block.read_group, block.write_group);
  for (const Span span : {block.span.part(0, count), block.span.part(block.span.count - count, count)}) {
    const Exchange exchange =
        device.ask(trigger_request(device.profile(), {.written = span}, device.read(span)));
    if (exchange.is_served()) return true;
    if (!exchange.exception() || exchange.exception() == ExceptionCode::busy || exchange.is_from_gateway())
      inconclusive("a write got " + exchange.describe_result());
  }
  return false;
}

}  // namespace

Duration listening_time(const LineSettings& line, std::size_t cases) {
  return std::min<Duration>(3 * static_cast<Duration::rep>(cases) * line.character(), longest_listening);
}

BenchFinding shared_bus() {
  return {state, "other master", "the bus is shared: another master is using it",
          "Its frames are left out, but they can collide with requests, and cases that count or time frames "
          "may stay undecided. Stop or unplug that master while you test"};
}

void Preflight::run() {
  BenchChecks checks = plan_.bench_checks ? plan_.bench_checks(plan_.profile) : BenchChecks{};
  for (const OptionalModule& module : checks.modules) find_module(module);
  for (const BenchCheck& check : checks.states) check_state(check);
  for (const BenchCheck& check : checks_of_unlocks()) check_password(check);
  for (const BenchCheck& check : checks.passwords) check_password(check);
}

const Case* Preflight::user_of(const std::function<bool(const Case&)>& is_needed_by) const {
  const auto found = std::ranges::find_if(cases_, [&](const Case* test) {
    return is_needed_by(*test) && findings().in_the_way_of(test->id) == nullptr;
  });
  return found == cases_.end() ? nullptr : *found;
}

void Preflight::find_module(const OptionalModule& module) {
  BenchFinding finding{.kind = absent,
                       .subject = "module " + module.name,
                       .fact = fmt::format("the module {} is not fitted", module.name),
                       .cases = module.cases,
                       .module = module.name};
  const auto is_own = cases_like(module.cases);
  const auto is_needed_by = [&](const Case& test) {
    return is_own(test) || test.effects != Effect::read || (module.is_needed_by && module.is_needed_by(test));
  };
  if (user_of(is_needed_by) == nullptr) return;
  if (plan_.fitted_modules && !plan_.fitted_modules->contains(module.name)) {
    finding.remedy = "It is not in the list of modules that you gave, so its cases do not apply";
    return findings().add(std::move(finding));
  }
  bool answers = true;
  if (!make(finding.subject, Effect::read, [&](Device& device) { answers = module.answers(device); })) return;
  if (answers) return bench_.on_check(finding.subject, "it is fitted", true);
  if (plan_.fitted_modules) {
    finding.kind = problem;
    finding.fact = fmt::format("the module {} should be fitted, but does not answer", module.name);
    finding.remedy =
        "Its cases are skipped. Check its cable and its power, or take it out of --modules or the rig's "
        "modules=\"...\"";
  } else {
    finding.remedy =
        "It does not answer, so its cases do not apply. To make that an error, list the fitted modules with "
        "--modules or the rig's modules=\"...\"";
  }
  findings().add(std::move(finding));
}

bool Preflight::prepare(const BenchCheck& check, const std::string& subject) {
  const Case* user = user_of(check.is_needed_by);
  if (user == nullptr) return false;
  if (check.effects == Effect::read) return true;
  if (!includes(plan_.granted, check.effects)) {
    bench_.on_check(subject, "not checked: that needs --allow " + to_string(check.effects), false);
    return false;
  }
  bench_.before_writing(*user);
  return true;
}

void Preflight::check_state(const BenchCheck& check) {
  const std::size_t known = findings().count();
  if (prepare(check, check.subject) && make(check.subject, check.effects, check.make) &&
      findings().count() == known)
    bench_.on_check(check.subject, "nothing is in the way", true);
}

void Preflight::check_password(const BenchCheck& check) {
  const std::string& name = check.subject;
  const std::string subject = password_subject(name);
  if (!plan_.passwords.contains(name) || !prepare(check, subject)) return;
  // The state watch, or another check, may have used it.
  if (!findings().is_accepted(name) && !findings().is_refused(name) &&
      !make(subject, check.effects, check.make))
    return;
  if (findings().is_refused(name)) return;
  const bool is_accepted = findings().is_accepted(name);
  bench_.on_check(subject,
                  is_accepted ? "the device accepts it" : "the device neither accepted nor refused it",
                  is_accepted);
}

std::vector<BenchCheck> Preflight::checks_of_unlocks() const {
  std::vector<BenchCheck> checks;
  for (const Behaviours::Unlock& unlock : behaviours_of(plan_.profile).unlocks) {
    const Block* block = gentlest_block(plan_.profile, unlock.name);
    for (const Trigger& step : unlock.steps) {
      if (block == nullptr || step.password.empty()) continue;
      const Effect effects = Effect::write | block->write_effect;
      const auto check = [this, block, name = step.password](Device& device) {
        const Unlocker& unlocker = bench_.restorer.unlocker();
        try {
          if (takes_own_values(device, *block)) return findings().accept(name);
          findings().refuse(name, unlocker.has_lost_reply());
        } catch (const Outcome&) {
          // Another try would send the steps again.
          if (unlocker.has_sent(name)) findings().refuse(name, true);
          throw;
        }
      };
      checks.push_back({step.password, cases_like({"*"}, effects), check, effects});
    }
  }
  return checks;
}

bool Preflight::make(const std::string& subject, Effect effects, const std::function<void(Device&)>& body) {
  Session& session = bench_.session;
  session.mark_checkpoint(fmt::format("{} preflight {}", plan_.name, subject));
  const std::size_t known = findings().count();
  for (int tries = 1;; ++tries) {
    Attempt unreported;
    unsigned operations = 0;
    CaseContext context{{plan_.rig_facts(), session, bench_.restorer,
                         Gate{effects, plan_.granted, 0, operations}, unreported}};
    std::optional<std::string> trouble;
    try {
      body(context.device);
    } catch (const Outcome& outcome) {
      trouble = outcome.what();
    }
    const bool has_found = findings().count() > known;
    const bool starts_again = trouble && !has_found && context.may_start_again(tries);
    if (!session.is_in_sync() && !session.recover().answers)
      throw DeviceSilent("the device has stopped answering");
    // What this leaves stays in the journal, for the last clean-up to try again and report.
    if (effects != Effect::read) clean_up(plan_, session, bench_.restorer, unreported, false, {});
    if (starts_again) continue;
    if (trouble && !has_found) bench_.on_check(subject, "not checked: " + *trouble, false);
    return !trouble;
  }
}

}  // namespace mbconform

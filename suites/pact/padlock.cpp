// The padlock of the communication interface.

#include <algorithm>

#include "suites/pact/clock.hpp"
#include "suites/pact/command_cases.hpp"

namespace mbconform::pact {
namespace {

constexpr RegisterNumber lock_register{11891};
constexpr std::string_view padlock_step = "padlock";

bool shows_lock(const Device& device) {
  return device.profile().register_at(lock_register.address()) != nullptr;
}

/// Comes after everything else that the case journals, so that the padlock is the first thing undone.
void lock(Device& device) {
  // The clean-up would open a padlock that somebody else has closed.
  device.bench().require_clear(padlock_subject);
  if (shows_lock(device) && read_register(device, lock_register) == 1)
    skip("the interface is locked already");
  device.journal().undo_later({std::string{padlock_step}, {}});
  device.rig().perform("padlock");
  device.wait(1s);
}

void require_lock(Device& device) {
  lock(device);
  if (shows_lock(device) && read_register(device, lock_register) != 1)
    inconclusive("after the rig's action, register 11891 does not show the interface as locked");
}

void show_lock(Device& device) {
  const auto expect_state = [&](std::uint16_t state) {
    expect(device.fetch(request::read(lock_register.span()))).holds({state});
  };
  lock(device);
  expect_state(1);
  device.rig().perform("unlock");
  device.journal().mark_undone(std::string{padlock_step});
  device.wait(1s);
  expect_state(3);
}

bool has_lost_session(const Result& result) {
  using enum ResultCode;
  const ResultCode code = result.code();
  return code == no_open_session || code == bad_session_key || code == outside_session;
}

void refuse_while_locked(Device& device, const std::vector<Target>& targets) {
  std::vector<CommandFixture> fixtures;
  fixtures.reserve(targets.size());
  for (const Target target : targets) {
    try {
      fixtures.push_back(target.set_up(device));
    } catch (const Outcome& outcome) {
      if (outcome.verdict != Verdict::skip) throw;
      device.note(fmt::format("left out {}: {}", target.command->name, outcome.what()));
    }
  }
  require_lock(device);
  const std::vector<ResultCode> codes{ResultCode::access_violation, ResultCode::cannot_serve};
  std::set<ResultCode> seen;
  for (const CommandFixture& fixture : fixtures) {
    const Observations before = fixture.observe();
    const Result result = execute_either(device, fixture.visible_call());
    if (std::ranges::count(codes, result.code()) > 0) {
      seen.insert(result.code());
    } else if (key_parameter(*result.command) != nullptr && has_lost_session(result)) {
      device.note_reading("a session when the padlock closes", "it ends");
    } else if (!fixture.is_about_state(result)) {
      result.expect_refused(codes);
    }
    if (!before.empty()) device.wait(1200ms);
    fixture.expect_unchanged(before, result, "the padlock closed");
  }
  if (seen.empty())
    skip("each command was refused because of the device's state, so the padlock could not be tested");
  for (const ResultCode code : seen) device.note_reading("a command under the padlock", describe(code));
}

void fetch_while_locked(Device& device) {
  std::vector<Call> calls;
  for (const Target target : targets_of(device.profile())) {
    if (!device.bench().is_fitted(target.module->name)) continue;
    const Call call{*target.module, *target.command};
    if (is_plain_fetch(*target.command) && execute(device, call).succeeded()) calls.push_back(call);
  }
  if (calls.empty()) inconclusive("no get command works even without the padlock");
  require_lock(device);
  for (const Call& call : calls) execute(device, call).expect_success();
}

void set_clock_while_locked(Device& device) {
  const DeviceTime time = keep_clock(device).time;
  Call call = set_time_call(device.profile(), time, YearBase::from_2000);
  // The manual has the IFE count its years from 1900 here, and from 2000 elsewhere.
  if (!execute(device, call).succeeded()) {
    call = set_time_call(device.profile(), time, YearBase::from_1900);
    prepare(device, call);
  }
  require_lock(device);
  execute(device, call).expect_success();
}

}  // namespace

void add_padlock_cases(Suite& suite) {
  const Profile& profile = suite.profile();
  constexpr std::string_view overview = "Command interface: overview";
  const auto add = [&](const std::string& name, const Requirement& rule,
                       const std::function<void(Device&)>& body) {
    return suite.add("commands/" + name, rule, body).action("padlock").action("unlock");
  };
  if (profile.register_at(lock_register.address()) != nullptr) {
    add("padlock-shows",
        manual_rule("Interface registers: lock state", "padlock-state",
                    "Register 11891 reads 1 while the interface is locked, and 3 otherwise"),
        show_lock)
        .effects(Effect::write);
  }
  add("padlock-allows-fetches",
      manual_rule(overview, "padlock-fetches",
                  "Commands that only read, including 768, work while the padlock is closed"),
      fetch_while_locked)
      .effects(Effect::write);
  if (module_with(profile, "set-time") != nullptr) {
    add("padlock-allows-set-time",
        manual_rule("Set absolute time", "padlock-clock", "Command 769 works while the padlock is closed"),
        set_clock_while_locked)
        .effects(Effect::write);
  }
  const Requirement refusal_rule =
      manual_rule(overview, "result-2-5-padlock",
                  "While the padlock is closed, each intrusive command gets result 2 or 5 and has no effect");
  for (const auto& module : profile.modules) {
    // The session is opened and its setting submitted before the padlock closes.
    if (const Command* apply = module->command("apply-settings"); apply != nullptr && apply->security != 0) {
      const Target target{module.get(), apply};
      add(module->name + "-padlock-refuses-apply", refusal_rule, [=](Device& device) {
        refuse_while_locked(device, {target});
      }).effects(apply->effects | Effect::write);
    }
    std::vector<Target> targets = targets_of(profile);
    // Without a session, which the padlock refuses, a keyed command would have two faults.
    std::erase_if(targets, [&](Target target) {
      return target.module != module.get() || target.command->security == 0 ||
             key_parameter(*target.command) != nullptr;
    });
    if (targets.empty()) continue;
    Effect effects = Effect::write;
    const bool controls_breaker = module->command("open-breaker") != nullptr;
    unsigned operations = controls_breaker ? 1 : 0;
    for (const Target target : targets) {
      effects |= target.command->effects;
      operations += target.operations(1);
    }
    add(module->name + "-padlock-refuses", refusal_rule,
        [=](Device& device) {
          if (!controls_breaker) return refuse_while_locked(device, targets);
          keeping_breaker_open(device, [&](Breaker&) { refuse_while_locked(device, targets); });
        })
        .effects(effects)
        .operations(operations);
  }
}

bool undo_padlock_step(Device& device, const UndoStep& step) {
  if (step.name != padlock_step) return false;
  device.rig().perform("unlock");
  device.wait(1s);
  return true;
}

}  // namespace mbconform::pact

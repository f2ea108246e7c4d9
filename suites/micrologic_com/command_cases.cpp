// Each command in each of its modes, and the ways in which it must be refused.

#include "suites/micrologic_com/command_cases.hpp"

#include "suites/micrologic_com/breaker.hpp"
#include "suites/micrologic_com/topics.hpp"

namespace mbconform::micrologic_com {
namespace {

using CallTest = std::function<void(Commander&, const PreparedCall&, Call)>;

void add_command_case(Suite& suite, const CommandPlan& plan, std::string_view suffix, Requirement rule,
                      const CallTest& test) {
  const Command& command = *find_command(suite.profile(), plan.manager, plan.command);
  suite
      .add(fmt::format("commands/{}-{}{}", name_of(plan.manager), plan.command, suffix), std::move(rule),
           [plan, test, moves = command.moves_contacts](Device& device) {
             Commander commander{device, plan.manager};
             const auto body = [&] {
               const PreparedCall prepared = plan.set_up(commander);
               Call call = make_call(device, plan.manager, plan.command, prepared.parameters);
               if (prepared.destination) call.destination = prepared.destination;
               test(commander, prepared, call);
             };
             moves ? with_breaker(commander, body) : body();
           })
      .effects(command.effects | plan.effects)
      // Getting into position, the order itself, and opening again.
      .operations(command.moves_contacts ? 3 : 0);
}

void add_refusal_cases(Suite& suite, const CommandPlan& plan, const Command& command) {
  if (has_key(command)) {
    add_command_case(suite, plan, "-wrong-key",
                     manual_rule("List of commands", "wrong-key",
                                 "A command with a wrong control word or access code is refused"),
                     [](Commander& commander, const PreparedCall& prepared, Call call) {
                       commander.expect_refused(with_wrong_key(std::move(call)),
                                                {ResultCode::wrong_password, ResultCode::wrong_parameters});
                       expect_no_effect(commander.device(), prepared, "a call with a wrong key");
                     });
  }
  if (plan.manager != Manager::chassis) {
    add_command_case(
        suite, plan, "-wrong-length",
        manual_rule("List of commands", "wrong-length",
                    "A command whose P1 counts too few parameters is refused"),
        [length = command.length](Commander& commander, const PreparedCall& prepared, Call call) {
          call.length = low_word(length - 1U);
          commander.expect_refused(call, {ResultCode::wrong_parameters, ResultCode::wrong_record_size});
          expect_no_effect(commander.device(), prepared, "a call with a wrong P1");
        });
  }
  if (std::ranges::count(command.modes, "shared") > 0) return;
  add_command_case(
      suite, plan, "-not-shared",
      manual_rule("Command interface: principle", "protected-only",
                  "A command that is listed only for protected mode does nothing in shared mode"),
      [](Commander& commander, const PreparedCall& prepared, const Call& call) {
        commander.run_shared(call);
        expect_no_effect(commander.device(), prepared, "a call in shared mode");
      });
}

void add_effect_cases(Suite& suite, const CommandPlan& plan, const Command& command) {
  const std::string suffix = plan.variation.empty() ? "" : "-" + plan.variation;
  const Requirement rule =
      manual_rule(command.section, fmt::format("{}-{}{}", name_of(plan.manager), plan.command, suffix),
                  fmt::format("Command {} {}", command.code, plan.promise));
  add_command_case(suite, plan, suffix, rule,
                   [](Commander& commander, const PreparedCall& prepared, const Call& call) {
                     commander.expect_done(call);
                     expect_effect(commander.device(), prepared);
                   });
  if (!suffix.empty() || std::ranges::count(command.modes, "shared") == 0) return;
  add_command_case(suite, plan, "-shared", rule,
                   [](Commander& commander, const PreparedCall& prepared, const Call& call) {
                     commander.run_shared(call);
                     expect_effect(commander.device(), prepared);
                   });
}

void add_plan_cases(Suite& suite, const CommandPlan& plan) {
  const Command* command = find_command(suite.profile(), plan.manager, plan.command);
  if (command == nullptr) return;
  if (!plan.variation.empty()) return add_effect_cases(suite, plan, *command);
  // A reset leaves nothing by which a second one would show, so its refusals come first.
  const bool erases = includes(command->effects, Effect::erase);
  if (erases) add_refusal_cases(suite, plan, *command);
  add_effect_cases(suite, plan, *command);
  if (!erases) add_refusal_cases(suite, plan, *command);
}

}  // namespace

void expect_effect(Device& device, const PreparedCall& prepared) {
  // Minima and maxima are refreshed every 5 s.
  if (!eventually(device, 10s, prepared.has_acted))
    fail("expected within 10 s, but not seen: " + prepared.effect);
  if (prepared.check_the_rest) prepared.check_the_rest();
}

void expect_no_effect(Device& device, const PreparedCall& prepared, std::string_view of_what) {
  if (eventually(device, longest_movement, prepared.has_acted))
    fail(fmt::format("{} was carried out: {}", of_what, prepared.effect));
}

void add_command_cases(Suite& suite) {
  for (const CommandPlan& plan : breaker_plans()) add_plan_cases(suite, plan);
  for (const CommandPlan& plan : trip_unit_plans(suite.profile())) add_plan_cases(suite, plan);
  for (const CommandPlan& plan : file_plans()) add_plan_cases(suite, plan);
}

}  // namespace mbconform::micrologic_com

#pragma once

#include "suites/pact/command_fixture.hpp"
#include "suites/pact/switchgear.hpp"

// The parts of the topic "commands", apart from breaker control.

namespace mbconform::pact {

/// A command of one module. Modules outlive the cases.
struct Target {
  const Module* module;
  const Command* command;

  /// "commands/io1-set-output-wrong-password"
  std::string case_name(std::string_view suffix = "") const {
    return fmt::format("commands/{}-{}{}{}", module->name, command->name, suffix.empty() ? "" : "-", suffix);
  }
  CommandFixture set_up(Device& device) const { return {device, *module, *command}; }
  /// For a case that sends the command `count` times.
  unsigned operations(unsigned count) const { return command->moves_contacts ? count : 0; }
  /// The promise that the command does what its section says.
  Requirement effect_rule(std::string_view text) const {
    return manual_rule(command->section, fmt::format("{}-{}", module->kind, command->code),
                       std::string{text});
  }
};

/// Every command that the profile's variant has.
std::vector<Target> targets_of(const Profile& profile);
/// Runs `body`. If that closes a breaker which was found open, it is opened again, in one more operation.
void keeping_breaker_open(Device& device, const std::function<void(Breaker&)>& body);
/// Whether the command only fetches, without a session.
bool is_plain_fetch(const Command& command);

/// What the command may do besides its own effects when a parameter is at or past a bound.
Effect effects_at_bounds(const Profile& profile, const Command& command);

// Calls with one fault each, and the results that the manual's list has for it.
CommandFixture::Attempt with_wrong_password(Call call);
CommandFixture::Attempt with_length(Call call, unsigned length);
CommandFixture::Attempt with_wrong_destination(Call call);
/// One for each value just past a bound.
std::vector<CommandFixture::Attempt> past_bounds(const CommandFixture& fixture);

/// For values at a bound, and past one.
Requirement bounds_rule();
Requirement range_rule();

void add_interface_cases(Suite& suite);

void add_padlock_cases(Suite& suite);
bool undo_padlock_step(Device& device, const UndoStep& step);

// Each returns whether it has added the cases for the command's good path.
bool add_fetch_case(Suite& suite, Target target);
bool add_reset_case(Suite& suite, Target target);
bool add_output_cases(Suite& suite, Target target);
void add_refusal_cases(Suite& suite, Target target);
/// Must come before the command's other cases, which would release what it looks for.
void add_acknowledgement_case(Suite& suite, Target target);

/// Presets the time since the breaker was last racked out to its 11 months, and back. Returns whether the
/// cradle's alarm showed meanwhile; if so it may stay until it is reset.
bool raise_overdue_alarm(Device& device, const Module& module);

}  // namespace mbconform::pact

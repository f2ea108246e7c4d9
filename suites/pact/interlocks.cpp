// The orders that a breaker must refuse, and the settings that decide it.

#include <algorithm>
#include <array>

#include "harness/api/outcome.hpp"
#include "suites/pact/breaker.hpp"

namespace mbconform::pact {
namespace {

using enum ResultCode;
/// Empty where the manual names no code, so that any refusal will do.
using Codes = std::vector<ResultCode>;

/// The BCM and the BSCMs list their own results. X and Active only point to the general table.
bool lists_its_results(const Breaker& breaker) {
  return breaker.controller() == Controller::bcm || breaker.controller() == Controller::bscm;
}

void expect_unmoved(const Breaker& breaker, Position before, const Result& result) {
  if (!eventually(breaker.device(), register_lag, [&] { return breaker.position() != before; })) return;
  fail(fmt::format("the breaker went from {} to {} after {}, which got {}", name_of(before),
                   name_of(breaker.position()), result.command->name, result.describe()),
       result.evidence("no movement"));
}

void expect_result(const Breaker& breaker, const Result& result, const Codes& codes, std::string_view when) {
  if (codes.empty() && result.succeeded())
    fail(fmt::format("{} reported success {}", result.command->name, when), result.evidence("a refusal"));
  if (!codes.empty() && !(result.succeeded() && std::ranges::count(codes, success) > 0))
    result.expect_refused(codes);
  if (codes.size() != 1) {
    breaker.device().note_reading(fmt::format("{} {}", result.command->name, when), result.describe());
  }
  const bool is_about_breaker = result.code() >= breaker_tripped && result.code() <= already_in_state;
  if (is_about_breaker && lists_its_results(breaker) &&
      result.reporting_module() != breaker.module().address) {
    fail(fmt::format("got {}, which is not the address of the {}", result.describe(), breaker.module().title),
         result.evidence("the module's address in the high byte"));
  }
}

/// The order leaves the breaker where it is, and ends with one of `codes`.
void expect_declined(Breaker& breaker, std::string_view command, const Codes& codes, std::string_view when) {
  const Position before = breaker.position();
  const Result result = breaker.order(command);
  expect_unmoved(breaker, before, result);
  expect_result(breaker, result, codes, when);
}

void repeat_position(Breaker& breaker, Position position) {
  breaker.bring_to(position);
  Codes codes{position == Position::open ? already_open : already_closed};
  if (!lists_its_results(breaker)) codes.insert(codes.end(), {already_in_state, success});
  expect_declined(breaker, order_for(position), codes, fmt::format("when {}", name_of(position)));
}

void order_while_tripped(Breaker& breaker) {
  breaker.trip();
  require_tripped(breaker);
  // X's chapter has the client check the position afterwards, so success may mean only that a coil was fired.
  const bool is_listed = lists_its_results(breaker);
  expect_declined(breaker, "close-breaker",
                  is_listed ? Codes{breaker_tripped} : Codes{breaker_tripped, success}, "when tripped");
  Codes codes{breaker_tripped, already_open};
  if (!is_listed) codes.insert(codes.end(), {already_in_state, success});
  expect_declined(breaker, "open-breaker", codes, "when tripped");
}

void reset_without_trip(Breaker& breaker) {
  const bool is_closed = breaker.position() == Position::closed;
  expect_declined(breaker, "reset-breaker",
                  is_closed ? Codes{already_reset, already_closed} : Codes{already_reset}, "without a trip");
}

void reset_after_fault(Breaker& breaker) {
  breaker.ensure(reset_after_sde, false);
  breaker.trip();
  require_tripped(breaker);
  if ((breaker.status() & sde_contact) == 0)
    skip("the rig's trip is not an electrical fault: SDE stays clear");
  expect_declined(breaker, "reset-breaker", {reset_forbidden}, "after a fault");
}

void expect_setting(const Breaker& breaker, std::string_view name, bool value, const Result& cause) {
  Device& device = breaker.device();
  const auto is_shown = [&] {
    return breaker.setting(name) == value &&
           (name != close_inhibit || read_qualified_bit(device, RegisterNumber{32341}, 1) != !value);
  };
  if (eventually(device, register_lag, is_shown)) return;
  fail(fmt::format("after {} with {:d}, which got {}, a status bit does not read {:d}", name, value,
                   cause.describe(), value),
       cause.evidence("the setting in its status bits"));
}

void change_setting(Breaker& breaker, std::string_view name) {
  if (breaker.has(Obstacle::padlock)) skip("the interface's padlock is closed");
  if (name == close_inhibit) breaker.require_closing_allowed();
  const Position position = breaker.position();
  const bool found = breaker.setting(name).value_or(false);
  for (const bool value : {!found, found}) {
    const Result result = breaker.set(name, value);
    expect_setting(breaker, name, value, result.expect_success());
    expect_unmoved(breaker, position, result);
  }
}

void repeat_inhibit(Breaker& breaker) {
  breaker.require_closing_allowed();
  const Codes codes =
      breaker.controller() == Controller::bcm ? Codes{already_in_state} : Codes{already_in_state, success};
  for (const bool value : {false, true}) {
    breaker.ensure(close_inhibit, value);
    const Result result = breaker.set(close_inhibit, value);
    expect_result(breaker, result, codes, value ? "when inhibited" : "when not inhibited");
    expect_setting(breaker, close_inhibit, value, result);
  }
}

void inhibit_closing(Breaker& breaker) {
  breaker.require_closing_allowed();
  breaker.bring_to(Position::closed);
  breaker.ensure(close_inhibit, true);
  const Result opening = breaker.order("open-breaker");
  opening.expect_success();
  if (!breaker.reaches(Position::open))
    fail("the close inhibit prevents the breaker from opening", opening.evidence("an open breaker"));
  expect_declined(breaker, "close-breaker", {closing_inhibited}, "when inhibited");
  // The refused order must not have been kept for later.
  const Result lifting = breaker.set(close_inhibit, false);
  expect_unmoved(breaker, Position::open, lifting.expect_success());
  breaker.order("close-breaker").expect_success();
  if (!breaker.reaches(Position::closed)) fail("the breaker stays open after the inhibit was removed");
}

struct Hindrance {
  Obstacle obstacle;
  std::string when;
  Codes codes;
  /// The rig actions that bring it about and end it; empty if a rig cannot.
  std::string action;
  std::string opposite;
  /// Whether a register shows it.
  bool is_shown = true;
};

void order_against(Breaker& breaker, const Hindrance& hindrance) {
  const auto try_to_move = [&](const Codes& codes) {
    expect_declined(breaker, order_for(opposite_of(breaker.position())), codes, hindrance.when);
  };
  if (breaker.has(hindrance.obstacle)) {
    // As found, so in one direction only. Of several obstacles, any may be the one reported.
    const auto obstacles = std::ranges::count_if(
        std::array{Obstacle::manual_mode, Obstacle::local_mode, Obstacle::padlock, Obstacle::no_mechanism},
        [&](Obstacle obstacle) { return breaker.has(obstacle); });
    return try_to_move(obstacles == 1 ? hindrance.codes : Codes{});
  }
  if (hindrance.action.empty()) not_applicable("needs a breaker " + hindrance.when);
  breaker.require_remote_control();
  breaker.require_closing_allowed();
  const Position found = breaker.position();
  for (const Position position : {found, opposite_of(found)}) {
    breaker.bring_to(position);
    breaker.impose(hindrance.action, hindrance.opposite);
    const auto shows = [&](bool present) {
      return !hindrance.is_shown || eventually(breaker.device(), register_lag,
                                               [&] { return breaker.has(hindrance.obstacle) == present; });
    };
    if (!shows(true)) fail(fmt::format("the status registers do not show the rig's '{}'", hindrance.action));
    try_to_move(hindrance.codes);
    breaker.lift();
    if (!shows(false))
      fail(fmt::format("the status registers do not show the rig's '{}'", hindrance.opposite));
  }
}

Requirement result_rule(std::string id, std::string text) {
  return manual_rule("Breaker control commands: error codes", std::move(id), std::move(text));
}

void add_hindrance_cases(Suite& suite, Controller controller) {
  const auto add = [&](std::string_view name, Requirement rule, const Hindrance& hindrance) {
    add_switching_case(suite, name, std::move(rule), [=](Breaker& breaker) {
      order_against(breaker, hindrance);
    }).operations(hindrance.action.empty() ? 2 : 4);
  };
  const auto code_on = [&](Controller listing) {
    return controller == listing ? Codes{manual_mode} : Codes{};
  };
  add("manual-mode",
      result_rule("manual-mode", "In manual mode open and close are refused, on a BSCM with result 155"),
      {Obstacle::manual_mode, "in manual mode", code_on(Controller::bscm), "manual-mode", "auto-mode"});
  add("local-mode",
      result_rule("local-mode", "In local mode open and close are refused, on a BCM ULP with result 155"),
      {Obstacle::local_mode, "in local mode", code_on(Controller::bcm), "local-mode", "remote-mode"});
  const bool has_ifm = suite.profile().module("ifm") != nullptr;
  const bool has_ife = suite.profile().module("ife") != nullptr;
  const Codes locked = has_ifm   ? Codes{access_violation, cannot_serve}
                       : has_ife ? Codes{access_violation}
                                 : Codes{};
  add("padlock-against-switching",
      manual_rule("Command interface: overview", "padlock-stops-switching",
                  "With the padlock closed open and close are refused: result 2, or on an IFM also result 5"),
      {Obstacle::padlock, "with the padlock closed", locked, "padlock", "unlock", has_ifm || has_ife});
  if (controller != Controller::bscm) return;
  add("no-mechanism", result_rule("no-mechanism", "Without a motor mechanism an order gets result 156"),
      {Obstacle::no_mechanism, "without a motor mechanism", {no_actuator}, "", ""});
}

void add_setting_case(Suite& suite, std::string_view name, Requirement rule) {
  add_switching_case(suite, name, std::move(rule), [=](Breaker& breaker) { change_setting(breaker, name); });
}

}  // namespace

void add_interlock_cases(Suite& suite, const Module& module) {
  const Controller controller = controller_of(module);
  add_breaker_case(suite, "open-when-open",
                   result_rule("already-open", "Opening an open breaker moves nothing, and gets result 153"),
                   [](Breaker& breaker) { repeat_position(breaker, Position::open); })
      .operations(2);
  add_breaker_case(
      suite, "close-when-closed",
      result_rule("already-closed", "Closing a closed breaker moves nothing, and gets result 152"),
      [](Breaker& breaker) { repeat_position(breaker, Position::closed); })
      .operations(3);
  with_trip(
      add_breaker_case(
          suite, "switch-when-tripped",
          result_rule("tripped",
                      "A tripped breaker stays tripped until it is reset, and an order gets result 151"),
          order_while_tripped),
      controller, 2);
  add_hindrance_cases(suite, controller);
  if (module.command(close_inhibit) != nullptr) {
    add_setting_case(
        suite, close_inhibit,
        manual_rule("Breaker control commands", "inhibit-shown",
                    "Command 910 sets and removes the close inhibit, and the status registers show it"));
    add_breaker_case(
        suite, "inhibit-closing-repeated",
        result_rule(
            "inhibit-repeated",
            "Setting the inhibit to its present state changes nothing, and on a BCM ULP gets result 169"),
        repeat_inhibit);
    add_breaker_case(
        suite, "close-when-inhibited",
        result_rule("inhibited",
                    "While closing is inhibited, an order to close gets result 160, and opening works"),
        inhibit_closing)
        .operations(5);
  }
  if (controller != Controller::bscm) return;
  add_setting_case(suite, automatic_reset,
                   manual_rule("Breaker control commands", "automatic-reset-shown",
                               "Command 42636 sets and clears bit 3 of register 564"));
  add_setting_case(suite, reset_after_sde,
                   manual_rule("Breaker control commands", "reset-after-sde-shown",
                               "Command 42637 sets and clears bit 4 of register 564"));
  add_breaker_case(suite, "reset-when-not-tripped",
                   result_rule("already-reset", "Resetting a breaker that has not tripped gets result 154"),
                   reset_without_trip)
      .operations(1);
  with_trip(
      add_breaker_case(suite, "reset-after-fault",
                       result_rule("reset-forbidden",
                                   "With SDE set, a reset gets result 159 unless command 42637 allows it"),
                       reset_after_fault),
      controller, 1);
}

}  // namespace mbconform::pact

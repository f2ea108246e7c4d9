// For each command: who may give it, and calls with exactly one fault.

#include <algorithm>
#include <array>
#include <cmath>

#include "suites/pact/command_cases.hpp"
#include "suites/pact/edit_session.hpp"

namespace mbconform::pact {
namespace {

using enum ResultCode;
using Attempts = std::vector<CommandFixture::Attempt>;

constexpr std::array<std::string_view, 4> all_users{"administrator", "services", "engineer", "operator"};
constexpr std::string_view result_section = "Command interface: command result";

bool needs_position(const Command& command) {
  return command.name == "open-breaker" || command.name == "close-breaker";
}

/// `body` gets a function that puts the breaker where the command would move it.
void with_breaker_ready(Device& device, const Command& command,
                        const std::function<void(const std::function<void()>&)>& body) {
  if (!command.name.ends_with("-breaker")) return body([] {});
  keeping_breaker_open(device, [&](Breaker& breaker) {
    breaker.require_remote_control();
    if (command.name == "close-breaker") breaker.require_closing_allowed();
    body([&] {
      if (!needs_position(command)) return;
      breaker.bring_to(command.name == "open-breaker" ? Position::closed : Position::open);
      // For the closing spring, and the datasets.
      device.wait(5s);
    });
  });
}

/// A refused open-session must not have taken the one session.
void expect_no_session(Device& device, const Module& module) {
  const Result result = try_to_open(device, {module, "open-session"});
  if (result.code() != session_already_open) return;
  // Nobody has its key, so it can only lapse.
  device.wait(5min + 15s);
  fail("open-session was refused, but a session is open", result.evidence("status 0"));
}

void refuse(Device& device, Target target,
            const std::function<Attempts(const CommandFixture&)>& make_attempts) {
  const bool opens_session = target.command->name == "open-session";
  if (opens_session) open_session(device, *target.module).close();
  CommandFixture fixture = target.set_up(device);
  const Attempts attempts = make_attempts(fixture);
  with_breaker_ready(device, *target.command, [&](const std::function<void()>& get_ready) {
    get_ready();
    fixture.expect_refused(attempts);
  });
  if (opens_session) expect_no_session(device, *target.module);
}

Attempts without_the_password(const CommandFixture& fixture) {
  Call unprotected = fixture.visible_call();
  unprotected.user.clear();
  unprotected.security = 0;
  return {with_wrong_password(fixture.visible_call()),
          {unprotected,
           "security type 0 and no password",
           {wrong_password, unsupported_security, out_of_range, unsupported_value}}};
}

Attempts as_other_users(const Device& device, const CommandFixture& fixture) {
  Attempts attempts;
  for (const std::string_view user : all_users) {
    Call call = fixture.visible_call();
    call.user = user;
    // The device tells users apart by their passwords alone.
    const bool passes_for_permitted =
        std::ranges::any_of(call.command->users, [&](const std::string& permitted) {
          return device.rig().password(permitted) == device.rig().password(call.user);
        });
    if (!passes_for_permitted)
      attempts.push_back({call, fmt::format("the {} password", user), {wrong_password}});
  }
  if (attempts.empty()) skip("each other user has the same password as a permitted one");
  return attempts;
}

Attempts with_wrong_lengths(const CommandFixture& fixture) {
  const Call& call = fixture.visible_call();
  // A text makes the length anything from 16 to 62.
  if (call.command->length_varies) return {with_length(call, 14), with_length(call, 128)};
  return {with_length(call, call.length - 2U), with_length(call, call.length + 2U)};
}

void accept_user(Device& device, const CommandFixture& fixture, const std::string& user) {
  Call call = fixture.minimal_call();
  call.user = user;
  const Result result = execute_either(device, call);
  // Whether the command then has its effect is the matter of other cases.
  if (fixture.is_about_state(result))
    return device.note(fmt::format("the {} passed the password check, and got {}", user, result.describe()));
  fixture.skip_if_refusal_allowed(result);
  if (!result.succeeded())
    fail(fmt::format("the rig's {} password got {}", user, result.describe()), result.evidence("status 0"));
  if (needs_position(*call.command)) device.wait(5s);
}

void accept_each_user(Device& device, Target target) {
  const CommandFixture fixture = target.set_up(device);
  with_breaker_ready(device, *target.command, [&](const std::function<void()>& get_ready) {
    for (const std::string& user : target.command->users) {
      get_ready();
      accept_user(device, fixture, user);
    }
  });
}

/// A value between two of a parameter's listed ones.
std::optional<double> unlisted_value(const Field& parameter) {
  // Of the conventions and methods the manual prints a range too, and the state's low byte does not count.
  if (parameter.name == "convention" || parameter.name == "state" ||
      (parameter.name == "method" && parameter.role == FieldRole::value))
    return std::nullopt;
  const bool has_fractions = parameter.type == DataType::float32;
  const auto gap = std::ranges::adjacent_find(
      parameter.values, [&](double low, double high) { return has_fractions || high - low > 1; });
  if (parameter.name == "item" || gap == parameter.values.end()) return std::nullopt;
  const double middle = (*gap + *std::next(gap)) / 2;
  return has_fractions ? middle : std::floor(middle);
}

CommandFixture::Attempt with_illegal(const CommandFixture& fixture, const Field& parameter, double amount) {
  std::vector<ResultCode> codes{out_of_range, unsupported_value};
  if (parameter.role == FieldRole::selector)
    codes.insert(codes.end(), {resource_missing, beyond_resources, unsupported_component});
  if (parameter.name == "group") codes.push_back(outside_session);
  if (parameter.name == "module") codes.push_back(no_licence);
  // The other parameters are new too, so that a device which stores those before it checks is caught.
  return {Call{fixture.visible_call()}.set(parameter, encode(parameter.type, amount)),
          fmt::format("'{}' at {:.9g}", parameter.name, amount), codes};
}

Attempts between_listed_values(const CommandFixture& fixture) {
  Attempts attempts;
  for (const Field& parameter : fixture.visible_call().command->parameters) {
    const std::optional<double> amount = unlisted_value(parameter);
    if (amount && !fixture.limits(parameter).past_bounds.empty())
      attempts.push_back(with_illegal(fixture, parameter, *amount));
  }
  return attempts;
}

bool has_rated_pickup(const Command& command) {
  return !command.name.starts_with("get-") &&
         (command.name.ends_with("-long-time") || command.name.ends_with("-ground-fault"));
}

/// The ranges of Ir and Ig depend on In and are not printed, so these values lie far outside any.
Attempts far_from_rating(ModuleState now, const CommandFixture& fixture) {
  const Command& command = *fixture.visible_call().command;
  if (command.name == "set-ground-fault")
    return {with_illegal(fixture, field_named(command.parameters, "coefficient"), 200)};
  const double rating = now.item(now.has_tag("x") ? 8155 : 8750);
  if (!std::isfinite(rating) || rating < 10 || rating > 8000) skip("the unit shows no rated current");
  const Field& pickup = field_named(command.parameters, "pickup");
  Attempts attempts{with_illegal(fixture, pickup, 2 * rating)};
  if (command.name.ends_with("-long-time"))
    attempts.push_back(with_illegal(fixture, pickup, std::round(rating / 10)));
  return attempts;
}

}  // namespace

void keeping_breaker_open(Device& device, const std::function<void(Breaker&)>& body) {
  Breaker::use(device, [&](Breaker& breaker) {
    const bool was_open = breaker.position() == Position::open;
    const auto open_again = [&] {
      if (was_open && breaker.position() == Position::closed) breaker.order("open-breaker");
    };
    try {
      body(breaker);
    } catch (const Outcome&) {
      device.wait(1s);
      open_again();
      throw;
    }
    open_again();
    if (was_open) breaker.reaches(Position::open);
  });
}

CommandFixture::Attempt with_wrong_password(Call call) {
  call.has_wrong_password = true;
  return {std::move(call), "a wrong password", {wrong_password}};
}

CommandFixture::Attempt with_length(Call call, unsigned length) {
  const std::string what = length < call.length ? "too short a length" : "too long a length";
  call.length = low_word(length);
  // The manual's own example calls result 15 both "out of range" and "too many parameters".
  std::vector<ResultCode> codes{buffer_too_small, buffer_too_big, out_of_range, unsupported_value};
  if (call.command->length_varies) codes.push_back(string_too_long);
  return {std::move(call), what, codes};
}

CommandFixture::Attempt with_wrong_destination(Call call) {
  // No module has this address, so none can rightly obey.
  call.destination = low_word(0x7E00U | low_byte(call.destination));
  return {std::move(call),
          "a destination that no module has",
          {unsupported_destination, unsupported_component, unsupported_command, resource_missing,
           resource_unavailable, timed_out, out_of_range, unsupported_value},
          false};
}

Attempts past_bounds(const CommandFixture& fixture) {
  const Command& command = *fixture.visible_call().command;
  Attempts attempts;
  for (const Field& parameter : command.parameters) {
    for (const double amount : fixture.limits(parameter).past_bounds)
      attempts.push_back(with_illegal(fixture, parameter, amount));
  }
  return attempts;
}

void add_refusal_cases(Suite& suite, Target target) {
  const Command& command = *target.command;
  const unsigned positioning = needs_position(command) ? 3 : 0;
  const auto add = [&](std::string_view suffix, const Requirement& rule, std::size_t sends,
                       const std::function<void(Device&)>& body) {
    return suite.add(target.case_name(suffix), rule, body)
        .effects(command.effects)
        .operations(target.operations(static_cast<unsigned>(sends)) + positioning);
  };

  if (!command.users.empty()) {
    add("wrong-password",
        manual_rule(result_section, "result-1-password",
                    "Without its password, a protected command gets result 1 and has no effect"),
        2, [=](Device& device) { refuse(device, target, without_the_password); });
  }
  if (!command.users.empty() && command.users.size() < all_users.size()) {
    add("other-users",
        manual_rule(
            "Password management", "result-1-user",
            "The password of a user to whom a command is not assigned gets result 1 and has no effect"),
        all_users.size() - command.users.size(), [=](Device& device) {
          refuse(device, target,
                 [&](const CommandFixture& fixture) { return as_other_users(device, fixture); });
        });
  }
  if (command.users.size() > 1) {
    add("permitted-users",
        manual_rule("Password management", "permitted-users",
                    "A command accepts the password of each user to whom it is assigned"),
        command.users.size() + (needs_position(command) ? command.users.size() - 1 : 0),
        [=](Device& device) { accept_each_user(device, target); });
  }
  add("wrong-length",
      manual_rule(
          result_section, "result-14-15-length",
          "A command with a wrong length is refused, for example with result 14 or 15, and has no effect"),
      2, [=](Device& device) { refuse(device, target, with_wrong_lengths); });
  add("wrong-destination",
      manual_rule(result_section, "result-24-destination",
                  "A command for a module that does not exist is refused, for example with result 24, and "
                  "has no effect"),
      1, [=](Device& device) {
        refuse(device, target, [](const CommandFixture& fixture) {
          return Attempts{with_wrong_destination(fixture.visible_call())};
        });
      });
  const auto bounded = std::ranges::count_if(command.parameters, [&](const Field& parameter) {
    return has_illegal_values(suite.profile().tags, *target.module, command, parameter);
  });
  if (bounded > 0) {
    add("past-bounds", range_rule(), 2 * static_cast<std::size_t>(bounded), [=](Device& device) {
      refuse(device, target, past_bounds);
    }).effects(effects_at_bounds(suite.profile(), command));
  }
  if (has_rated_pickup(command)) {
    add("far-from-rating",
        manual_rule(command.section, "result-16-rating",
                    "An Ir or Ig of twice In, or an Ir of a tenth of In, gets result 16 or 20",
                    Level::should),
        2, [=](Device& device) {
          refuse(device, target, [&](const CommandFixture& fixture) {
            return far_from_rating({device, *target.module}, fixture);
          });
        });
  }
  if (std::ranges::any_of(command.parameters, [&](const Field& parameter) {
        return has_bounds(suite.profile().tags, *target.module, command, parameter) &&
               unlisted_value(parameter);
      })) {
    // The manual does not rule out rounding to a listed value.
    add("unlisted-value",
        manual_rule(result_section, "result-20-unlisted",
                    "A value that lies between the listed values of a parameter gets result 20 or 16",
                    Level::should),
        1, [=](Device& device) { refuse(device, target, between_listed_values); });
  }
}

Requirement range_rule() {
  return manual_rule(result_section, "result-16-20-range",
                     "A parameter outside its range gets result 16 or 20, and the command has no effect");
}

}  // namespace mbconform::pact

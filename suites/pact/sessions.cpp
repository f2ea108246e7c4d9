// Edit sessions: the two steps to a new protection setting, the session key, and the timeouts.

#include <algorithm>

#include "suites/kit/session_expiry.hpp"
#include "suites/pact/protection_settings.hpp"
#include "suites/pact/rows.hpp"

namespace mbconform::pact {
namespace {

using enum ResultCode;
using Body = void (*)(Device&, const Module&);

constexpr Effect changes_settings = Effect::write | Effect::operate;
/// Every control unit has this protection.
constexpr std::string_view long_time = "submit-long-time";
constexpr Duration lifetime = session_lifetime;
/// The manual gives no accuracy for the five minutes.
constexpr Duration margin = 15s;
/// The registers are refreshed apart from the settings.
constexpr Duration refresh = 2s;

/// An open session in which nothing is submitted yet, and a change to make in it.
struct Edit {
  Edit(Device& device, const Module& module, std::string_view submit_name = long_time)
      : session(open_session(device, module)),
        present(session.present_settings(submit_name)),
        changed(slightly_changed(present)) {}

  EditSession session;
  Call present;
  Call changed;
};

Call with_key(Call call, const Values& key) {
  return call.set("key", key);
}

void expect_size(const Result& result) {
  if (result.size == result.command->reply_bytes) return;
  const std::string expected =
      fmt::format("{} bytes from {}", result.command->reply_bytes.value_or(0), result.command->name);
  fail(fmt::format("expected {}, got {}", expected, result.size), result.evidence(expected));
}

void expect_good(const Result& result) {
  expect_size(result.expect_success());
}

void expect_key_echoed(const Result& result, const EditSession& session) {
  if (result.field("key") != session.key())
    fail(fmt::format("{} replies with another session key", result.command->name),
         result.evidence("the key sent"));
}

void expect_shown(const EditSession& session, const Call& wanted, std::string_view when) {
  const std::string flaws = differences(wanted, session.read_back(with_key(wanted, session.key())));
  if (!flaws.empty()) fail(fmt::format("{}, the session shows {}", when, flaws));
}

void expect_in_force(Device& device, const Call& wanted, std::string_view when) {
  device.wait(refresh);
  if (const std::string flaws = differences_in_force(device, wanted); !flaws.empty())
    fail(fmt::format("{}, the unit has {}", when, flaws));
}

/// With no session open: both the registers and a new session show `wanted`.
void expect_settled(Device& device, const Call& wanted, std::string_view when) {
  expect_in_force(device, wanted, when);
  const EditSession session = open_session(device, *wanted.module);
  expect_shown(session, wanted, when);
  session.close();
}

/// For a key whose session is gone, each of the three descriptions fits.
void expect_no_session(Device& device, const Result& result) {
  result.expect_refused({no_open_session, bad_session_key, outside_session});
  device.note_reading(result.command->name + " after its session has ended", describe(result.code()));
}

void open_and_close(Device& device, const Module& module) {
  const Result opened = try_to_open(device, {module, "open-session"});
  for (const ResultCode of_the_rig :
       {wrong_password, access_violation, cannot_serve, sender_forbidden, wrong_mode, session_already_open}) {
    if (opened.code() != of_the_rig) continue;
    inconclusive("check the password, the locks and that no other session is open: open-session got " +
                     opened.describe(),
                 opened.evidence("status 0"));
  }
  expect_good(opened);
  const EditSession session{device, module, opened.field("key")};
  if (session.key() == Values{0xFFFF, 0xFFFF})
    fail("the session key is 0xFFFFFFFF, which means that there is no session",
         opened.evidence("a key below 0xFFFFFFFF"));
  expect_good(execute(device, session.call("close-session")));
  try_to_open(device, {module, "open-session"}).expect_success();
}

void expect_legal_fields(const Result& result) {
  for (const Field& field : result.command->replies) {
    if (field.values.empty() || field.type != DataType::int16u) continue;
    const double amount = result.amount(field.name);
    if (std::ranges::count(field.values, amount) == 0)
      fail(fmt::format("'{}' is {}, which its table does not list", field.name, amount),
           result.evidence("a listed value"));
  }
}

void get_settings(Device& device, const Module& module, const Command& getter, const Command* submit) {
  const EditSession session = open_session(device, module);
  Call get = session.call(getter.name);
  const auto group = std::ranges::find(getter.parameters, FieldRole::selector, &Field::role);
  if (group != getter.parameters.end()) get.set(group->name, 0.0);
  const Result result = execute(device, get);
  if (submit == nullptr && !result.succeeded())
    return device.note_reading("getting a protection that the unit lacks", describe(result.code()));
  expect_good(result);
  expect_key_echoed(result, session);
  if (submit == nullptr || result.amount("supported") == 0) return;
  expect_legal_fields(result);
  if (group != getter.parameters.end() && result.amount("requested-group") != 0)
    fail("the reply names another setting group than was asked for", result.evidence("requested group 0"));
  Call shown = session.call(submit->name);
  for (const Field& field : submit->parameters) {
    if (field.shown_in_reply) shown.set(field, result.field(field.shown_in_reply->field));
  }
  expect_in_force(device, shown, "compared with what " + getter.name + " gives for the active group");
}

void get_without_session(Device& device, const Module& module) {
  const EditSession none{device, module, {0xFFFF, 0xFFFF}};
  const Result result = execute(device, none.call("get-neutral"));
  expect_good(result);
  expect_key_echoed(result, none);
}

void apply_and_await(Device& device, const EditSession& session) {
  expect_good(execute(device, session.call("apply-settings")));
  const Result status = session.await_apply();
  expect_good(status);
  expect_key_echoed(status, session);
  if (status.amount("in-progress") != 0)
    fail("the apply does not end", status.evidence("no apply in progress"));
}

void submit_and_apply(Device& device, const Module& module, const Command& submit) {
  const Edit edit{device, module, submit.name};
  const Register* changes = module.kind == "micrologic-active" ? row_at(module, 8804) : nullptr;
  const std::optional<Values> changes_before = changes == nullptr ? std::nullopt : read_row(device, *changes);
  const Result submitted = execute(device, edit.changed);
  if (!submitted.succeeded() && submit.name == "submit-neutral" && device.profile().tags.contains("3-pole"))
    skip("a three-pole breaker may have no neutral sensor: submit-neutral got " + submitted.describe());
  expect_good(submitted);
  expect_shown(edit.session, edit.changed, "after the submit");
  apply_and_await(device, edit.session);
  expect_good(execute(device, edit.session.call("close-session")));
  expect_settled(device, edit.changed, "after the apply");
  if (changes_before && amount_in(*changes, *changes_before) && read_row(device, *changes) == changes_before)
    fail("register 8804 has not counted the change");
}

void apply_several(Device& device, const Module& module) {
  const Edit edit{device, module};
  const Call second = slightly_changed(edit.session.present_settings("submit-instantaneous"));
  prepare(device, edit.changed);
  execute(device, second).expect_success();
  apply_and_await(device, edit.session);
  edit.session.close();
  for (const Call* wanted : {&edit.changed, &second})
    expect_settled(device, *wanted, "after one apply for two submits");
}

void submit_only(Device& device, const Module& module) {
  const Edit edit{device, module};
  if (!differences_in_force(device, edit.present).empty())
    inconclusive("cannot be graded until the registers and get-long-time agree");
  prepare(device, edit.changed);
  expect_in_force(device, edit.present, "after a submit without an apply");
}

void close_without_apply(Device& device, const Module& module) {
  const Edit edit{device, module};
  prepare(device, edit.changed);
  edit.session.close();
  expect_settled(device, edit.present, "after a close without an apply");
}

void submit_to_both_groups(Device& device, const Module& module) {
  const Edit edit{device, module};
  constexpr double groups_a_and_b = 1 + 2;
  Call other = edit.present;
  other.set("group", groups_a_and_b - other.get(field_named(other.command->parameters, "group")).front());
  if (!execute(device, edit.session.getter_for(other)).succeeded())
    skip("the unit does not show its other setting group");
  other = slightly_changed(edit.session.keep_settings(other));
  if (const Result first = execute(device, other); !first.succeeded())
    skip("dual settings may be off: a submit for the other group got " + first.describe());
  expect_shown(edit.session, other, "for the group that was submitted");
  if (execute(device, edit.session.getter_for(edit.present)).code() != outside_session)
    expect_shown(edit.session, edit.present, "for the group that was not submitted");
  const Result second = execute(device, edit.present);
  device.note_reading("a submit for a second group in one session",
                      second.succeeded() ? "accepted" : describe(second.code()));
}

void open_twice(Device& device, const Module& module) {
  const EditSession session = open_session(device, module);
  try_to_open(device, {module, "open-session"}).expect_refused({session_already_open});
  execute(device, session.call("close-session")).expect_success();
}

void use_wrong_keys(Device& device, const Module& module, std::string_view command_name) {
  const Edit edit{device, module};
  const bool is_submit = command_name == long_time;
  if (!is_submit) prepare(device, edit.changed);
  const Values& key = edit.session.key();
  // Each half of the key in turn. Clearing a set bit, or setting a low one, cannot make 0xFFFFFFFF.
  const auto other = [](std::uint16_t word) { return low_word(word == 0 ? 1U : word & (word - 1U)); };
  for (const Values& wrong : {Values{key[0], other(key[1])}, Values{other(key[0]), key[1]}}) {
    execute(device, with_key(is_submit ? edit.changed : edit.session.call(command_name), wrong))
        .expect_refused({bad_session_key});
  }
  execute(device, edit.session.call("get-long-time")).expect_success();
  expect_shown(edit.session, is_submit ? edit.present : edit.changed, "after the refusal");
  expect_in_force(device, edit.present, "after the refusal");
}

void use_closed_session(Device& device, const Module& module) {
  const Edit edit{device, module};
  prepare(device, edit.changed);
  edit.session.close();
  for (const Call& call :
       {edit.changed, edit.session.call("apply-settings"), edit.session.call("close-session")})
    expect_no_session(device, execute(device, call));
  expect_settled(device, edit.present, "after the refusals");
}

void use_earlier_key(Device& device, const Module& module) {
  const Edit earlier{device, module};
  earlier.session.close();
  const EditSession session = open_session(device, module);
  if (session.key() == earlier.session.key())
    skip("the unit gave two sessions the same key, which the manual does not forbid");
  execute(device, earlier.changed).expect_refused({bad_session_key, outside_session});
  expect_shown(session, earlier.present, "after the refusal");
}

void apply_nothing(Device& device, const Module& module) {
  // What an earlier session submitted must not count.
  const Edit earlier{device, module};
  prepare(device, earlier.changed);
  earlier.session.close();
  const EditSession session = open_session(device, module);
  execute(device, session.call("apply-settings")).expect_refused({nothing_submitted});
  expect_in_force(device, earlier.present, "after the refusal");
}

/// Sends `call` when `age` has passed since `start`, which lies before the command that started the timer.
Result send_while_open(Device& device, Instant start, Duration age, const Call& call) {
  Result result;
  kit::find_early_expiry(device, start, {age, lifetime - margin / 2}, [&] {
    result = execute(device, call);
    return result.succeeded();
  });
  return result;
}

/// Sends `call` shortly after the timeout. `start` lies after the command that started the timer.
Result send_after_expiry(Device& device, Instant start, const Call& call) {
  Result result;
  kit::has_expired(device, start, {lifetime + margin, lifetime + 2 * margin}, [&] {
    result = execute(device, call);
    return result.succeeded();
  });
  return result;
}

void idle_until_shortly_before(Device& device, const Module& module) {
  const Instant start = device.now();
  const Edit edit{device, module};
  send_while_open(device, start, lifetime - margin, edit.present).expect_success();
}

void idle_until_shortly_after(Device& device, const Module& module) {
  const Edit edit{device, module};
  const Instant start = device.now();
  // Only a submit gives more time.
  send_while_open(device, start, lifetime / 2, edit.session.call("get-long-time"));
  expect_no_session(device, send_after_expiry(device, start, edit.present));
  try_to_open(device, {module, "open-session"}).expect_success();
}

void apply_shortly_before(Device& device, const Module& module) {
  const Edit edit{device, module};
  device.wait(2 * margin + 15s);
  const Instant start = device.now();
  prepare(device, edit.changed);
  send_while_open(device, start, lifetime - margin, edit.session.call("apply-settings")).expect_success();
  edit.session.await_apply();
  expect_in_force(device, edit.changed, "after the late apply");
}

void submit_again(Device& device, const Module& module) {
  const Edit edit{device, module};
  const Instant first = device.now();
  prepare(device, edit.present);
  const Instant second = first + 1min;
  send_while_open(device, first, second - first, edit.changed).expect_success();
  send_while_open(device, second, lifetime - margin, edit.present).expect_success();
}

void apply_shortly_after(Device& device, const Module& module) {
  const Edit edit{device, module};
  prepare(device, edit.changed);
  expect_no_session(device, send_after_expiry(device, device.now(), edit.session.call("apply-settings")));
  expect_settled(device, edit.present, "after the timeout");
}

Requirement session_rule(std::string id, std::string text) {
  return manual_rule("Protection commands with session", "session-" + std::move(id), std::move(text));
}

void add_good_paths(Suite& suite, const Module& module) {
  for (const std::string protection :
       {"long-time", "short-time", "instantaneous", "ground-fault", "earth-leakage", "neutral"}) {
    const Command* getter = module.command("get-" + protection);
    const Command* submit = module.command("submit-" + protection);
    if (getter == nullptr) continue;
    suite
        .add("sessions/get-" + protection,
             session_rule("get", "A get command echoes the session key and gives the active settings"),
             [&module, getter, submit](Device& device) { get_settings(device, module, *getter, submit); })
        .effects(Effect::write);
    if (submit == nullptr) continue;
    suite
        .add("sessions/set-" + protection,
             session_rule("two-steps", "Submitted settings read back, and take effect when they are applied"),
             [&module, submit](Device& device) { submit_and_apply(device, module, *submit); })
        .effects(changes_settings);
  }
}

}  // namespace

void add_session_cases(Suite& suite) {
  const Module* module = module_with(suite.profile(), "open-session");
  if (module == nullptr) return;
  const auto add = [&](const std::string& name, Requirement rule, Body body,
                       Effect effects = changes_settings) {
    suite.add("sessions/" + name, std::move(rule), [module, body](Device& device) { body(device, *module); })
        .effects(effects);
  };
  add("open-and-close",
      session_rule("open-close",
                   "Opening a session gives a key, and after it is closed another can be opened"),
      open_and_close, Effect::write);
  add("second-open",
      session_rule("exclusive", "A second open gets result 176, and the first session stays open"),
      open_twice, Effect::write);
  add_good_paths(suite, *module);
  add("two-submits-one-apply",
      session_rule("several", "One apply activates all the settings that a session submitted"),
      apply_several);
  const Requirement untouched = session_rule("untouched", "Settings that are not applied do not take effect");
  add("untouched-until-apply", untouched, submit_only);
  add("close-without-apply", untouched, close_without_apply);
  if (module->kind == "micrologic-x") {
    add("get-neutral-without-session",
        session_rule("optional", "The key 0xFFFFFFFF reads the neutral protection without a session"),
        get_without_session, Effect::write);
    add("other-group-untouched",
        session_rule("one-group",
                     "A submit does not change the other setting group; reading that group in the session "
                     "may get result 175"),
        submit_to_both_groups);
  }

  const Requirement keyed =
      session_rule("key", "A command with a wrong session key gets result 174 and has no effect");
  for (const std::string_view name :
       {long_time, {"get-long-time"}, {"apply-settings"}, {"get-apply-status"}, {"close-session"}}) {
    suite
        .add(fmt::format("sessions/{}-wrong-key", name), keyed,
             [module, name](Device& device) { use_wrong_keys(device, *module, name); })
        .effects(changes_settings);
  }
  add("key-of-earlier-session",
      session_rule("stale-key", "The key of an earlier session gets result 174 or result 175"),
      use_earlier_key);
  add("no-session",
      session_rule("needed", "With no session open, a command gets result 177, or else 174 or 175"),
      use_closed_session);
  add("apply-nothing", session_rule("nothing-submitted", "An apply with nothing submitted gets result 178"),
      apply_nothing);

  const Requirement idle =
      session_rule("idle-timeout", "Without a submit, a session ends five minutes after it opened");
  add("alive-before-idle-timeout", idle, idle_until_shortly_before);
  add("gone-after-idle-timeout", idle, idle_until_shortly_after);
  const Requirement unapplied = session_rule(
      "submit-timeout",
      "Without an apply, a session ends five minutes after the last submit, and the settings stay");
  add("alive-before-submit-timeout", unapplied, apply_shortly_before);
  add("submit-restarts-timeout", unapplied, submit_again);
  add("gone-after-submit-timeout", unapplied, apply_shortly_after);
}

bool undo_session_step(Device& device, const UndoStep& step) {
  return undo_edit_step(device, step);
}

}  // namespace mbconform::pact

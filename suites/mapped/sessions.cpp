// Sessions that expire: the timeout from both sides, renewing and closing.

#include <fmt/core.h>

#include <algorithm>

#include "harness/api/text.hpp"
#include "suites/kit/polling.hpp"
#include "suites/kit/session_expiry.hpp"
#include "suites/mapped/cases.hpp"
#include "suites/mapped/suite.hpp"
#include "suites/mapped/triggers.hpp"

namespace mbconform::mapped {
namespace {

using TimedSession = Behaviours::TimedSession;

std::string closing_step(const TimedSession& session) {
  return "the open session " + session.name;
}

bool is_session_open(Device& device, const TimedSession& session) {
  return read_word(device, session.state) != session.closed;
}

/// A session that the case has opened. The clean-up closes it, where the profile says how.
class OpenSession {
 public:
  OpenSession(Device& device, const TimedSession& session) : device_(device), session_(session) {
    if (is_open()) {
      device.wait(session.timeout + session.tolerance);
      if (is_open())
        skip(
            "a session is open that this case did not open, and it does not expire; close it, and run the "
            "case again");
    }
    if (session.close) device.journal().undo_later({.name = closing_step(session)});
    const auto open = [&] {
      start_timer(session.open);
      const Instant asked = device.now();
      if (!comes_true(
              device, [&] { return is_open(); }, std::min(update_time(device), session.timeout / 4)))
        fail(fmt::format("the state is still {} after the session was opened", session.closed));
      read_time_ = device.now() - asked;
      return PasswordReply::accepted;
    };
    if (session.open.password.empty()) {
      open();
    } else {
      // Whether or not the device acknowledges a wrong password, the session stays closed.
      device.bench().try_password(session.open.password, open, [&] {
        return is_open() ? PasswordReply::accepted : PasswordReply::refused;
      });
    }
  }

  void expect_lasting(std::string_view since) {
    const Duration least = session_.timeout - session_.tolerance;
    const std::optional<Duration> age = kit::find_early_expiry(
        device_, started_.earliest, {least - 2 * read_time_ - 10ms, least}, [&] { return is_open(); });
    if (!age) return;
    fail(fmt::format("expected the session to last {}, but it had expired {} after {}",
                     format_duration(least), format_duration(*age), since));
  }

  void expect_expiry(std::string_view since) {
    const Duration most = session_.timeout + session_.tolerance;
    if (!kit::has_expired(device_, started_.latest, {most}, [&] { return is_open(); }))
      fail(fmt::format("expected the session to expire within {} of {}, but it is still open",
                       format_duration(most), since));
    device_.journal().mark_undone(closing_step(session_));
  }

  /// Late enough that a timer which it restarts outlasts any that it does not.
  void wait_most_of_timeout() { kit::wait_until(device_, started_.earliest + session_.timeout * 3 / 5); }
  bool is_open() { return is_session_open(device_, session_); }
  void renew() { start_timer(session_.renew.value()); }

  void expect_closing() {
    apply_trigger(device_, session_.close.value());
    if (!comes_true(
            device_, [&] { return !is_open(); }, std::min(update_time(device_), session_.timeout / 4)))
      fail("the session is still open after it was closed");
    device_.journal().mark_undone(closing_step(session_));
  }

 private:
  void start_timer(const Trigger& trigger) {
    started_.earliest = device_.now();
    apply_trigger(device_, trigger);
    started_.latest = device_.now();
  }

  Device& device_;
  const TimedSession& session_;
  Window started_;
  Duration read_time_{};
};

void add_cases_of_session(Suite& suite, const FamilyDetails& details, const TimedSession& session) {
  const auto add = [&](const std::string& name, const Requirement& rule, bool renews,
                       void (*step)(OpenSession&)) {
    declare(suite.add(fmt::format("sessions/{}-{}", session.name, name), rule,
                      [session, step](Device& device) {
                        OpenSession open{device, session};
                        step(open);
                      }),
            suite.profile(),
            {{session.open, 1}, {renews ? session.renew : std::nullopt, 1}, {session.close, 1}});
  };
  if (session.close) {
    add("closes",
        details.rule("session", "session-state",
                     "The state shows a session from when it is opened until it is closed"),
        false, [](OpenSession& open) { open.expect_closing(); });
  }
  // First, as the next case may leave a session open that nothing but its expiry can end.
  add("lapses",
      details.rule("session", "session-lapses",
                   "A session expires at its timeout, and reading its state does not renew it"),
      false, [](OpenSession& open) {
        open.wait_most_of_timeout();
        open.is_open();
        open.expect_expiry("its opening");
      });
  add("lasts", details.rule("session", "session-lasts", "A session stays open until its timeout"), false,
      [](OpenSession& open) { open.expect_lasting("it was opened"); });
  if (!session.renew) return;
  add("is-renewed", details.rule("session", "session-renewal", "A renewal restarts the session's timeout"),
      true, [](OpenSession& open) {
        open.wait_most_of_timeout();
        if (!open.is_open()) inconclusive("the session had expired before it could be renewed");
        open.renew();
        open.expect_lasting("it was renewed");
        open.expect_expiry("its renewal");
      });
}

}  // namespace

void add_session_cases(Suite& suite, const FamilyDetails& details) {
  for (const TimedSession& session : behaviours_of(suite.profile()).sessions)
    add_cases_of_session(suite, details, session);
}

BenchChecks bench_checks(const Profile& profile) {
  BenchChecks checks;
  for (const TimedSession& session : behaviours_of(profile).sessions) {
    // One that cannot be closed would be in the cases' way until it expires.
    if (session.open.password.empty() || !session.close) continue;
    Case both;
    declare(CaseOptions{both}, profile, {{session.open}, {session.close}});
    if (both.operations > 0 || !both.actions.empty()) continue;
    checks.passwords.push_back({session.open.password,
                                cases_like({fmt::format("*/sessions/{}-*", session.name)}),
                                [session](Device& device) {
                                  OpenSession{device, session}.expect_closing();
                                },
                                both.effects});
  }
  return checks;
}

bool undo_step(Device& device, const UndoStep& step) {
  for (const TimedSession& session : behaviours_of(device.profile()).sessions) {
    if (step.name != closing_step(session) || !session.close) continue;
    if (is_session_open(device, session)) apply_trigger(device, *session.close);
    // One that ignores the closing still expires.
    if (!comes_true(device, [&] { return !is_session_open(device, session); }))
      device.note(fmt::format("the session {} did not close; it stays open until its timeout", session.name));
    return true;
  }
  return false;
}

}  // namespace mbconform::mapped

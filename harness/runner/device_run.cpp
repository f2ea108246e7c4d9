#include "harness/runner/device_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "harness/input/text.hpp"
#include "harness/runner/identity.hpp"
#include "harness/runner/not_applicable.hpp"
#include "harness/runner/requirements.hpp"
#include "harness/runner/undo.hpp"

namespace mbconform {
namespace {

CaseResult result_for(const DevicePlan& device, const Case& test, Verdict verdict, std::string message) {
  return {device.name, test.id, test.requirement, effect_names(test.effects), verdict, std::move(message)};
}

/// Depends on nothing but the seed and the id, so that a case run alone sends what it sent in the whole run.
std::uint64_t seed_for(std::uint64_t seed, const std::string& id) {
  for (const char letter : id) seed = (seed ^ static_cast<std::uint8_t>(letter)) * 1099511628211U;
  return seed;
}

/// A verdict only worsens; the lesser finding is kept as a note.
void worsen(Attempt& attempt, const Case& test, const Outcome& outcome) {
  std::optional<Requirement> broken;
  if (outcome.verdict == Verdict::fail) broken = outcome.broken.value_or(test.requirement);
  const Verdict verdict = broken && broken->level == Level::should ? Verdict::warn : outcome.verdict;
  if (verdict <= attempt.verdict) {
    if (attempt.message != outcome.what()) attempt.notes.push_back(fmt::format("also: {}", outcome.what()));
    return;
  }
  if (!attempt.message.empty()) attempt.notes.push_back("also: " + attempt.message);
  attempt.verdict = verdict;
  attempt.message = outcome.what();
  attempt.evidence = outcome.evidence;
  attempt.broken = std::move(broken);
}

/// A pty cannot show what a wire would, but the rule still applies to the device.
bool is_about_other_link(Needs needs, const LinkTraits& link) {
  if (needs == Needs::any_link) return false;
  if ((needs == Needs::modbus_tcp) != (link.framing() == Framing::mbap)) return true;
  return (needs == Needs::fast_wire && !link.line.has_fixed_timers()) ||
         (needs == Needs::slow_wire && link.line.has_fixed_timers());
}

bool is_worth_retrying(Verdict verdict) {
  return verdict == Verdict::fail || verdict == Verdict::error || verdict == Verdict::inconclusive;
}

/// They say how the device is left, which whoever stands beside it must see without opening a report.
std::vector<std::string> clean_up_notes(const Attempt& attempt, std::size_t first) {
  std::vector<std::string> notes;
  for (std::size_t index = first; index < attempt.notes.size(); ++index) {
    if (!attempt.notes[index].starts_with("reading:")) notes.push_back(attempt.notes[index]);
  }
  return notes;
}

}  // namespace

DeviceRun::DeviceRun(const DevicePlan& plan, const std::string& target, const RunSettings& settings,
                     Observer& observer)
    : plan_(plan),
      settings_(settings),
      observer_(observer),
      device_{plan.name,           plan.profile.id, plan.profile.variant,      target,
              raw(plan.units.own), plan.simulated,  effect_names(plan.granted)} {
  device_.profile_name = plan.profile.name;
  device_.planned_cases = plan.planned_cases;
  device_.response_limit = plan.profile.timing.response;
}

void DeviceRun::publish(CaseResult result) {
  observer_.on_result(result);
  results_.push_back(std::move(result));
}

void DeviceRun::notice(const std::string& text) {
  if (std::ranges::count(device_.notes, text) > 0) return;
  device_.notes.push_back(text);
  observer_.on_notice(plan_.name, text);
}

void DeviceRun::abandon(const std::string& reason) {
  device_.trouble = reason;
  bool reported =
      !results_.empty() && results_.back().verdict == Verdict::error && results_.back().message == reason;
  while (results_.size() < plan_.cases.size()) {
    const Case& test = plan_.cases[results_.size()];
    publish(reported ? result_for(plan_, test, Verdict::skip, std::string{not_run})
                     : result_for(plan_, test, Verdict::error, reason));
    reported = true;
  }
}

void DeviceRun::move_into(RunResult& result) {
  result.devices.push_back(std::move(device_));
  std::ranges::move(results_, std::back_inserter(result.cases));
}

void DeviceRun::open_journal(const Seat& seat) {
  const auto may_change_device = [&](const Case& test) {
    return test.effects != Effect::read &&
           reason_to_skip(test, plan_, seat.ports.front().traits(), 0).empty();
  };
  Host& host = seat.recorder.host();
  journal_file_ = host.consult("journal", [&] {
    return seat.journal_key.empty() ? "" : journal_path(seat.journal_key, plan_.units.own).string();
  });
  const std::string is_left = host.consult("journal-left", [&] {
    std::error_code unreadable;
    return std::filesystem::exists(journal_file_, unreadable) ? "yes" : "";
  });
  if (!is_left.empty()) {
    const std::string advice = fmt::format(
        "an earlier run left changes on this device (journal {}): put them back with "
        "'mbconform restore', or give them up with 'mbconform restore --drop'",
        journal_file_.string());
    if (std::ranges::any_of(plan_.cases, may_change_device))
      throw std::runtime_error("refusing to write: " + advice);
    notice(advice);
  }
  keeper_.emplace(plan_.profile, journal_file_, Journal{}, host);
}

void DeviceRun::make_contact(const Seat& seat, Session& session) {
  if (plan_.profile.observed)
    notice("the profile was observed, not specified: its claims are what a device did");
  seat.recorder.record_into(device_.traffic, plan_.name);
  const auto is_this = [&](const Session& other) { return &other == &session; };
  session.pass_landmark(
      fmt::format("{} contact {}", plan_.name,
                  std::distance(sessions_.begin(), std::ranges::find_if(sessions_, is_this)) + 1));
  for (const std::string& note : session.make_contact()) notice(note);
}

void DeviceRun::run(const Seat& seat) {
  const LinkTraits& link = seat.ports.front().traits();
  device_.target = seat.ports.front().describe();
  device_.framing = link.framing() == Framing::rtu ? "rtu" : "mbap";
  device_.latency = fmt::format("up to {}: {}", format_duration(link.receive_latency), link.latency_source);
  device_.resolution = link.receive_latency + link.send_latency;
  device_.opened = seat.recorder.opened();
  for (Port& port : seat.ports)
    sessions_.emplace_back(port, plan_.profile, plan_.units.own, settings_.timeout);
  try {
    seat.recorder.set_cleaning_up(false);
    open_journal(seat);
    make_contact(seat, sessions_.front());
    const Identity identity = read_identity(sessions_.front());
    device_.identity = identity.text;
    device_.firmware = identity.firmware;
    keeper_->set_identity(device_.identity);
    observer_.on_contact(plan_.name, device_.firmware);
    if (settings_.duration) soak(seat, *settings_.duration);
    while (!settings_.duration && stop_.empty() && results_.size() < plan_.cases.size())
      publish(run_case(seat, plan_.cases[results_.size()]));
  } catch (const std::exception& error) {
    stop_ = error.what();
  }
  seat.recorder.record_into(device_.traffic, plan_.name);
  if (seat.recorder.censor().redact(stop_)) notice(std::string{password_came_back});
  if (!stop_.empty()) abandon(stop_);
  last_clean_up(seat);
  seat.recorder.record_into(device_.traffic, plan_.name);
  seat.recorder.censor().redact(device_);
  if (settings_.duration) pass_traffic_on("", {});
  sessions_.clear();
}

CaseResult DeviceRun::run_case(const Seat& seat, const Case& test) {
  auto session = std::ranges::find_if(sessions_, [&](const Session& candidate) {
    return unmet(test.needs, candidate.port().traits()).empty();
  });
  if (session == sessions_.end()) session = sessions_.begin();
  CaseResult result = result_for(plan_, test, Verdict::pass, "");
  for (unsigned repetition = 0; repetition < settings_.repeat && stop_.empty(); ++repetition) {
    if (std::string reason = reason_to_skip(test, plan_, session->port().traits(), operations_made_);
        !reason.empty()) {
      if (repetition == 0) {
        result = result_for(plan_, test, Verdict::skip, std::move(reason));
        result.inapplicable =
            (!test.inapplicable.empty() && !test.inapplicable.starts_with(profile_falls_short)) ||
            is_about_other_link(test.needs, session->port().traits());
        return result;
      }
      result.attempts.back().notes.push_back("not repeated further: " + reason);
      break;
    }
    observer_.on_start(plan_.name, test.id);
    repeat_once(seat, test, *session, result);
  }
  result.inapplicable = result.verdict == Verdict::skip && result.message.starts_with(does_not_apply);
  return result;
}

void DeviceRun::repeat_once(const Seat& seat, const Case& test, Session& session, CaseResult& result) {
  std::optional<std::string> first_failure;
  for (unsigned retry = 0;; ++retry) {
    result.attempts.push_back(attempt(seat, test, session, result.attempts.size() + 1));
    const Attempt& last = result.attempts.back();
    if (last.verdict == Verdict::fail && !first_failure) first_failure = last.message;
    const bool may_retry = retry < settings_.retries && stop_.empty() &&
                           reason_to_skip(test, plan_, session.port().traits(), operations_made_).empty();
    if (!may_retry || !is_worth_retrying(last.verdict)) break;
  }
  Verdict verdict = result.attempts.back().verdict;
  std::string message = result.attempts.back().message;
  if (first_failure && verdict != Verdict::fail) {
    // The device did break the rule once, so a retry never turns that into a clean pass.
    const bool recovered = verdict == Verdict::pass || verdict == Verdict::warn;
    verdict = recovered ? Verdict::warn : Verdict::fail;
    message = recovered ? "passed only on a retry; before that: " + *first_failure : *first_failure;
  }
  if (verdict <= result.verdict) return;
  result.verdict = verdict;
  result.message = std::move(message);
}

void DeviceRun::guarded(const Case& test, Attempt& attempt, const std::function<void()>& step) {
  const auto stop_for = [&](const std::exception& error) {
    stop_ = error.what();
    worsen(attempt, test, {Verdict::error, stop_});
  };
  try {
    step();
  } catch (const Outcome& outcome) {
    worsen(attempt, test, outcome);
  } catch (const Interrupted& interruption) {
    for (Session& session : sessions_) session.lose_step();
    stop_for(interruption);
  } catch (const DeviceSilent& silence) {
    device_is_lost_ = true;
    stop_for(silence);
  } catch (const LinkError& error) {
    link_is_lost_ = true;
    stop_for(error);
  } catch (const std::system_error& error) {
    stop_for(error);  // The journal cannot be written, so nothing else may be.
  } catch (const std::exception& error) {
    worsen(attempt, test, {Verdict::error, error.what()});
  }
}

Attempt DeviceRun::attempt(const Seat& seat, const Case& test, Session& session, std::size_t number) {
  Clock& clock = seat.recorder.clock();
  Attempt attempt;
  const auto take_line_at = [&](Instant moment) {
    const bool changed_hands = seat.queue.yield_until(seat.number, moment);
    seat.recorder.record_into(attempt.traffic, plan_.name);
    seat.recorder.set_cleaning_up(false);
    // Another device's broken frames may have confused this one, which is no fault of this case.
    if (changed_hands && session.has_contact() && !session.recover().answers)
      throw DeviceSilent("the device has stopped answering");
  };
  Device device{{plan_, session, *keeper_,
                 Gate{effects_of(test, plan_, session.port().traits()), plan_.granted,
                      operations_allowed(test, plan_, operations_made_), operations_made_},
                 attempt, seed_for(settings_.seed, test.id),
                 seat.shares_line && !test.alone ? std::function{take_line_at} : nullptr}};
  Instant start = clock.now();
  guarded(test, attempt, [&] {
    take_line_at(start);
    seat.recorder.check_stop();
    if (!session.has_contact()) make_contact(seat, session);
    seat.recorder.record_into(attempt.traffic, plan_.name);
    // What was done through another link, such as a power cycle, may have ended this one's connection.
    if (const Session* last = std::exchange(last_session_, &session); last != nullptr && last != &session)
      session.lose_step();
    session.pass_landmark(fmt::format("{} {} {}", plan_.name, test.id, number));
    if (!session.is_in_step() && !session.recover().answers)
      throw DeviceSilent("the device has stopped answering");
    start = clock.now();
    try {
      test.body(device);
    } catch (const ConnectionRefused& refusal) {
      if (session.port().traits().medium != Medium::network) throw;
      session.lose_step();
      fail(requirement::keeps_connection(), refusal.what());
    }
  });
  seat.recorder.set_cleaning_up(true);
  device.finish();
  const std::size_t notes_of_case = attempt.notes.size();
  if (session.has_contact()) clean_up_after(test, session, attempt);
  attempt.duration = clock.now() - start;
  guarded(test, attempt, [&] { seat.recorder.host().end_attempt(); });
  seat.recorder.record_into(device_.traffic, plan_.name);
  seat.recorder.censor().redact(attempt);
  for (const std::string& note : clean_up_notes(attempt, notes_of_case)) notice(note);
  return attempt;
}

void DeviceRun::clean_up_after(const Case& test, Session& session, Attempt& attempt) {
  const bool is_cut_short = !stop_.empty();
  if (link_is_lost_ || device_is_lost_ || (is_cut_short && keeper_->journal().empty())) return;
  guarded(test, attempt, [&] {
    if (is_cut_short) let_last_command_end(session, *keeper_);
    keeper_->find_device(session);
    keeper_->end_listen_only(session);
    const Session::Recovery recovery = session.recover();
    device_is_lost_ = !recovery.answers;
    if (device_is_lost_ && !is_cut_short)
      stop_ = fmt::format("the device stopped answering during {} and did not come back", test.id);
    // After an interruption the device may be in the middle of anything, and is not to blame.
    if (recovery.first_miss && !is_cut_short) blame_for_miss(recovery);
  });
  if (link_is_lost_ || device_is_lost_) return;
  guarded(test, attempt, [&] {
    std::vector<std::string> left = undo_steps(plan_, session, *keeper_, attempt, false);
    if (const Journal values = keeper_->put_back(session, false); !values.empty())
      left.push_back(values.describe());
    if (!left.empty()) rig_error("could not put back " + join(left));
  });
}

void DeviceRun::last_clean_up(const Seat& seat) {
  if (!keeper_ || keeper_->journal().empty()) return;
  try {
    seat.recorder.set_cleaning_up(true);
    if (!link_is_lost_ && !device_is_lost_) {
      Attempt outside_any_case;
      keeper_->find_device(sessions_.front());
      undo_steps(plan_, sessions_.front(), *keeper_, outside_any_case, true);
      seat.recorder.censor().redact(outside_any_case);
      for (const std::string& note : clean_up_notes(outside_any_case, 0)) notice(note);
      keeper_->put_back(sessions_.front(), true);
    }
  } catch (const std::exception& error) {
    notice(fmt::format("the last clean-up failed: {}", error.what()));
  }
  if (keeper_->journal().empty()) return;
  if (!device_.trouble.empty()) device_.trouble += ". ";
  device_.trouble += fmt::format("The device may be left changed ({})", keeper_->journal().describe());
  if (!journal_file_.empty())
    device_.trouble += fmt::format(": the old values are in {}, and 'mbconform restore' puts them back",
                                   journal_file_.string());
}

}  // namespace mbconform

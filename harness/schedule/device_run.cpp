#include "harness/schedule/device_run.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "harness/api/requirements.hpp"
#include "harness/conversation/identity.hpp"
#include "harness/input/text.hpp"
#include "harness/safety/journal_search.hpp"
#include "harness/schedule/preflight.hpp"
#include "harness/schedule/undo.hpp"

namespace mbconform {
namespace {

CaseResult result_for(const DevicePlan& device, const Case& test, Verdict verdict, std::string message) {
  return {device.name, test.id, test.requirement, effect_names(test.effects), verdict, std::move(message)};
}

CaseResult skipped(const DevicePlan& device, const Case& test, Skip skip) {
  CaseResult result = result_for(device, test, Verdict::skip, std::move(skip.reason));
  result.skip_cause = skip.cause;
  return result;
}

/// Depends on nothing but the seed and the id, so that a case run alone sends what it sent in the whole run.
std::uint64_t seed_for(std::uint64_t seed, const std::string& id) {
  for (const char letter : id) seed = (seed ^ static_cast<std::uint8_t>(letter)) * 1099511628211U;
  return seed;
}

bool is_worth_retrying(Verdict verdict) {
  return verdict == Verdict::fail || verdict == Verdict::error || verdict == Verdict::inconclusive;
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

void DeviceRun::show_clean_up_notes(const BusShare& bus, std::vector<std::string> notes) {
  for (std::string& note : notes) {
    const bool had_password = bus.mask.redact(note);
    notice(note);
    if (had_password) notice(std::string{password_came_back});
  }
}

void DeviceRun::abandon(const std::string& reason) {
  device_.trouble = reason;
  // The case that ended the run may have this very error already.
  bool reported =
      !results_.empty() && results_.back().verdict == Verdict::error && results_.back().message == reason;
  while (results_.size() < plan_.cases.size()) {
    const Case& test = plan_.cases[results_.size()];
    publish(reported ? skipped(plan_, test, {SkipCause::not_run, "not run: the run was cut short"})
                     : result_for(plan_, test, Verdict::error, reason));
    reported = true;
  }
}

void DeviceRun::move_into(RunResult& result) {
  result.devices.push_back(std::move(device_));
  std::ranges::move(results_, std::back_inserter(result.cases));
}

void DeviceRun::open_journal(const BusShare& bus) {
  const auto may_change_device = [&](const Case& test) {
    return test.effects != Effect::read && !reason_to_skip(test, plan_, bus.ports.front().traits(), 0);
  };
  Host& host = bus.recorder.host();
  journal_file_ = host.record_or_replay("journal", [&] {
    return bus.open.journal_key.empty() ? "" : journal_path(bus.open.journal_key, plan_.units.own).string();
  });
  const std::string is_left = host.record_or_replay("journal-left", [&] {
    std::error_code unreadable;
    return std::filesystem::exists(journal_file_, unreadable) ? "yes" : "";
  });
  // The same device may have been reached at another address, or by another name of the port.
  std::string advice = host.record_or_replay("other-journals", [&] {
    std::vector<UnitId> units = plan_.other_units;
    units.push_back(plan_.units.own);
    std::vector<std::string> names;
    for (const FoundJournal& journal : other_journals_of(bus.open, units))
      names.push_back(journal.describe());
    return names.empty() ? ""
                         : fmt::format(
                               "an earlier run left changes on this port, perhaps on this device: journal "
                               "{}. Run 'mbconform restore' with that unit and port. If it is another "
                               "device, list it as a <neighbour> in a rig file",
                               join(names));
  });
  if (!is_left.empty()) {
    advice = fmt::format(
        "an earlier run left changes on this device (journal {}). Run 'mbconform restore' to put the old "
        "values back, or 'mbconform restore --drop' to keep the changes",
        journal_file_.string());
  }
  if (!advice.empty()) {
    if (std::ranges::any_of(plan_.cases, may_change_device))
      throw std::runtime_error("refusing to write: " + advice);
    notice(advice);
  }
  restorer_.emplace(plan_.profile, journal_file_, Journal{.target = bus.open.journal_key}, host,
                    plan_.restore_rules());
  watch_.emplace(plan_, *restorer_, watch_bench(bus));
}

void DeviceRun::make_contact(const BusShare& bus, Session& session) {
  if (plan_.profile.observed)
    notice(
        "this profile was made by 'mbconform probe': it says what one device did, not what its manual "
        "requires");
  bus.recorder.record_into(device_.traffic, plan_.name);
  const auto is_this = [&](const Session& other) { return &other == &session; };
  session.mark_checkpoint(
      fmt::format("{} contact {}", plan_.name,
                  std::distance(sessions_.begin(), std::ranges::find_if(sessions_, is_this)) + 1));
  for (const std::string& note : session.make_contact()) notice(note);
}

void DeviceRun::run(const BusShare& bus) {
  const LinkTraits& link = bus.ports.front().traits();
  device_.target = bus.ports.front().describe();
  device_.framing = link.framer().name();
  device_.latency = fmt::format("up to {}: {}", format_duration(link.receive_latency), link.latency_source);
  device_.resolution = link.receive_latency + link.send_latency;
  device_.opened = bus.recorder.opened();
  for (Port& port : bus.ports)
    sessions_.emplace_back(port, plan_.profile, plan_.units.own, settings_.timeout);
  for (Session& session : sessions_) {
    if (plan_.revision >= SafetyRevision::confirms_failures) session.adapt_to_bench();
  }
  try {
    bus.recorder.set_cleaning_up(false);
    open_journal(bus);
    begin_preflight(bus);
    make_contact(bus, sessions_.front());
    const Identity identity = plan_.revision < SafetyRevision::checks_neighbours
                                  ? read_identity(sessions_.front(), 1)
                                  : read_identity(sessions_.front());
    device_.identity = identity.text;
    device_.firmware = identity.firmware;
    restorer_->set_identity(device_.identity);
    observer_.on_contact(plan_.name, device_.firmware);
    run_preflight();
    if (settings_.duration && stop_.empty()) soak(bus, *settings_.duration);
    const bool runs_once = !settings_.duration && !settings_.only_preflight;
    for (std::size_t index = 0; runs_once && stop_.empty() && index < plan_.cases.size(); ++index)
      run_watched(bus, index);
  } catch (const std::exception& error) {
    stop_ = error.what();
  }
  bus.recorder.record_into(device_.traffic, plan_.name);
  last_clean_up(bus);
  report_bench();
  if (bus.mask.redact(stop_)) notice(std::string{password_came_back});
  if (!stop_.empty()) abandon(stop_);
  if (!changes_trouble_.empty()) device_.trouble += (device_.trouble.empty() ? "" : ". ") + changes_trouble_;
  bus.recorder.record_into(device_.traffic, plan_.name);
  bus.mask.redact(device_);
  if (settings_.duration) pass_traffic_on("", std::span<const TrafficEvent>{});
  sessions_.clear();
}

Session& DeviceRun::session_for(const Case& test) {
  const auto session = std::ranges::find_if(sessions_, [&](const Session& candidate) {
    return unmet(test.needs, candidate.port().traits()).empty();
  });
  return session == sessions_.end() ? sessions_.front() : *session;
}

CaseResult DeviceRun::run_case(const BusShare& bus, const Case& test) {
  Session& session = session_for(test);
  if (std::optional<Skip> skip = bench_reason_to_skip(test)) return skipped(plan_, test, std::move(*skip));
  CaseResult result = result_for(plan_, test, Verdict::pass, "");
  for (unsigned repetition = 0; repetition < settings_.repeat && stop_.empty(); ++repetition) {
    if (std::optional<Skip> skip = reason_to_skip(test, plan_, session.port().traits(), operations_made_)) {
      if (repetition == 0) return skipped(plan_, test, std::move(*skip));
      result.attempts.back().notes.push_back("not repeated further: " + skip->reason);
      break;
    }
    observer_.on_start(plan_.name, test.id);
    repeat_once(bus, test, session, result);
  }

  return result;
}

void DeviceRun::repeat_once(const BusShare& bus, const Case& test, Session& session, CaseResult& result) {
  std::optional<std::string> first_failure;
  for (unsigned retry = 0;; ++retry) {
    std::ranges::move(confirmed_attempts(bus, test, session, result.attempts.size() + 1),
                      std::back_inserter(result.attempts));
    const Attempt& last = result.attempts.back();
    if (last.verdict == Verdict::fail && !first_failure) first_failure = last.message;
    const bool may_retry = retry < settings_.retries && stop_.empty() &&
                           !reason_to_skip(test, plan_, session.port().traits(), operations_made_);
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
  result.skip_cause = result.attempts.back().skip_cause;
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
    for (Session& session : sessions_) session.mark_out_of_sync();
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

std::vector<Attempt> DeviceRun::confirmed_attempts(const BusShare& bus, const Case& test, Session& session,
                                                   std::size_t number) {
  const std::size_t first = number;
  return confirm(session, is_risky(test), [&](RepeatPolicy policy) -> std::optional<Trial> {
    if (number > first &&
        (!stop_.empty() || reason_to_skip(test, plan_, session.port().traits(), operations_made_)))
      return std::nullopt;
    Trial trial = attempt(bus, test, session, number++, policy);
    // A device that has gone is no matter of one frame.
    if (!stop_.empty()) trial.line = {};
    return trial;
  });
}

void DeviceRun::report_bench() {
  for (Session& session : sessions_) {
    if (!session.adapts() || !restorer_) continue;
    if (session.losses().lost > 0) notice("line: " + session.losses().describe());
    if (const std::uint64_t frames = session.port().foreign_frames;
        frames > 0 && restorer_->findings().find(shared_bus().subject) == nullptr)
      notice(fmt::format(
          "the bus is shared: {} intact frames of another master and its devices were seen and left out",
          frames));
    if (const std::vector<std::string> pacing = session.unstated_pacing(restorer_->writer().lag());
        !pacing.empty())
      notice(fmt::format(
          "the run has adapted to the device's pace. To state it, add to the profile: <pacing {}/>",
          join(pacing, " ")));
  }
}

void DeviceRun::get_in_sync(Session& session, const std::string& attempt, std::size_t number) {
  // What was done through another link, such as a power cycle, may have ended this one's connection.
  if (const Session* last = std::exchange(last_session_, &session); last != nullptr && last != &session)
    session.mark_out_of_sync();
  session.mark_checkpoint(attempt);
  // A device that drops every 50th request must not drop the same one in each attempt.
  const std::size_t shift = session.can_lose_frames() ? (number - 1) % 3 : 0;
  for (std::size_t probes = shift + (session.is_in_sync() ? 0 : 1); probes > 0; --probes) {
    if (!session.recover().answers) throw DeviceSilent("the device has stopped answering");
  }
}

Trial DeviceRun::attempt(const BusShare& bus, const Case& test, Session& session, std::size_t number,
                         RepeatPolicy policy) {
  const Port& port = session.port();
  const Duration lag_before = restorer_->writer().lag();
  const std::uint64_t foreign_before = port.foreign_frames;
  const unsigned busy_before = port.busy_replies - port.busy_replies_awaited;
  Clock& clock = bus.recorder.clock();
  Attempt attempt;
  const auto take_line_at = [&](Instant moment) {
    const bool changed_hands = bus.queue.yield_until(bus.number, moment);
    bus.recorder.record_into(attempt.traffic.newest(), plan_.name);
    bus.recorder.set_cleaning_up(false);
    // Another device's broken frames may have confused this one, which is no fault of this case.
    if (changed_hands && session.has_contact() && !session.recover().answers)
      throw DeviceSilent("the device has stopped answering");
  };
  CaseContext context{{plan_.rig_facts(), session, *restorer_,
                       Gate{effects_of(test, plan_, session.port().traits()), plan_.granted,
                            operations_allowed(test, plan_, operations_made_), operations_made_},
                       attempt, seed_for(settings_.seed, test.id),
                       bus.shares_line && !test.alone ? std::function{take_line_at} : nullptr, nullptr,
                       settings_.traffic_file, &test, &watch_->state().as_found(), policy}};
  const std::string name = fmt::format("{} {} {}", plan_.name, test.id, number);
  const unsigned operations_before = operations_made_;
  Instant start = clock.now();
  guarded(test, attempt, [&] {
    take_line_at(start);
    bus.recorder.check_stop();
    if (!session.has_contact()) make_contact(bus, session);
    bus.recorder.record_into(attempt.traffic.newest(), plan_.name);
    get_in_sync(session, name, number);
    context.activity.began = start = clock.now();
    watch_->before_attempt(test, session);
    try {
      test.body(context.device);
    } catch (const ConnectionRefused& refusal) {
      if (session.port().traits().has_serial_line()) throw;
      session.mark_out_of_sync();
      fail(requirement::keeps_connection(), refusal.what());
    }
  });
  bus.recorder.set_cleaning_up(true);
  context.finish();
  std::vector<std::string> notes;
  if (session.has_contact())
    clean_up_after(context, name, [&](const std::string& note) { notes.push_back(note); });
  attempt.duration = clock.now() - start;
  if (operations_made_ > operations_before) last_operating_case_ = test.id;
  has_cleared_counters_ = has_cleared_counters_ || context.activity.has_cleared_counters;
  if (worn_item_.empty()) worn_item_ = context.activity.worn_item;
  guarded(test, attempt, [&] { bus.recorder.host().end_attempt(); });
  bus.recorder.record_into(device_.traffic, plan_.name);
  bus.mask.redact(attempt);
  attempt.traffic.move_to(settings_.traffic_file);
  attempt.reply_times.shrink_to_fit();
  show_clean_up_notes(bus, std::move(notes));
  Trial trial{std::move(attempt), context.line, restorer_->writer().lag() > lag_before};
  trial.met_busy_device = session.adapts() && port.busy_replies - port.busy_replies_awaited != busy_before &&
                          test.side_effects == SideEffects::none;
  trial.searches = context.measures_precisely;
  if (test.alone && port.foreign_frames > foreign_before)
    trial.obstacle =
        "another master used the bus during this case, which counts or times frames; stop that master";
  if ((port.pacing.gap > 0s || port.pacing.reconnects) &&
      (context.clients_made > 0 || context.has_overlapped))
    trial.obstacle = "this case has several requests outstanding, which the device's pace does not allow";
  return trial;
}

void DeviceRun::clean_up_after(CaseContext& context, const std::string& name, const Notify& on_note) {
  const Case& test = *context.test;
  Session& session = context.session;
  Attempt& attempt = context.attempt;
  const bool is_cut_short = !stop_.empty();
  if (link_is_lost_ || device_is_lost_ || (is_cut_short && !restorer_->journal().has_changes())) return;
  guarded(test, attempt, [&] {
    if (is_cut_short) let_last_command_end(session, *restorer_);
    restorer_->find_device(session);
    restorer_->end_listen_only(session);
    const Session::Recovery recovery = session.recover();
    device_is_lost_ = !recovery.answers;
    if (device_is_lost_ && !is_cut_short)
      stop_ = fmt::format("the device stopped answering during {} and did not answer again", test.id);
    // After an interruption the device may be in the middle of anything, and is not to blame.
    if (!recovery.first_miss || is_cut_short) return;
    context.note_missed_probe(*recovery.first_miss);
    fail_for_missed_probe(recovery);
  });
  if (link_is_lost_ || device_is_lost_) return;
  // A user who stops the run wants the old values back first. The last look comes after that.
  if (!is_cut_short)
    guarded(test, attempt, [&] { watch_->before_clean_up(test, context.activity, session, name); });
  if (link_is_lost_ || device_is_lost_) return;
  guarded(test, attempt, [&] {
    const std::vector<std::string> left = clean_up(plan_, session, *restorer_, attempt, false, on_note);
    if (!left.empty()) rig_error("could not put back " + join(left));
  });
  if (stop_.empty()) guarded(test, attempt, [&] { watch_->after_clean_up(session, attempt); });
}

}  // namespace mbconform

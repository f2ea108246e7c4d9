// How DeviceRun works with the state watch: between the cases, and at the end of the run.

#include <fmt/core.h>

#include "harness/input/text.hpp"
#include "harness/modbus/describe.hpp"
#include "harness/schedule/device_run.hpp"
#include "harness/schedule/undo.hpp"

namespace mbconform {
namespace {

/// Ends a search for the case behind a change.
class RunHasEnded : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// For what the journal has, where no look could say more.
void add_pending(const Journal& journal, bool with_values, const std::string& why,
                 std::vector<LeftChange>& left) {
  for (const auto& [span, values] :
       with_values ? value_runs(journal) : std::vector<std::pair<Span, Values>>{})
    left.push_back({describe(span), describe(span.table, values), "unknown", why});
  for (const auto& [span, values] : record_runs(journal)) {
    left.push_back({fmt::format("file {} records {}-{}", span.file, span.first, span.first + span.count - 1),
                    describe(Table::holding, values), "unknown", why});
  }
  for (const UndoStep& step : journal.steps) left.push_back({step.name, "as before the run", "unknown", why});
  for (const std::string& name : journal.unlocked)
    left.push_back({"the lock " + name, "locked", "unlocked", why});
  if (journal.listen_only) left.push_back({"listen-only mode", "off", "unknown", why});
}

}  // namespace

void DeviceRun::pass_traffic_on(const std::string& label, std::vector<Attempt>& attempts) {
  for (Attempt& attempt : attempts) {
    if (soak_) pass_traffic_on(label, std::span{attempt.traffic.edit()});
  }
}

WatchBench DeviceRun::watch_bench(const BusShare& bus) {
  return {[this]() -> Session& {
            return last_session_ != nullptr && last_session_->has_contact() ? *last_session_
                                                                            : sessions_.front();
          },
          [this, &bus](Instant moment) { idle_until(bus, moment); },
          [this, &bus](const Case& test, std::size_t number) {
            if (!stop_.empty()) throw RunHasEnded{stop_};
            std::vector<Attempt> again = confirmed_attempts(bus, test, session_for(test), number);
            bus.recorder.set_cleaning_up(is_cleaning_up_);
            pass_traffic_on(test.id, again);
            return again;
          },
          [this](const std::string& note) { notice(note); }};
}

void DeviceRun::idle_until(const BusShare& bus, Instant moment) {
  Clock& clock = bus.recorder.clock();
  if (link_is_lost_ || device_is_lost_) throw RunHasEnded{stop_};
  if (bus.shares_line && moment > clock.now() + 1s && bus.queue.yield_until(bus.number, moment)) {
    bus.recorder.record_into(device_.traffic, plan_.name);
    for (Session& session : sessions_) session.mark_out_of_sync();
  }
  bus.recorder.set_cleaning_up(is_cleaning_up_);
  while (clock.now() < moment) {
    bus.recorder.check_stop();
    clock.sleep_until(std::min(moment, clock.now() + 100ms));
  }
}

bool DeviceRun::outside_any_case(const std::function<void()>& step) {
  try {
    step();
    return true;
  } catch (const std::exception& error) {
    device_is_lost_ = device_is_lost_ || dynamic_cast<const DeviceSilent*>(&error) != nullptr;
    link_is_lost_ = link_is_lost_ || dynamic_cast<const LinkError*>(&error) != nullptr;
    for (Session& session : sessions_) session.mark_out_of_sync();
    if (stop_.empty()) stop_ = error.what();
    return false;
  }
}

void DeviceRun::run_watched(const BusShare& bus, std::size_t index) {
  const Case& test = plan_.cases[index];
  if (!reason_to_skip(test, plan_, session_for(test).port().traits(), operations_made_) &&
      !bench_reason_to_skip(test)) {
    bus.recorder.set_cleaning_up(false);
    if (!outside_any_case([&] { watch_->before_case(test); }) || !stop_.empty()) return;
  }
  CaseResult result = run_case(bus, test);
  observer_.on_end(result);
  if (soak_) {
    if (index == soak_->is_skipped.size()) soak_->is_skipped.push_back(result.verdict == Verdict::skip);
    soak_->has_run = soak_->has_run || (!result.attempts.empty() && result.verdict != Verdict::skip);
    soak_->rounds.push_back(soak_->round);
    pass_traffic_on(result.id, result.attempts);
  }
  watch_->hold(test, index, std::move(result));
  if (stop_.empty() && watch_->has_begun()) {
    bus.recorder.set_cleaning_up(false);
    outside_any_case([&] { watch_->after_case(); });
  }
  release_results();
}

void DeviceRun::release_results() {
  while (std::optional<Suspect> ran = watch_->release()) {
    if (soak_) {
      add_to_soak(std::move(*ran));
    } else {
      publish(std::move(ran->result));
    }
  }
}

void DeviceRun::last_clean_up(const BusShare& bus) {
  if (plan_.revision >= SafetyRevision::watches_state) device_.left_changed.emplace();
  if (!restorer_ || !watch_) return;
  const StateRestorer::CleanUp despite_full_disk{*restorer_};
  const auto can_talk = [&] { return !link_is_lost_ && !device_is_lost_; };
  const auto put_back_rest = [&] {
    if (!restorer_->journal().has_changes()) return;
    Attempt unreported;
    std::vector<std::string> notes;
    restorer_->find_device(sessions_.front());
    clean_up(plan_, sessions_.front(), *restorer_, unreported, true,
             [&](const std::string& note) { notes.push_back(note); });
    show_clean_up_notes(bus, std::move(notes));
  };
  const auto look_last = [&](bool may_repeat) {
    is_cleaning_up_ = true;
    bus.recorder.set_cleaning_up(true);
    put_back_rest();
    if (!watch_->has_begun()) return;
    is_cleaning_up_ = !may_repeat;
    bus.recorder.set_cleaning_up(is_cleaning_up_);
    watch_->look_last(may_repeat);
  };
  bool was_seen = can_talk() && stop_.empty() && outside_any_case([&] { look_last(true); }) && stop_.empty();
  try {
    // After a stop signal the look goes on, but no case runs again.
    if (!was_seen && can_talk()) look_last(false);
    was_seen = can_talk();
    bus.recorder.set_cleaning_up(true);
    watch_->conclude();
    if (was_seen && watch_->has_begun()) {
      device_.left_changed = watch_->state().left_changed(sessions_.front(), last_operating_case_);
      watch_->state().close_journal();
    }
  } catch (const std::exception& error) {
    was_seen = false;
    notice(fmt::format("the last clean-up failed: {}", error.what()));
    outside_any_case([&] { watch_->conclude(); });
  }
  release_results();
  if (soak_) finish_soak();
  report_changes(was_seen);
}

void DeviceRun::report_changes(bool was_seen) {
  const Journal& journal = restorer_->journal();
  device_.most_written = restorer_->wear().most_written();
  if (device_.left_changed) {
    std::vector<LeftChange>& left = *device_.left_changed;
    add_pending(journal, !was_seen,
                was_seen ? "it could not be put back" : "the run ended before it was put back", left);
    if (!was_seen && watch_->has_begun())
      left.push_back({"any setting, contact, alarm, log or counter", "as before the run", "unknown",
                      "the device could not be read at the end of the run"});
    if (has_cleared_counters_)
      left.push_back({"the diagnostic counters of function 08", "counting since before the run", "cleared",
                      "cases have cleared them, and no function sets a counter"});
  }
  if (journal.empty()) return;
  const std::string pending = journal.describe();
  changes_trouble_ =
      fmt::format("The device may be left changed ({})", !pending.empty() ? pending
                                                         : was_seen ? "see the list of what is left changed"
                                                                    : "its settings could not be checked");
  if (!journal_file_.empty())
    changes_trouble_ += fmt::format(": the old values are in {}, and 'mbconform restore' puts them back",
                                    journal_file_.string());
}

}  // namespace mbconform

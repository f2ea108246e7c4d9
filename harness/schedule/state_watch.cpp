#include "harness/schedule/state_watch.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
#include "harness/schedule/undo.hpp"

namespace mbconform {
namespace {

/// Long enough for a clock to show its next second.
constexpr Duration learning_time = 1100ms;

const StateValue* find_value(const std::vector<StateValue>& values, const std::string& name) {
  const auto found = std::ranges::find(values, name, &StateValue::name);
  return found == values.end() ? nullptr : &*found;
}

/// Allows for a clock that is set in whole seconds, and for its drift.
bool has_kept_time(const ClockReading& first, const ClockReading& now) {
  return std::chrono::abs(clock_error(first, now)) <= 3s + (now.taken.latest - first.taken.earliest) / 2000;
}

std::string why_left(StateKind kind, const std::string& last_operating_case) {
  switch (kind) {
    case StateKind::contact:
      return (last_operating_case.empty()
                  ? "no case operated the device"
                  : "the last case that operated the device was " + last_operating_case) +
             "; mbconform never moves a contact to clean up";
    case StateKind::clock: return "the clock changed during the run, and was not set again";
    case StateKind::alarm: return "the clean-up does not set or reset alarms and status signals";
    case StateKind::log: return "the entries of a log cannot be removed or put back";
    case StateKind::counter: return "the clean-up cannot set this counter or date back";
    case StateKind::setting: break;
  }
  return "mbconform has no way to set it again";
}

}  // namespace

StateWatch::StateWatch(const DevicePlan& plan, StateRestorer& restorer, Notify on_note)
    : plan_(plan), restorer_(restorer), on_note_(std::move(on_note)) {
  if (!plan.state_sources) return;
  for (StateSource& source : plan.state_sources(plan.profile)) sources_.push_back({std::move(source)});
}

std::optional<std::vector<StateValue>> StateWatch::read(Session& session, const StateSource& source,
                                                        std::string* trouble) {
  Attempt unreported;
  unsigned operations = 0;
  const std::size_t steps = restorer_.journal().steps.size();
  for (int tries = 1;; ++tries) {
    CaseContext context{{plan_.rig_facts(), session, restorer_,
                         Gate{source.effects, source.effects, 0, operations}, unreported}};
    try {
      return source.read(context.device);
    } catch (const Outcome& outcome) {
      if (trouble != nullptr) *trouble = outcome.what();
    }
    const bool starts_again = context.may_start_again(tries);
    // It may have left a session open.
    if (restorer_.journal().steps.size() > steps)
      undo_steps(plan_, session, restorer_, unreported, false, {});
    if (!starts_again) return std::nullopt;
  }
}

void StateWatch::begin(Session& session, const Idle& idle) {
  std::erase_if(sources_, [&](const Source& source) {
    return !includes(plan_.granted, source.source.effects) ||
           (!source.source.module.empty() && !restorer_.findings().is_fitted(source.source.module));
  });
  registers_.emplace(plan_.profile, std::ranges::none_of(sources_, [](const Source& source) {
                       return source.source.kind == StateKind::setting;
                     }));
  if (const std::vector<std::string> unread = registers_->read_first(session); !unread.empty())
    on_note_(fmt::format("the device did not serve a read of {}, so a change there would not be seen",
                         join(unread)));
  std::erase_if(sources_, [&](Source& source) {
    std::string trouble;
    const std::optional<std::vector<StateValue>> values = read(session, source.source, &trouble);
    if (!values)
      on_note_(fmt::format("could not read {}, so a change there would not be seen: {}", source.source.name,
                           trouble));
    for (const StateValue& value : values.value_or(std::vector<StateValue>{})) {
      as_found_[value.name] = value.value;
      if (value.is_compared) source.items.push_back({value, value.value, value.value});
    }
    return source.items.empty();
  });
  if (registers_->empty() && sources_.empty()) return;
  idle(session.port().clock().now() + learning_time);
  registers_->learn(session);
  for (Source& source : sources_) {
    // What only a command shows is a stored setting, and costs too much to read twice.
    if (source.source.kind == StateKind::clock || source.source.effects != Effect::read) continue;
    const std::vector<StateValue> values = read(session, source.source).value_or(std::vector<StateValue>{});
    std::erase_if(source.items, [&](const Item& item) {
      const StateValue* again = find_value(values, item.first.name);
      return again != nullptr && again->value != item.first.value;
    });
  }
  journal(false);
}

void StateWatch::resume() {
  const Journal& journal = restorer_.journal();
  registers_.emplace(plan_.profile, journal);
  std::erase_if(sources_, [](const Source& source) { return source.source.kind != StateKind::setting; });
  std::erase_if(sources_, [&](Source& source) {
    for (const WatchedSetting& setting : journal.watched_settings) {
      if (setting.source == source.source.name)
        source.items.push_back({{setting.name, setting.value, setting.undo}, setting.value});
    }
    return source.items.empty();
  });
}

bool StateWatch::has_settings() const {
  return registers_ && (!registers_->empty() || std::ranges::any_of(sources_, [](const Source& source) {
           return source.source.kind == StateKind::setting;
         }));
}

void StateWatch::journal(bool only_doubtful) {
  std::vector<WatchedSetting> settings;
  for (const Source& source : sources_) {
    for (const Item& item : source.items) {
      const bool is_back = source.was_read && item.latest == item.first.value;
      if (source.source.kind == StateKind::setting && item.first.undo && !item.is_released &&
          !(only_doubtful && is_back))
        settings.push_back({source.source.name, item.first.name, item.first.value, *item.first.undo});
    }
  }
  restorer_.save_watched(registers_->first_values(only_doubtful), std::move(settings));
}

Change StateWatch::change_of(RegisterChange change) const {
  const bool can_put_back = registers_->can_put_back(change);
  return {registers_->name_of(change.unit_offset, change.span),
          registers_->describe(change, change.was),
          registers_->describe(change, change.now),
          sources_.size() + change.area,
          can_put_back,
          !registers_->looks_like_counter(change),
          std::move(change)};
}

Changes StateWatch::look_at_registers(Session& session, Look look, std::set<Span> written) {
  for (const Span& span : restorer_.not_put_back()) written.insert(span);
  Changes changes;
  for (RegisterChange& change : registers_->look(session, look, written))
    changes.push_back(change_of(std::move(change)));
  return changes;
}

Changes StateWatch::look_at_family_settings(Session& session, Look look) {
  Changes changes;
  for (std::size_t index = 0; index < sources_.size(); ++index) {
    Source& source = sources_[index];
    if (source.source.kind != StateKind::setting || (look == Look::narrow && !source.is_in_focus)) continue;
    const std::optional<std::vector<StateValue>> values = read(session, source.source);
    source.was_read = values.has_value();
    for (Item& item : source.items) {
      const StateValue* value = values ? find_value(*values, item.first.name) : nullptr;
      if (value == nullptr) continue;
      item.latest = value->value;
      if (item.latest != item.expected && !item.is_released)
        changes.push_back(
            {item.first.name, item.expected, item.latest, index, item.first.undo.has_value(), true});
    }
  }
  return changes;
}

Changes StateWatch::look(Session& session, Look look) {
  Changes changes = look_at_registers(session, look);
  std::ranges::move(look_at_family_settings(session, look), std::back_inserter(changes));
  return changes;
}

StateWatch::Item& StateWatch::item_of(const Change& change) {
  return *std::ranges::find(sources_[change.area].items, change.what,
                            [](const Item& item) { return item.first.name; });
}

bool StateWatch::is_pending(const Change& change) const {
  return change.registers &&
         restorer_.journal().values.contains({change.registers->span.table, change.registers->span.first});
}

void StateWatch::focus(const Change& change) {
  if (change.registers) return registers_->focus(*change.registers);
  sources_[change.area].is_in_focus = true;
}

void StateWatch::accept(const Change& change) {
  if (change.registers) return registers_->accept(*change.registers);
  item_of(change).expected = change.now;
}

void StateWatch::release(const Change& change, std::string why) {
  reasons_[change.what] = std::move(why);
  if (change.registers) {
    registers_->release(*change.registers);
  } else {
    item_of(change).is_released = true;
  }
  if (change.can_put_back) journal(false);
}

void StateWatch::dismiss(const Change& change) {
  if (!change.registers) return release(change, "it changes by itself");
  registers_->dismiss(*change.registers);
  if (!change.can_put_back) return;
  on_note_(fmt::format("{} changes by itself, so it is no longer watched or put back", change.what));
  journal(false);
}

void StateWatch::run_step(Session& session, const UndoStep& step, const std::string& what) {
  Attempt unreported;
  if (std::ranges::count(restorer_.journal().steps, step.name, &UndoStep::name) > 0) return;
  restorer_.save_step(step);
  const std::vector<std::string> failures = undo_steps(plan_, session, restorer_, unreported, false, {});
  if (!failures.empty()) reasons_[what] = "it could not be put back: " + failures.front();
  // The watched settings in the journal have it still.
  restorer_.forget_step(step.name);
}

void StateWatch::put_back(Session& session, const Changes& changes) {
  std::vector<UndoStep> done;
  for (const Change& change : changes) {
    if (!change.can_put_back) {
      accept(change);
    } else if (change.registers) {
      const auto [span, values] = registers_->first_values(*change.registers);
      restorer_.save(span, values);
      RegisterChange back = *change.registers;
      const auto first = values.begin() + (back.span.first.value - span.first.value);
      back.now.assign(first, first + back.span.count);
      registers_->accept(back);
    } else {
      Item& item = item_of(change);
      const UndoStep step = item.first.undo.value();
      item.expected = item.first.value;
      if (std::ranges::any_of(done, [&](const UndoStep& other) {
            return other.name == step.name && other.data == step.data;
          }))
        continue;
      run_step(session, step, change.what);
      done.push_back(step);
    }
  }
  restorer_.put_back(session, StateRestorer::Due::recent);
  const std::string cause = restorer_.explain_failure();
  for (const Change& change : changes) {
    if (!change.should_stay && is_pending(change)) {
      restorer_.forget(registers_->first_values(change.registers.value()).first);
      release(change, "it may be a counter, and does not take its old value");
    } else if (is_pending(change) && !cause.empty()) {
      reasons_[change.what] = "it could not be put back: " + cause;
    }
  }
  restorer_.lock(session);
}

void StateWatch::keep_clocks(Session& session) {
  for (const Source& source : sources_) {
    if (source.source.kind != StateKind::clock) continue;
    for (const StateValue& value : read(session, source.source).value_or(std::vector<StateValue>{})) {
      if (value.undo) restorer_.save_step(*value.undo);
    }
  }
}

std::set<std::string> StateWatch::put_all_back(Session& session, const Idle& idle) {
  constexpr int tries = 3;
  registers_->expect_first();
  for (Source& source : sources_) {
    for (Item& item : source.items) item.expected = item.first.value;
  }
  std::set<std::string> names;
  for (int round = 0;; ++round) {
    idle(restorer_.writer().last_write() + plan_.settle_time());
    Changes changes = look(session, Look::wide);
    std::erase_if(changes, [](const Change& change) { return !change.can_put_back; });
    if (changes.empty() || round == tries) return names;
    for (const Change& change : changes) names.insert(change.what);
    put_back(session, changes);
  }
}

std::vector<std::string> StateWatch::close_journal() {
  journal(true);
  std::vector<std::string> names;
  for (const auto& [span, values] : restorer_.journal().watched_values) {
    const std::string name = registers_->name_of(0, span);
    names.push_back(reasons_.contains(name) ? fmt::format("{} ({})", name, reasons_[name]) : name);
  }
  for (const WatchedSetting& setting : restorer_.journal().watched_settings)
    names.push_back(reasons_.contains(setting.name)
                        ? fmt::format("{} ({})", setting.name, reasons_[setting.name])
                        : setting.name);
  // Putting the rest back later may again change something else.
  if (!restorer_.journal().empty()) journal(false);
  return names;
}

void StateWatch::add_differences(Session& session, Source& source, const std::string& why,
                                 std::vector<LeftChange>& left) {
  std::optional<std::vector<StateValue>> values;
  if (source.source.kind != StateKind::setting)
    source.was_read = (values = read(session, source.source)).has_value();
  if (!source.was_read)
    return left.push_back(
        {source.source.name, "as before the run", "unknown", "it could not be read at the end of the run"});
  for (const Item& item : source.items) {
    const StateValue& first = item.first;
    const StateValue* value = values ? find_value(*values, first.name) : nullptr;
    const auto has_moved = [&] {
      return first.clock && value != nullptr && value->clock && !has_kept_time(*first.clock, *value->clock);
    };
    // Each case that sets a clock and puts it back may leave it a little off.
    if (has_moved() && first.undo && restorer_.has_saved_step(first.undo->name)) {
      run_step(session, *first.undo, first.name);
      values = read(session, source.source);
      value = values ? find_value(*values, first.name) : nullptr;
    }
    std::string now = source.source.kind == StateKind::setting ? item.latest
                      : value != nullptr                       ? value->value
                                                               : "not shown";
    if (first.clock && value != nullptr && value->clock) {
      if (!has_moved()) continue;
      const Duration error = clock_error(*first.clock, *value->clock);
      now += fmt::format(", which is {} {}", format_duration(std::chrono::abs(error)),
                         error > 0s ? "ahead" : "behind");
    }
    if (now == first.value) continue;
    const bool should_be_back = source.source.kind == StateKind::setting && first.undo;
    left.push_back({first.name, first.value, now,
                    reasons_.contains(first.name) ? reasons_[first.name]
                    : should_be_back              ? "it does not keep the old value when that is put back"
                                                  : why});
  }
}

std::vector<LeftChange> StateWatch::left_changed(Session& session, const std::string& last_operating_case) {
  std::vector<LeftChange> left;

  for (RegisterChange& difference : registers_->differences()) {
    const Change change = change_of(std::move(difference));
    left.push_back({change.what, change.was, change.now,
                    reasons_.contains(change.what) ? reasons_[change.what]
                    : change.can_put_back
                        ? "the device did not take or keep the old value"
                        : "the profile does not mark its block as settings, so it is not put back"});
  }
  for (const std::string& name : registers_->unread())
    left.push_back({name, "as before the run", "unknown", "it could not be read at the end of the run"});
  for (const StateKind kind : {StateKind::setting, StateKind::contact, StateKind::clock, StateKind::alarm,
                               StateKind::log, StateKind::counter}) {
    for (Source& source : sources_) {
      if (source.source.kind == kind)
        add_differences(session, source, why_left(kind, last_operating_case), left);
    }
  }
  return left;
}

}  // namespace mbconform

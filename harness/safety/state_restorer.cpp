#include "harness/safety/state_restorer.hpp"

#include <algorithm>
#include <numeric>

#include "harness/modbus/requests.hpp"
#include "harness/profile/behaviours.hpp"
#include "harness/profile/groups.hpp"
#include "harness/result/outcome.hpp"

namespace mbconform {
namespace {

/// Faulty firmware tends to write next to where it should; 16 also covers a byte of padding bits.
constexpr unsigned wide_margin = 16;
/// Enough for registers, where the state watch finds the rest.
constexpr unsigned narrow_margin = 6;
constexpr int rounds = 2;

Values part_of(const Values& values, unsigned offset, unsigned count) {
  return {values.begin() + offset, values.begin() + offset + count};
}

/// The selectors of the setting groups that `span` touches. They are kept along with it, since faulty
/// firmware makes a group the active one when it is written.
std::vector<Span> selectors_behind(const Profile& profile, Span span) {
  std::vector<Span> selectors;
  for (const Behaviours::SettingGroups& groups : behaviours_of(profile).setting_groups) {
    if (!groups.selector || span.table != groups.first.table || span.end() <= groups.first.first.value ||
        span.first.value >= groups.group(groups.count - 1).end())
      continue;
    // Putting it back must need no more permission than the write did.
    if (includes(Effect::write | profile.block_at(span.table, groups.first.first)->write_effect,
                 profile.block_at(Table::holding, *groups.selector)->write_effect))
      selectors.push_back({Table::holding, *groups.selector, 1});
  }
  return selectors;
}

}  // namespace

StateRestorer::StateRestorer(const Profile& profile, std::filesystem::path file, Journal journal, Host& host,
                             RestoreRules rules)
    : profile_(profile),
      file_(std::move(file)),
      journal_(std::move(journal)),
      host_(host),
      wear_(profile, rules.most_writes),
      writer_(wear_, rules.settle),
      findings_(profile),
      unlocker_(profile, std::move(rules.passwords), findings_) {
  journal_.profile = profile.id;
}

bool can_be_put_back(const Profile& profile, Table table, WireAddress address) {
  const Block* block = profile.block_at(table, address);
  // Writing a command register's old value back would give that command.
  if (block != nullptr && !block->settings && !block->scratch &&
      behaviours_of(profile).is_trigger(table, address))
    return false;
  return block != nullptr && block->readable && block->writable && block->read_effect == Effect::read &&
         !block->staged && (block->write_effect == Effect::write || block->settings) &&
         profile.supports(read_function(table));
}

void StateRestorer::store() const {
  try {
    if (!file_.empty()) host_.act("store-journal", [&] { store_journal(file_, journal_); });
  } catch (const std::system_error&) {
    if (clean_ups_ == 0 || journal_.empty()) throw;
  }
}

void StateRestorer::save(Span span, const Fetch& fetch) {
  Journal missing;
  std::vector<Span> spans = selectors_behind(profile_, span);
  spans.push_back(span);
  for (const auto& [table, first, count] : spans) {
    const unsigned margin =
        holds_bits(table) || journal_.watched_values.empty() ? wide_margin : narrow_margin;
    for (unsigned offset = 0; offset < count + 2 * margin; ++offset) {
      const WireAddress address = first - margin + offset;
      if (recent_.values.contains({table, address}) || !can_be_put_back(profile_, table, address)) continue;
      const Block& block = *profile_.block_at(table, address);
      if (!block.scratch && (offset < margin || offset >= margin + count)) continue;
      const unsigned group = std::lcm(block.write_group, block.read_group);
      const WireAddress group_start = address - (address.value - block.span.first.value) % group;
      for (unsigned item = 0; item < group; ++item) missing.values[{table, group_start + item}] = 0;
    }
  }
  for (const auto& [run, unused] : value_runs(missing)) {
    for (const Span& part : readable_parts(profile_, run)) {
      const Values values = fetch(request::read(part)).values();
      for (unsigned item = 0; item < part.count; ++item)
        missing.values[{part.table, part.first + item}] = values[item];
    }
  }
  if (missing.has_changes()) recent_spans_.push_back(span);
  // An item that could not be put back earlier keeps its first value.
  for (const auto& entry : missing.values) recent_.values.insert(*journal_.values.insert(entry).first);
  if (missing.has_changes()) store();
}

void StateRestorer::save(RecordSpan span, const Fetch& fetch) {
  const RecordFile* file = profile_.file(span.file);
  if (file == nullptr || !file->scratch || !profile_.supports(Function::read_file_record)) return;
  Journal missing;
  const unsigned end = std::min(span.first + span.count + wide_margin, file->records);
  for (unsigned record = span.first - std::min<unsigned>(span.first, wide_margin); record < end; ++record) {
    if (!recent_.records.contains({span.file, low_word(record)}))
      missing.records[{span.file, low_word(record)}] = 0;
  }
  for (const auto& [run, unused] : record_runs(missing)) {
    for (unsigned offset = 0; offset < run.count; offset += most_records / 2) {
      const RecordSpan part{run.file, low_word(run.first + offset),
                            std::min(most_records / 2, run.count - offset)};
      const Values values = fetch(request::read_records({part})).values();
      for (unsigned item = 0; item < part.count; ++item)
        missing.records[{part.file, low_word(part.first + item)}] = values[item];
    }
  }
  for (const auto& entry : missing.records) recent_.records.insert(*journal_.records.insert(entry).first);
  if (missing.has_changes()) store();
}

void StateRestorer::save(Span span, const Values& old) {
  for (unsigned item = 0; item < span.count; ++item) {
    const std::pair place{span.table, span.first + item};
    recent_.values[place] = journal_.values[place] = old[item];
  }
}

void StateRestorer::forget(Span span) {
  for (unsigned item = 0; item < span.count; ++item) journal_.values.erase({span.table, span.first + item});
  store();
}

void StateRestorer::save_watched(std::vector<std::pair<Span, Values>> values,
                                 std::vector<WatchedSetting> settings) {
  const bool was_empty = journal_.empty();
  journal_.watched_values = std::move(values);
  journal_.watched_settings = std::move(settings);
  if (!was_empty || !journal_.empty()) store();
}

void StateRestorer::unlock(Session& session, Span span) {
  for (const Unlocker::Unlock* needed : unlocker_.needed_for(session, span)) {
    const bool is_new = needed->close && journal_.unlocked.insert(needed->name).second;
    if (is_new) store();
    try {
      unlocker_.open(session, *needed);
    } catch (const Outcome&) {
      if (is_new) journal_.unlocked.erase(needed->name);
      store();
      throw;
    }
  }
}

void StateRestorer::lock(Session& session) {
  const CleanUp clean_up{*this};
  if (std::erase_if(journal_.unlocked,
                    [&](const std::string& name) { return unlocker_.close(session, name); }) > 0)
    store();
  unlocker_.forget();
}

void StateRestorer::save_listen_only() {
  journal_.listen_only = true;
  store();
}

void StateRestorer::save_step(UndoStep step) {
  if (const auto known = std::ranges::find(journal_.steps, step.name, &UndoStep::name);
      known != journal_.steps.end())
    return;
  step_names_.insert(step.name);
  journal_.steps.push_back(std::move(step));
  store();
}

void StateRestorer::save_place(const BusAddress& place) {
  if (std::ranges::count(journal_.places, place) > 0) return;
  journal_.places.push_back(place);
  store();
}

void StateRestorer::find_device(Session& session) const {
  if (journal_.places.empty()) return;
  std::vector<BusAddress> places{session.address(), session.home()};
  places.insert(places.end(), journal_.places.rbegin(), journal_.places.rend());
  const Bytes probe = probes_of(profile_).at(0);
  for (int round = 0; round < rounds; ++round) {
    for (const BusAddress& place : places) {
      if (place.line != session.address().line && !session.port().can_set_line()) continue;
      session.move_to(place);
      if (session.try_request(probe, session.timeout()).is_served()) return;
    }
    // It may be restarting with its new settings.
    session.port().clock().sleep_until(session.port().clock().now() + profile_.timing.restart);
  }
  session.move_to(session.home());
}

void StateRestorer::return_home(Session& session) {
  session.move_to(session.home());
  if (journal_.places.empty() || !journal_.steps.empty()) return;
  journal_.places.clear();
  store();
}

std::optional<UndoStep> StateRestorer::next_step() {
  const auto step = std::find_if(journal_.steps.rbegin(), journal_.steps.rend(),
                                 [](const UndoStep& candidate) { return !candidate.tried; });
  if (step == journal_.steps.rend()) return std::nullopt;
  step->tried = true;
  return *step;
}

void StateRestorer::retry_failed_steps() {
  for (UndoStep& step : journal_.steps) step.tried = false;
}

void StateRestorer::retry_step(const std::string& name) {
  for (UndoStep& step : journal_.steps) step.tried = step.tried && step.name != name;
}

void StateRestorer::forget_step(const std::string& name) {
  if (std::erase_if(journal_.steps, [&](const UndoStep& step) { return step.name == name; }) > 0) store();
}

void StateRestorer::end_listen_only(Session& session) {
  if (!journal_.listen_only) return;
  const CleanUp clean_up{*this};
  const Bytes probe = probes_of(profile_).at(0);
  for (int round = 0; !session.try_request(probe, session.timeout()).is_answered(); ++round) {
    if (round == rounds) return;
    Connection& connection = session.port().connection();
    connection.transmit(
        session.frame(request::diagnostic(Diagnostic::restart_communications), session.unit()));
    connection.drain(profile_.timing.restart, 2 * profile_.timing.restart);
  }
  journal_.listen_only = false;
  store();
}

bool StateRestorer::put_back(Session& session, const Block& block, Span span, const Values& wanted) {
  return writer_.put_back(session, block, span, wanted, [&] {
    try {
      unlock(session, span);
    } catch (const Outcome& outcome) {
      // The device may be unlocked all the same, so the write is still tried.
      unlock_trouble_ = outcome.what();
    }
  });
}

std::vector<Span> StateRestorer::not_put_back() const {
  std::vector<Span> spans;
  if (journal_.values.size() == recent_.values.size()) return spans;
  Journal left{.values = journal_.values};
  std::erase_if(left.values, [&](const auto& entry) { return recent_.values.contains(entry.first); });
  for (const auto& run : value_runs(left)) spans.push_back(run.first);
  return spans;
}

std::string StateRestorer::explain_failure() {
  const std::string refusal = writer_.take_refusal();
  const std::string cause = std::exchange(unlock_trouble_, {});
  return cause + (cause.empty() || refusal.empty() ? "" : "; ") + refusal;
}

void StateRestorer::put_back_values(Session& session, const Journal& due, Journal& left) {
  for (const auto& [run, values] : value_runs(due)) {
    for (unsigned offset = 0; offset < run.count;) {
      const WireAddress first = run.first + offset;
      const Block* block =
          can_be_put_back(profile_, run.table, first) ? profile_.block_at(run.table, first) : nullptr;
      const Span part =
          run.part(offset, block != nullptr ? std::min(run.end(), block->span.end()) - first.value : 1);
      const bool done = block != nullptr && part.count % block->write_group == 0 &&
                        put_back(session, *block, part, part_of(values, offset, part.count));
      for (unsigned item = 0; item < part.count; ++item, ++offset) {
        if (done) journal_.values.erase({run.table, first + item});
        if (!done)
          journal_.values[{run.table, first + item}] = left.values[{run.table, first + item}] =
              values[offset];
      }
    }
  }
}

// Two addresses may show one value. What was saved later then holds the effect of an earlier write, so the
// oldest must have the last word.
void StateRestorer::put_back_aliases(Session& session, const Journal& due, Journal& left) {
  const auto is_plain = [&](Span span) {
    const Block* block = profile_.block_at(span.table, span.first);
    return span.table == recent_spans_.front().table && (block == nullptr || block->scratch);
  };
  if (recent_spans_.size() < 2 || std::ranges::all_of(recent_spans_, is_plain)) return;
  for (auto span = recent_spans_.rbegin() + 1; span != recent_spans_.rend(); ++span) {
    const Span whole =
        whole_groups(profile_, whole_groups(profile_, *span, &Block::write_group), &Block::read_group);
    Journal part{.values = due.values};
    std::erase_if(part.values, [&](const auto& entry) {
      return !whole.overlaps({entry.first.first, entry.first.second, 1}) || left.values.contains(entry.first);
    });
    put_back_values(session, part, left);
  }
}

Journal StateRestorer::put_back(Session& session, Due which) {
  const CleanUp clean_up{*this};
  const bool everything = which == Due::everything;
  const Journal due{.values = everything ? journal_.values : recent_.values,
                    .records = everything ? journal_.records : recent_.records};
  recent_ = {};
  explain_failure();
  Journal left;
  const Instant written_before = writer_.last_write();
  put_back_values(session, due, left);
  if (writer_.last_write() != written_before) put_back_aliases(session, due, left);
  recent_spans_.clear();
  // Putting a group back may have moved its selector again.
  for (const Behaviours::SettingGroups& groups : behaviours_of(profile_).setting_groups) {
    const auto kept =
        groups.selector ? due.values.find({Table::holding, *groups.selector}) : due.values.end();
    if (kept == due.values.end() || left.values.contains(kept->first) ||
        put_back(session, *profile_.block_at(Table::holding, kept->first.second),
                 {Table::holding, kept->first.second, 1}, {kept->second}))
      continue;
    journal_.values.insert(*kept);
    left.values.insert(*kept);
  }
  for (const auto& [run, values] : record_runs(due)) {
    const RecordFile* file = profile_.file(run.file);
    for (unsigned offset = 0; offset < run.count;) {
      const RecordSpan part{run.file, low_word(run.first + offset),
                            std::min(most_records / 2, run.count - offset)};
      const bool done = file != nullptr && file->scratch &&
                        writer_.put_back(session, part, part_of(values, offset, part.count));
      for (unsigned item = 0; item < part.count; ++item, ++offset) {
        if (done) journal_.records.erase({run.file, low_word(part.first + item)});
        if (!done) left.records[{run.file, low_word(part.first + item)}] = values[offset];
      }
    }
  }
  left.listen_only = everything && journal_.listen_only;
  writer_.forget_accepted();
  if (which == Due::first_try) recent_ = left;
  if (due.has_changes()) store();
  return left;
}

}  // namespace mbconform

#include "harness/safety/state_restorer.hpp"

#include <algorithm>
#include <numeric>

#include "harness/modbus/replies.hpp"
#include "harness/modbus/requests.hpp"
#include "harness/profile/behaviours.hpp"

namespace mbconform {
namespace {

/// Faulty firmware tends to write next to where it should; 16 also covers a byte of padding bits.
constexpr unsigned margin = 16;
constexpr int rounds = 2;

/// The values of a read, even if the frame around them is flawed.
std::optional<Values> try_read(Session& session, const Bytes& pdu) {
  const Exchange exchange = session.ask(pdu);
  if (!exchange.is_served() || !could_answer(pdu, exchange.reply)) return std::nullopt;
  return exchange.values();
}

std::optional<Values> try_read(Session& session, Span span) {
  Values values;
  for (const Span& part : readable_parts(session.profile(), span)) {
    const std::optional<Values> more = try_read(session, request::read(part));
    if (!more) return std::nullopt;
    values.insert(values.end(), more->begin(), more->end());
  }
  return values;
}

Values part_of(const Values& values, unsigned offset, unsigned count) {
  return {values.begin() + offset, values.begin() + offset + count};
}

/// Writes the groups that differ, and no others: each write is a chance for faulty firmware to do harm.
void write_differences(Session& session, Function function, Span span, const Values& wanted,
                       const std::optional<Values>& found, unsigned group) {
  const auto differs = [&](unsigned offset) {
    return !found || part_of(*found, offset, group) != part_of(wanted, offset, group);
  };
  const unsigned limit = write_limit(session.profile(), function) / group * group;
  for (unsigned offset = 0; offset < span.count && limit > 0; offset += group) {
    if (!differs(offset)) continue;
    unsigned count = std::min(limit, span.count - offset);
    while (!differs(offset + count - group)) count -= group;
    if (!session.ask(request::write(function, span.part(offset, count), part_of(wanted, offset, count)))
             .is_answered())
      return;
    offset += count - group;
  }
}

/// `span` lies in one block. One write function may be the faulty one, so each gets its turn.
bool put_back_values(Session& session, Span span, const Values& wanted, unsigned group) {
  std::optional<Values> found = try_read(session, span);
  for (int round = 0; round < rounds; ++round) {
    for (const Function function : write_functions(session.profile(), span.table)) {
      if (found == wanted) return true;
      write_differences(session, function, span, wanted, found, group);
      found = try_read(session, span);
    }
  }
  return found == wanted;
}

bool put_back_records(Session& session, RecordSpan span, const Values& wanted) {
  const Bytes read = request::read_records({span});
  for (int round = 0; try_read(session, read) != wanted; ++round) {
    if (round == rounds) return false;
    session.ask(request::write_records({{span.file, span.first, wanted}}));
  }
  return true;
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

StateRestorer::StateRestorer(const Profile& profile, std::filesystem::path file, Journal journal, Host& host)
    : profile_(profile), file_(std::move(file)), journal_(std::move(journal)), host_(host) {
  journal_.profile = profile.id;
}

bool StateRestorer::is_kept(Table table, WireAddress address) const {
  const Block* block = profile_.block_at(table, address);
  // Writing a command register's old value back would give that command.
  if (block != nullptr && !block->settings && !block->scratch &&
      behaviours_of(profile_).is_trigger(table, address))
    return false;
  return block != nullptr && block->readable && block->writable && block->read_effect == Effect::read &&
         !block->staged && (block->write_effect == Effect::write || block->settings) &&
         profile_.supports(read_function(table));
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
    for (unsigned offset = 0; offset < count + 2 * margin; ++offset) {
      const WireAddress address = first - margin + offset;
      if (recent_.values.contains({table, address}) || !is_kept(table, address)) continue;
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
  // An item that could not be put back earlier keeps its first value.
  for (const auto& entry : missing.values) recent_.values.insert(*journal_.values.insert(entry).first);
  if (!missing.empty()) store();
}

void StateRestorer::save(RecordSpan span, const Fetch& fetch) {
  const RecordFile* file = profile_.file(span.file);
  if (file == nullptr || !file->scratch || !profile_.supports(Function::read_file_record)) return;
  Journal missing;
  const unsigned end = std::min(span.first + span.count + margin, file->records);
  for (unsigned record = span.first - std::min<unsigned>(span.first, margin); record < end; ++record) {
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
  if (!missing.empty()) store();
}

void StateRestorer::save_listen_only() {
  journal_.listen_only = true;
  store();
}

void StateRestorer::save_step(UndoStep step) {
  if (const auto known = std::ranges::find(journal_.steps, step.name, &UndoStep::name);
      known != journal_.steps.end())
    return;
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

Journal StateRestorer::put_back(Session& session, bool everything) {
  const CleanUp clean_up{*this};
  const Journal due = everything ? journal_ : recent_;
  recent_ = {};
  Journal left;
  for (const auto& [run, values] : value_runs(due)) {
    for (unsigned offset = 0; offset < run.count;) {
      const WireAddress first = run.first + offset;
      const Block* block = is_kept(run.table, first) ? profile_.block_at(run.table, first) : nullptr;
      const Span part =
          run.part(offset, block != nullptr ? std::min(run.end(), block->span.end()) - first.value : 1);
      const bool done =
          block != nullptr && part.count % block->write_group == 0 &&
          put_back_values(session, part, part_of(values, offset, part.count), block->write_group);
      for (unsigned item = 0; item < part.count; ++item, ++offset) {
        if (done) journal_.values.erase({run.table, first + item});
        if (!done) left.values[{run.table, first + item}] = values[offset];
      }
    }
  }
  // Putting a group back may have moved its selector again.
  for (const Behaviours::SettingGroups& groups : behaviours_of(profile_).setting_groups) {
    const auto kept =
        groups.selector ? due.values.find({Table::holding, *groups.selector}) : due.values.end();
    if (kept == due.values.end() || left.values.contains(kept->first) ||
        put_back_values(session, {Table::holding, kept->first.second, 1}, {kept->second}, 1))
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
                        put_back_records(session, part, part_of(values, offset, part.count));
      for (unsigned item = 0; item < part.count; ++item, ++offset) {
        if (done) journal_.records.erase({run.file, low_word(part.first + item)});
        if (!done) left.records[{run.file, low_word(part.first + item)}] = values[offset];
      }
    }
  }
  left.listen_only = everything && journal_.listen_only;
  if (!due.empty()) store();
  return left;
}

}  // namespace mbconform

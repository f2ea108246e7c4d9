#include "harness/safety/watched_registers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "harness/input/text.hpp"
#include "harness/modbus/describe.hpp"
#include "harness/modbus/replies.hpp"
#include "harness/modbus/requests.hpp"
#include "harness/profile/behaviours.hpp"
#include "harness/safety/state_restorer.hpp"

namespace mbconform {
namespace {

/// A flawed frame counts only if the next has the same values.
std::optional<Values> read_surely(Session& session, unsigned unit_offset, Span span) {
  const Bytes pdu = request::read(span);
  std::optional<Values> flawed;
  for (int tries = 0; tries < 3; ++tries) {
    const Exchange exchange = session.ask(pdu, unit_offset);
    if (exchange.exception() && !exchange.defect && !exchange.is_from_gateway()) break;
    if (!exchange.is_served() || !could_answer(pdu, exchange.reply)) continue;
    if ((!exchange.defect && !exchange.ambiguous) || exchange.values() == flawed) return exchange.values();
    flawed = exchange.values();
  }
  return std::nullopt;
}

Values part_of(const Values& values, unsigned offset, unsigned count) {
  return {values.begin() + offset, values.begin() + offset + count};
}

/// The row, if it holds numbers that fill their registers.
const Register* number_row(const Profile& unit, Span span) {
  const Register* row = unit.register_at(span.first, span.table);
  return row != nullptr && is_number(row->type) && !row->bits ? row : nullptr;
}

}  // namespace

void WatchedRegisters::Area::start_from(const Values& values) {
  first = expected = latest = values;
  states.assign(values.size(), State::watched);
}

WatchedRegisters::WatchedRegisters(const Profile& profile, bool includes_staged) : profile_(profile) {
  std::vector<unsigned> offsets{0};
  for (const FurtherUnit& unit : profile.further_units) offsets.push_back(unit.offset);
  for (const unsigned offset : offsets) {
    const Profile& unit = profile.unit_at(offset);
    for (const Block& block : unit.blocks) {
      if (block.readable && block.writable && block.read_effect == Effect::read &&
          (includes_staged || !block.staged) && unit.supports(read_function(block.span.table)))
        add_areas(offset, block);
    }
  }
}

void WatchedRegisters::add_areas(unsigned unit_offset, const Block& block) {
  const Profile& unit = profile_.unit_at(unit_offset);
  const unsigned group = std::lcm(block.read_group, block.write_group);
  // What starts a command or takes a password holds no state, and a password must not be read.
  const auto holds_state = [&](unsigned offset) {
    for (unsigned item = 0; item < group && !block.scratch && !block.settings; ++item) {
      if (behaviours_of(unit).is_trigger(block.span.table, block.span.first + offset + item)) return false;
    }
    return std::ranges::none_of(unit.command_interfaces, [&](const CommandInterface& interface) {
      return interface.request.overlaps(block.span.part(offset, group));
    });
  };
  const unsigned most = std::max(readable_parts(unit, block.span).front().count / group, 1U) * group;
  for (unsigned offset = 0; offset < block.span.count;) {
    unsigned count = 0;
    while (count < most && offset + count < block.span.count && holds_state(offset + count)) count += group;
    if (count > 0) areas_.push_back({unit_offset, block.span.part(offset, count)});
    offset += std::max(count, group);
  }
}

WatchedRegisters::WatchedRegisters(const Profile& profile, const Journal& journal) : profile_(profile) {
  Journal all{.values = journal.values};
  for (const auto& [span, values] : journal.watched_values) {
    for (unsigned item = 0; item < span.count; ++item)
      all.values[{span.table, span.first + item}] = values[item];
  }
  std::erase_if(all.values, [&](const auto& entry) {
    return !can_be_put_back(profile, entry.first.first, entry.first.second);
  });
  for (const auto& [run, values] : value_runs(all)) {
    for (const Span& part : readable_parts(profile, run))
      areas_.emplace_back(Area{0, part})
          .start_from(part_of(values, part.first.value - run.first.value, part.count));
  }
}

std::vector<std::string> WatchedRegisters::read_first(Session& session) {
  for (Area& area : areas_) {
    const std::optional<Values> values = read_surely(session, area.unit_offset, area.span);
    area.was_read = values.has_value();
    area.read_at = session.port().clock().now();
    area.start_from(values.value_or(Values{}));
  }
  std::vector<std::string> names = unread();
  std::erase_if(areas_, [](const Area& area) { return !area.was_read; });
  return names;
}

void WatchedRegisters::learn(Session& session) {
  for (std::size_t index = 0; index < areas_.size(); ++index) {
    Area& area = areas_[index];
    // Setting groups are long, and hold nothing but stored values.
    const auto holds_area = [&](const Behaviours::SettingGroups& groups) {
      for (unsigned group = 0; group < groups.count; ++group) {
        if (groups.group(group).first <= area.span.first && area.span.end() <= groups.group(group).end())
          return groups.first.table == area.span.table;
      }
      return false;
    };
    if (area.unit_offset == 0 && std::ranges::any_of(behaviours_of(profile_).setting_groups, holds_area))
      continue;
    area.latest = read_surely(session, area.unit_offset, area.span).value_or(area.first);
    for (const RegisterChange& change : compare(index, area.first)) dismiss(change);
  }
}

std::vector<RegisterChange> WatchedRegisters::compare(std::size_t index, const Values& old) const {
  const Area& area = areas_[index];
  std::vector<RegisterChange> changes;
  for (unsigned offset = 0; offset < area.span.count; ++offset) {
    if (old[offset] == area.latest[offset] || area.states[offset] == State::moves) continue;
    unsigned count = 1;
    if (const Register* row = number_row(profile_.unit_at(area.unit_offset), area.span.part(offset, 1))) {
      const unsigned size = size_of(row->type);
      const unsigned before = (area.span.first.value + offset - row->span.first.value) % size;
      if (before <= offset && offset - before + size <= area.span.count) {
        offset -= before;
        count = size;
      }
    }
    changes.push_back({index, area.unit_offset, area.span.part(offset, count), part_of(old, offset, count),
                       part_of(area.latest, offset, count)});
    offset += count - 1;
  }
  return changes;
}

std::vector<unsigned> WatchedRegisters::movers_near(const Area& area, unsigned offset) const {
  constexpr unsigned clock_size = 6;
  std::vector<unsigned> movers;
  for (unsigned other = offset - std::min(offset, clock_size);
       other < std::min(offset + clock_size + 1, area.span.count); ++other) {
    if (area.states[other] == State::moves && !holds_bits(area.span.table)) movers.push_back(other);
  }
  if (!movers.empty() &&
      profile_.unit_at(area.unit_offset).block_at(area.span.table, area.span.first)->scratch)
    movers.clear();
  return movers;
}

// The minutes of a clock, or the high word of a counter, move too seldom for `learn` to see. They move when a
// faster part has wrapped.
bool WatchedRegisters::is_carry(const RegisterChange& change, const Values& before, Duration elapsed) const {
  // A step in BCD, or of a day that shares its byte with the weekday.
  constexpr int largest_step = 0x21;
  constexpr int last_weekday = 6;
  const Area& area = areas_[change.area];
  const auto may_have_wrapped = [&](unsigned mover) {
    return area.latest[mover] < before[mover] || elapsed >= 1min;
  };
  if (change.span.count != 1 ||
      std::ranges::none_of(movers_near(area, change.span.first.value - area.span.first.value),
                           may_have_wrapped))
    return false;
  const int minutes = 2 * static_cast<int>(std::min<Duration>(elapsed, 1h) / 1min);
  const auto has_ticked = [&](int was, int now) {
    return now > was ? now - was <= largest_step + minutes
                     : now < was && was >= last_weekday && now <= 1 + minutes;
  };
  const std::uint16_t was = change.was[0];
  const std::uint16_t now = change.now[0];
  return has_ticked(was, now) || has_ticked(high_byte(was), high_byte(now)) ||
         (was > 0xFF && has_ticked(low_byte(was), low_byte(now)));
}

std::vector<RegisterChange> WatchedRegisters::look(Session& session, Look look,
                                                   const std::set<Span>& ignored) {
  std::vector<RegisterChange> changes;
  for (std::size_t index = 0; index < areas_.size(); ++index) {
    Area& area = areas_[index];
    if (look == Look::narrow && !area.is_in_focus) continue;
    const Instant start = session.port().clock().now();
    const std::optional<Values> values = read_surely(session, area.unit_offset, area.span);
    area.was_read = values.has_value();
    if (!values) continue;
    const Values before = std::exchange(area.latest, *values);
    const Duration elapsed = session.port().clock().now() - std::exchange(area.read_at, start);
    for (RegisterChange& change : compare(index, area.expected)) {
      const auto covers = [&](Span span) { return span.overlaps(change.span); };
      if (area.unit_offset == 0 && std::ranges::any_of(ignored, covers)) continue;
      if (is_carry(change, before, elapsed)) dismiss(change);
      if (area.states[change.span.first.value - area.span.first.value] == State::watched)
        changes.push_back(std::move(change));
    }
  }
  return changes;
}

void WatchedRegisters::accept(const RegisterChange& change) {
  Area& area = areas_[change.area];
  std::ranges::copy(change.now, area.expected.begin() + (change.span.first.value - area.span.first.value));
}

void WatchedRegisters::expect_first() {
  for (Area& area : areas_) {
    if (area.unit_offset == 0 && can_be_put_back(profile_, area.span.table, area.span.first))
      area.expected = area.first;
  }
}

void WatchedRegisters::set_state(const RegisterChange& change, State state) {
  Area& area = areas_[change.area];
  std::fill_n(area.states.begin() + (change.span.first.value - area.span.first.value), change.span.count,
              state);
}

unsigned WatchedRegisters::group_of(const Area& area) const {
  const Block& block = *profile_.unit_at(area.unit_offset).block_at(area.span.table, area.span.first);
  return std::lcm(block.read_group, block.write_group);
}

std::pair<Span, Values> WatchedRegisters::first_values(const RegisterChange& change) const {
  const Area& area = areas_[change.area];
  const unsigned group = group_of(area);
  const unsigned offset =
      static_cast<unsigned>(change.span.first.value - area.span.first.value) / group * group;
  const unsigned end =
      std::min((change.span.end() - area.span.first.value + group - 1) / group * group, area.span.count);
  return {area.span.part(offset, end - offset), part_of(area.first, offset, end - offset)};
}

std::vector<std::pair<Span, Values>> WatchedRegisters::first_values(bool only_doubtful) const {
  std::vector<std::pair<Span, Values>> runs;
  for (const Area& area : areas_) {
    if (area.unit_offset != 0 || !can_be_put_back(profile_, area.span.table, area.span.first)) continue;
    const unsigned group = group_of(area);
    for (unsigned offset = 0; offset + group <= area.span.count; offset += group) {
      const auto first = area.first.begin() + offset;
      if (std::count(area.states.begin() + offset, area.states.begin() + offset + group, State::watched) !=
              group ||
          (only_doubtful ? area.was_read && std::equal(first, first + group, area.latest.begin() + offset)
                         : !movers_near(area, offset).empty()))
        continue;
      const Span span = area.span.part(offset, group);
      if (runs.empty() || runs.back().first.table != span.table ||
          runs.back().first.end() != span.first.value)
        runs.push_back({span.part(0, 0), {}});
      runs.back().first.count += group;
      runs.back().second.insert(runs.back().second.end(), first, first + group);
    }
  }
  return runs;
}

std::vector<RegisterChange> WatchedRegisters::differences() const {
  std::vector<RegisterChange> changes;
  for (std::size_t index = 0; index < areas_.size(); ++index) {
    if (areas_[index].was_read)
      std::ranges::move(compare(index, areas_[index].first), std::back_inserter(changes));
  }
  return changes;
}

std::vector<std::string> WatchedRegisters::unread() const {
  std::vector<std::string> names;
  for (const Area& area : areas_) {
    if (!area.was_read) names.push_back(name_of(area.unit_offset, area.span));
  }
  return names;
}

std::string WatchedRegisters::name_of(unsigned unit_offset, Span span) const {
  std::string name = mbconform::describe(span);
  if (unit_offset != 0)
    name +=
        " of the unit " + std::ranges::find(profile_.further_units, unit_offset, &FurtherUnit::offset)->name;
  const Register* row = profile_.unit_at(unit_offset).register_at(span.first, span.table);
  return row != nullptr && !row->bits && span.end() <= row->span.end()
             ? fmt::format("{} ({})", name, row->name)
             : name;
}

std::string WatchedRegisters::describe(const RegisterChange& change, const Values& words) const {
  const Register* row = number_row(profile_.unit_at(change.unit_offset), change.span);
  if (row == nullptr || size_of(row->type) != words.size())
    return words[0] < 10 ? std::to_string(words[0]) : fmt::format("{0} (0x{0:04X})", words[0]);
  const double number = number_in(*row, words);
  const std::string amount = row->type == DataType::float32
                                 ? fmt::format("{}", static_cast<float>(number / row->scale))
                                 : fmt::format("{:.15g}", number / row->scale);
  return fmt::format("{}{}{}{}", amount, row->unit.empty() ? "" : " ", row->unit,
                     row->scale == 1 ? "" : fmt::format(" (raw {})", number));
}

bool WatchedRegisters::can_put_back(const RegisterChange& change) const {
  return change.unit_offset == 0 && can_be_put_back(profile_, change.span.table, change.span.first);
}

bool WatchedRegisters::looks_like_counter(const RegisterChange& change) const {
  constexpr double largest_step = 16;
  constexpr double few_values = 255;
  const Profile& unit = profile_.unit_at(change.unit_offset);
  if (holds_bits(change.span.table) || unit.block_at(change.span.table, change.span.first)->scratch)
    return false;
  const Register* row = number_row(unit, change.span);
  if (row != nullptr && (!row->values.empty() || row->range.max.value_or(few_values + 1) <= few_values))
    return false;
  const bool is_whole = row != nullptr && size_of(row->type) == change.span.count;
  const double step = is_whole ? number_in(*row, change.now) - number_in(*row, change.was)
                               : low_word(unsigned{change.now[0]} - change.was[0]);
  return step > 0 && step <= largest_step;
}

}  // namespace mbconform

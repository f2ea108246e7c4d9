#include "suites/mapped/log_watch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "harness/api/modbus.hpp"
#include "harness/api/text.hpp"
#include "suites/kit/spans.hpp"
#include "suites/mapped/items.hpp"
#include "suites/mapped/triggers.hpp"

namespace mbconform::mapped {
namespace {

/// More entries than this between two looks are a wrong count, and not a busy device.
constexpr unsigned most_at_once = 16;

std::string show_record(const Values& record) {
  return describe(Table::holding, record);
}

}  // namespace

std::uint32_t read_total(Device& device, const Behaviours::RegisterLog& log) {
  std::uint32_t total = 0;
  for (const std::uint16_t word : device.read(log.total.value())) total = total << 16U | word;
  return total;
}

LogWatch::LogWatch(Device& device, Behaviours::RegisterLog log, bool entries_differ)
    : device_(device), log_(std::move(log)), entries_differ_(entries_differ), state_(read_whole()) {
  using Order = Behaviours::SlotOrder;
  const unsigned records = log_.records;
  const std::uint32_t total = state_.total.value_or(0);
  has_entry_ = total > 0;
  if (state_.pointer) {
    // An empty ring has no newest entry to point at.
    if (*state_.pointer >= records && has_entry_)
      fail(fmt::format("the pointer is {}, but the last slot is {}", *state_.pointer, records - 1));
    if (*state_.pointer < records) layouts_.push_back({Kind::ring, *state_.pointer});
    if (!has_entry_) layouts_.push_back({Kind::ring, records - 1});
  } else if (log_.order != Order::newest_first) {
    // A total of one register may have wrapped any number of times, each of which shifts it against the
    // slots.
    const unsigned step = log_.order == Order::either ? 1 : std::gcd(records, 0x10000U);
    for (unsigned shift = 0; shift < records; shift += step)
      layouts_.push_back({Kind::ring, (total % records + records - 1 + shift) % records});
    if (log_.order == Order::ring && log_.total.value().count == 2) {
      // A total of two registers has wrapped once at most.
      layouts_.resize(1);
      const auto shift = static_cast<unsigned>((std::uint64_t{1} << 32U) % records);
      if (shift != 0) layouts_.push_back({Kind::ring, (layouts_.front().newest + shift) % records, true});
    }
  }
  if (log_.order != Order::ring) layouts_.push_back({Kind::newest_first, 0});
  if (log_.order == Order::either) {
    layouts_.push_back({Kind::newest_last, records - 1});
    if (total > 0 && total < records) layouts_.push_back({Kind::newest_last, total - 1});
  }
}

LogState LogWatch::read_counters() const {
  LogState state;
  if (log_.total) state.total = read_total(device_, log_);
  if (log_.pointer) state.pointer = read_word(device_, *log_.pointer);
  return state;
}

LogState LogWatch::read_whole() const {
  for (int tries = 0; tries < 3; ++tries) {
    LogState state = read_counters();
    const Values words = device_.read(log_.slots());
    for (unsigned index = 0; index < log_.records; ++index)
      state.slots.push_back(kit::values_at(log_.slot(index), log_.slots(), words));
    const LogState again = read_counters();
    if (again.total == state.total && again.pointer == state.pointer) return state;
  }
  inconclusive("the log keeps changing while it is read; test the device where nothing raises events");
}

unsigned LogWatch::entries_between(const LogState& before, const LogState& after) const {
  if (log_.total) {
    const std::uint32_t made = after.total.value() - before.total.value();
    return log_.total->count == 1 ? low_word(made) : made;
  }
  if (log_.pointer)
    return has_entry_ ? (after.pointer.value() + log_.records - before.pointer.value()) % log_.records : 1;
  for (unsigned shift = 1; shift < std::min(log_.records, 4U); ++shift) {
    if (std::equal(after.slots.begin() + shift, after.slots.end(), before.slots.begin())) return shift;
  }
  return 1;
}

LogWatch::Layout LogWatch::advanced(Layout layout, unsigned entries) const {
  if (layout.kind == Kind::ring) layout.newest = (layout.newest + entries) % log_.records;
  if (layout.kind == Kind::newest_last) layout.newest = std::min(layout.newest + entries, log_.records - 1);
  return layout;
}

unsigned LogWatch::next_slot() const {
  return advanced(layouts_.front(), 1).newest;
}

std::string LogWatch::mismatch(Layout layout, const LogState& after) const {
  const unsigned newest = advanced(layout, 1).newest;
  if (after.pointer && *after.pointer != newest)
    return fmt::format("expected the pointer to name slot {}, got {}", newest, *after.pointer);
  const bool moves_down = layout.kind == Kind::newest_last && layout.newest == newest;
  for (unsigned slot = 0; slot < log_.records; ++slot) {
    if (slot == newest) continue;
    const unsigned source = layout.kind == Kind::newest_first ? slot - 1 : moves_down ? slot + 1 : slot;
    if (after.slots[slot] != state_.slots[source]) {
      return fmt::format("the new entry belongs in slot {}, so slot {} should hold {}, but it holds {}",
                         newest, slot, show_record(state_.slots[source]), show_record(after.slots[slot]));
    }
  }
  const Values& entry = after.slots[newest];
  const Values& previous = state_.slots[layout.newest];
  if (log_.sequence && has_entry_ && entry[*log_.sequence] != low_word(previous[*log_.sequence] + 1U)) {
    return fmt::format("expected the new entry in slot {} to have the sequence number {}, got {}", newest,
                       low_word(previous[*log_.sequence] + 1U), entry[*log_.sequence]);
  }
  if (entries_differ_ && (entry == previous || entry == state_.slots[newest]))
    return fmt::format("slot {} shows no new entry: it holds {}", newest, show_record(entry));
  return {};
}

void LogWatch::keep_fitting(const std::function<std::string(Layout)>& mismatch_of) {
  const std::string likeliest = mismatch_of(layouts_.front());
  std::erase_if(layouts_, [&](Layout layout) { return !mismatch_of(layout).empty(); });
  if (layouts_.empty())
    fail(log_.order == Behaviours::SlotOrder::either
             ? "the log matches no known order of its slots; in the most likely order, " + likeliest
             : likeliest);
}

unsigned LogWatch::follow(bool read_slots) {
  const bool has_counter = log_.total || log_.pointer;
  LogState after;
  const bool has_shown = comes_true(device_, [&] {
    after = has_counter ? read_counters() : read_whole();
    if (log_.total) return after.total != state_.total;
    return log_.pointer ? after.pointer != state_.pointer : after.slots != state_.slots;
  });
  if (!has_shown && (log_.total || (log_.pointer && has_entry_))) {
    fail(fmt::format("{} after an entry was triggered, the {} is still {}",
                     format_duration(update_time(device_)), log_.total ? "total" : "pointer",
                     log_.total ? after.total.value() : after.pointer.value()));
  }
  if (has_counter && read_slots) after = read_whole();
  const unsigned made = entries_between(state_, after);
  if (made == 0 || made > most_at_once) {
    fail(fmt::format("one entry changed the {} from {} to {}", log_.total ? "total" : "pointer",
                     state_.total.value_or(state_.pointer.value_or(0)),
                     after.total.value_or(after.pointer.value_or(0))));
  }
  if (made == 1 && !state_.slots.empty() && !after.slots.empty()) {
    keep_fitting([&](Layout layout) { return mismatch(layout, after); });
    has_seen_change_ = has_seen_change_ || after.slots != state_.slots;
  }
  for (Layout& layout : layouts_) layout = advanced(layout, made);
  state_ = std::move(after);
  has_entry_ = true;
  return made;
}

unsigned LogWatch::judge_sequence() {
  const unsigned entries = std::min(state_.total.value(), log_.records);
  keep_fitting([&](Layout layout) {
    const auto slot_of = [&](unsigned age) {
      return layout.kind == Kind::newest_first ? age : (layout.newest + log_.records - age) % log_.records;
    };
    for (unsigned age = 1; age < entries; ++age) {
      const std::uint16_t newer = state_.slots[slot_of(age - 1)][log_.sequence.value()];
      const std::uint16_t older = state_.slots[slot_of(age)][log_.sequence.value()];
      if (low_word(older + 1U) != newer) {
        return fmt::format("slot {} has the sequence number {}, but the entry before it, in slot {}, has {}",
                           slot_of(age - 1), newer, slot_of(age), older);
      }
    }
    return std::string{};
  });
  return entries;
}

void LogWatch::note_layout() const {
  if (layouts_.front().has_wrapped) device_.note_reading("the log's total", "has wrapped around");
  const Kind kind = layouts_.front().kind;
  if (log_.order != Behaviours::SlotOrder::either || layouts_.back().kind != kind) return;
  device_.note_reading("the order of the log's slots", kind == Kind::ring           ? "a ring"
                                                       : kind == Kind::newest_first ? "newest first"
                                                                                    : "newest last");
}

}  // namespace mbconform::mapped

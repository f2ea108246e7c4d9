#pragma once

#include "harness/profile/profile.hpp"

// Describes a device's logs, queues, commands, sessions and setting groups as data. See docs/register-
// maps.md.

namespace mbconform {

/// What sets something off: one write, or else a rig action.
struct Trigger {
  /// Nothing for a rig action.
  std::optional<Span> written;
  Values values;
  /// For a setting that must change to count: these are written whenever it already holds `values`.
  std::optional<Values> other_values;
  std::string action;
  /// Names the rig's password that is written in place of `values`. Those are then the factory's password, or
  /// empty if the profile has none.
  std::string password;
  /// Two letters in a register, and not a number.
  bool is_text = false;

  /// What is written with this password. Throws InputError, whose message does not hold the password.
  Values values_for(const std::string& secret) const;
};

struct Behaviours {
  /// Copies of the same settings, of which a selector puts one into effect.
  struct SettingGroups {
    std::string name;
    Span first;
    unsigned count = 2;
    /// From the start of one group to that of the next.
    unsigned stride = 0;
    /// A holding register, with `first_number` for the first group.
    std::optional<WireAddress> selector;
    unsigned first_number = 0;

    Span group(unsigned index) const { return first.part(index * stride, first.count); }
  };

  /// `ring`: entry n, counted from 1, is in slot (n - 1) % records. `either`: the manual does not say.
  enum class SlotOrder : std::uint8_t { ring, newest_first, either };

  /// Records in consecutive holding registers, where a new one replaces the oldest.
  struct RegisterLog {
    std::string name;
    SlotOrder order{};
    WireAddress first;
    unsigned records = 2;
    unsigned record_size = 1;
    /// Counts every entry ever made, and wraps: one register, or two with the high word first.
    std::optional<Span> total;
    /// Of a ring: holds the slot of the newest entry, counted from 0.
    std::optional<WireAddress> pointer;
    /// The offset within a record of a register that is one more than in the entry before.
    std::optional<unsigned> sequence;
    /// Makes exactly one entry.
    std::optional<Trigger> raise;

    Span slot(unsigned index) const { return {Table::holding, first + index * record_size, record_size}; }
    Span slots() const { return {Table::holding, first, records * record_size}; }
  };

  enum class Overflow : std::uint8_t { either, drops_oldest, drops_newest };

  /// Entries that are read one at a time, the oldest first.
  struct Queue {
    std::string name;
    /// Holds the number of unread entries.
    WireAddress count;
    unsigned capacity = 1;
    /// Shows the oldest unread entry.
    Span head;
    std::optional<unsigned> sequence;
    Overflow overflow{};
    /// A write that drops the oldest entry.
    Trigger advance;
    std::optional<Trigger> raise;
  };

  /// A write after which a status register is busy, and then holds a result.
  struct StatusCommand {
    std::string name;
    Trigger start;
    WireAddress status;
    Values busy;
    /// The results that mean success.
    Values done;
    Duration within{};
  };

  /// A session or lock that lapses unless it is renewed.
  struct TimedSession {
    std::string name;
    Duration timeout{};
    /// How far the device's timer may be off, either way.
    Duration tolerance{};
    /// Holds `closed` while no session is open, and anything else while one is.
    WireAddress state;
    std::uint16_t closed = 0;
    Trigger open;
    std::optional<Trigger> renew;
    std::optional<Trigger> close;
  };

  /// The writes after which the blocks that name it can be written.
  struct Unlock {
    std::string name;
    std::vector<Trigger> steps;
    /// After the last step.
    Duration wait{};
    /// Nothing if the device stays unlocked.
    std::optional<Duration> lasts;
    std::optional<Trigger> close;
  };

  std::vector<SettingGroups> setting_groups;
  std::vector<RegisterLog> logs;
  std::vector<Queue> queues;
  std::vector<StatusCommand> commands;
  std::vector<TimedSession> sessions;

  /// The codes that refuse a setting outside its range. Empty: the value is only promised not to be stored.
  std::vector<ExceptionCode> out_of_range_codes;
  /// The codes that refuse a read, or a write, of part of a group. Empty: any of 01 to 04.
  std::vector<ExceptionCode> partial_read_codes;
  std::vector<ExceptionCode> partial_write_codes;
  /// Addresses outside the blocks about which nothing is promised, not even a refusal.
  std::vector<Span> unspecified;
  /// The only items that a broadcast is promised to write. Nothing: every writable one.
  std::optional<std::vector<Span>> broadcast_items;
  /// The only baud rate at which the response time is promised.
  std::optional<unsigned> response_baud;
  /// With one for each session that a block names.
  std::vector<Unlock> unlocks;

  bool is_unspecified(Table table, WireAddress address) const;
  bool takes_broadcast(Span span) const;
  /// Whether a write to this item is one of the triggers above.
  bool is_trigger(Table table, WireAddress address) const;
  /// The triggers that write a password.
  std::vector<const Trigger*> with_passwords() const;
};

/// The request that writes `values` for a trigger. The loader has checked that there is one.
Bytes trigger_request(const Profile& profile, const Trigger& trigger, const Values& values);

/// An empty one if the profile describes none.
const Behaviours& behaviours_of(const Profile& profile);

}  // namespace mbconform

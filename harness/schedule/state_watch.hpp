#pragma once

#include "harness/safety/watched_registers.hpp"
#include "harness/schedule/plan.hpp"

// Knows how a device was before the first write, finds what differs, and puts that back. It blames no case.

namespace mbconform {

struct Change {
  std::string what;
  std::string was;
  std::string now;
  /// Changes that one narrow look reads together have the same.
  std::size_t area = 0;
  bool can_put_back = false;
  /// It did not move as a counter would.
  bool should_stay = false;
  /// Nothing for a family's setting.
  std::optional<RegisterChange> registers;
};
using Changes = std::vector<Change>;

/// Lets time pass until a moment.
using Idle = std::function<void(Instant)>;

class StateWatch {
 public:
  /// `on_note` hears what cannot be watched.
  StateWatch(const DevicePlan& plan, StateRestorer& restorer, Notify on_note);

  /// Reads everything twice, and journals what stays.
  void begin(Session& session, const Idle& idle);
  /// In place of begin, takes the first values from the journal.
  void resume();
  /// Whether there is anything that a look could find.
  bool has_settings() const;
  /// The first values of the family's sources, by name.
  const std::map<std::string, std::string>& as_found() const { return as_found_; }

  /// Leaves out `written`, and what the journal has yet to put back.
  Changes look_at_registers(Session& session, Look look, std::set<Span> written = {});
  Changes look_at_family_settings(Session& session, Look look);
  Changes look(Session& session, Look look);

  /// Whether the device has refused its old value.
  bool is_pending(const Change& change) const;

  /// Narrow looks cover it from now on.
  void focus(const Change& change);
  /// Tries once. What cannot be put back is accepted.
  void put_back(Session& session, const Changes& changes);
  /// Later looks compare with the new value. It is put back at the end, if it can be.
  void accept(const Change& change);
  /// It is neither compared nor put back from now on, and is reported with this reason if it stays changed.
  void release(const Change& change, std::string why);
  /// It moves by itself.
  void dismiss(const Change& change);
  /// Journals the clocks, for a case that is about to cut the power.
  void keep_clocks(Session& session);

  /// Puts back what differs, until a wide look after the device has settled finds nothing, or it has tried
  /// three times. Returns the names of what it has tried.
  std::set<std::string> put_all_back(Session& session, const Idle& idle);
  /// After a wide look: ends the journal if everything was seen to be back. Returns the names of what was
  /// not.
  std::vector<std::string> close_journal();
  /// After a wide look, with what matters most first. `last_operating_case` is empty if no case has operated
  /// the device.
  std::vector<LeftChange> left_changed(Session& session, const std::string& last_operating_case);

 private:
  struct Item {
    StateValue first;
    std::string expected;
    std::string latest;
    bool is_released = false;
  };
  struct Source {
    StateSource source;
    std::vector<Item> items;
    bool is_in_focus = false;
    bool was_read = true;
  };

  /// Nothing if it fails, and then `trouble` says why.
  std::optional<std::vector<StateValue>> read(Session& session, const StateSource& source,
                                              std::string* trouble = nullptr);
  Item& item_of(const Change& change);
  Change change_of(RegisterChange change) const;
  void run_step(Session& session, const UndoStep& step, const std::string& what);
  void journal(bool only_doubtful);
  void add_differences(Session& session, Source& source, const std::string& why,
                       std::vector<LeftChange>& left);

  const DevicePlan& plan_;
  StateRestorer& restorer_;
  Notify on_note_;
  std::vector<Source> sources_;
  std::optional<WatchedRegisters> registers_;
  std::map<std::string, std::string> as_found_;
  /// Why an item is left changed, by its name.
  std::map<std::string, std::string> reasons_;
};

}  // namespace mbconform

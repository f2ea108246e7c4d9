#pragma once

#include "harness/conversation/session.hpp"
#include "harness/safety/journal.hpp"

// Remembers every register and coil that can be read and written, and finds those that have changed.

namespace mbconform {

/// A narrow look reads only the areas in which something has changed before.
enum class Look : std::uint8_t { narrow, wide };

/// One value: a number of the register map, or else one register or coil.
struct RegisterChange {
  /// The area is what one request reads.
  std::size_t area = 0;
  unsigned unit_offset = 0;
  Span span;
  Values was;
  Values now;
};

class WatchedRegisters {
 public:
  /// A family that watches its own settings takes the staged blocks.
  WatchedRegisters(const Profile& profile, bool includes_staged);
  /// With the values of a run that was killed.
  WatchedRegisters(const Profile& profile, const Journal& journal);

  bool empty() const { return areas_.empty(); }
  /// Returns what the device does not serve, which is then not watched.
  std::vector<std::string> read_first(Session& session);
  /// Reads again. What has moved since read_first moves by itself.
  void learn(Session& session);
  /// Leaves out what overlaps `ignored`, in the first unit.
  std::vector<RegisterChange> look(Session& session, Look look, const std::set<Span>& ignored);

  /// Narrow looks read its area from now on.
  void focus(const RegisterChange& change) { areas_[change.area].is_in_focus = true; }
  /// Later looks compare with the new value.
  void accept(const RegisterChange& change);
  /// Later looks compare with the first values again.
  void expect_first();
  /// Looks leave it out, and only `differences` has it.
  void release(const RegisterChange& change) { set_state(change, State::released); }
  /// It moves by itself.
  void dismiss(const RegisterChange& change) { set_state(change, State::moves); }

  /// The first values of the whole groups that the change touches.
  std::pair<Span, Values> first_values(const RegisterChange& change) const;
  /// Of all that `restore` may put back, which leaves out what may be the minutes of a clock. With
  /// `only_doubtful`, of all that was not last seen at its first value.
  std::vector<std::pair<Span, Values>> first_values(bool only_doubtful) const;
  /// Between the first values and those that were last seen.
  std::vector<RegisterChange> differences() const;
  /// What the last look could not read.
  std::vector<std::string> unread() const;

  /// "holding 12 (pickup)"
  std::string name_of(unsigned unit_offset, Span span) const;
  /// "8.7 A (raw 87)"
  std::string describe(const RegisterChange& change, const Values& words) const;
  bool can_put_back(const RegisterChange& change) const;
  /// A small step up, in an item that the profile does not show to be a setting with few values.
  bool looks_like_counter(const RegisterChange& change) const;

 private:
  enum class State : std::uint8_t { watched, released, moves };
  struct Area {
    unsigned unit_offset = 0;
    Span span;
    Values first;
    Values expected;
    Values latest;
    std::vector<State> states;
    bool is_in_focus = false;
    bool was_read = true;
    Instant read_at;

    void start_from(const Values& values);
  };

  void add_areas(unsigned unit_offset, const Block& block);
  void set_state(const RegisterChange& change, State state);
  std::vector<RegisterChange> compare(std::size_t index, const Values& old) const;
  /// `before` is what the area held at the look before, `elapsed` ago.
  bool is_carry(const RegisterChange& change, const Values& before, Duration elapsed) const;
  /// The items of the area that move by themselves, and may be parts of one value with this one.
  std::vector<unsigned> movers_near(const Area& area, unsigned offset) const;
  unsigned group_of(const Area& area) const;

  const Profile& profile_;
  std::vector<Area> areas_;
};

}  // namespace mbconform

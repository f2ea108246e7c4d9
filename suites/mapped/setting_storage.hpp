#pragma once

#include "harness/api/device.hpp"
#include "suites/mapped/items.hpp"

// Settings that need not read back exactly as they were written: floats behind integers, and words of flags.

namespace mbconform::mapped {

/// How a family's firmware keeps its settings, where the manual says so.
struct SettingStorage {
  /// A scaled integer on the wire, and a single-precision number inside, which may be rounded or cut off.
  bool (*is_float)(const Register&) = [](const Register&) { return false; };
  /// The number, without its scale, is a set of flags. Those that mean nothing may be dropped or refused.
  bool (*is_flags)(const Register&) = [](const Register&) { return false; };

  /// Whether the raw value `written` may read back as `found`.
  bool may_read_as(const Register& row, double written, double found) const;
  /// The bound of the item's range that may read back as `found`, although that is out of range.
  std::optional<double> bound_behind(const Item& item, double found) const;
  /// The floats that lie wholly in `span`.
  std::vector<Item> floats_in(const Profile& profile, Span span) const;

  /// Journals what the floats in `span` show. Writing that back could leave them a step lower each time.
  void keep_floats(Device& device, Span span, const Values& words) const;
  /// `words` of `span`, with each float that shows a bound as out of range put at that bound.
  Values as_writable(const Profile& profile, Span span, Values words) const;
  /// `written`, with the words of `found` for each float that may read back so.
  Values as_read_back(const Profile& profile, Span span, Values written, const Values& found) const;
  /// Whether the step is one of keep_floats. If so, it has been carried out.
  bool undo_step(Device& device, const UndoStep& step) const;
};

// For note_reading.
inline constexpr std::string_view float_question = "a setting that is kept as a float";
inline constexpr std::string_view float_answer = "may read back with another last digit";

}  // namespace mbconform::mapped

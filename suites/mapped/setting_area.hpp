#pragma once

#include "harness/api/device.hpp"
#include "suites/mapped/setting_storage.hpp"

// Changing settings, checking what they hold, and putting them back.

namespace mbconform::mapped {

/// Settings that a case changes. It journals them, and knows what each should hold.
class SettingArea {
 public:
  /// `span` lies in blocks of settings.
  SettingArea(Device& device, Span span, SettingStorage storage = {});

  /// What the item held when the case began.
  double original(const Item& item) const;
  /// Whether the device can be expected to take that value again. If not, the item must be left alone.
  bool can_put_back(const Item& item) const;

  /// The write is served, the item reads back, and its neighbours stay as they are.
  void expect_taken(Function function, const Item& item, double number);
  /// The write is refused with a code that the profile states, and changes nothing. Where it states none, the
  /// value may also be ignored or clamped. The request starts with `lead` items that keep their values.
  void expect_kept_out(Function function, const Item& item, double number, unsigned lead = 0);
  /// Whether the device takes the value, for a range that a manual leaves open.
  bool is_taken(Function function, const Item& item, double number);
  /// Writes a value to each of the items, several in a request, and judges nothing. Returns whether any
  /// changed.
  bool offer_all(const std::vector<std::pair<Item, double>>& numbers);
  /// As put_back, for all that differs.
  void put_all_back();
  /// Reads the whole area, which nothing but this object's writes may have changed.
  void expect_undisturbed(const Exchange& cause);
  /// Without waiting for the clean-up, so that a setting is at its bound for as short a time as can be.
  void put_back(Function function, const Item& item);

  const Exchange& last_write() const { return last_write_; }
  /// What the device did with illegal values: "refuses", "ignores", "clamps".
  const std::set<std::string>& reactions() const { return reactions_; }

 private:
  void write(Function function, const Item& item, double number, unsigned lead);
  void write_differences(const Values& wanted);
  /// Sends the write, and remembers that the floats in it may now show other last digits.
  Exchange send(Function function, Span span, const Values& values);
  /// Reads `span` into `held_`. A float that was written since its last read may differ from `wanted` by its
  /// precision, and is then changed there.
  void read(Span span, Values& wanted);
  /// As read, for the item and its neighbours. Returns their span.
  Span read_around(const Item& item, Values& wanted);
  /// Whether the last write, of flags that the item did not have, was refused or lost only such flags.
  bool has_declined_flags(const Item& item, double number);
  /// Whether the item shows a value out of range only because its bound reads back so.
  bool shows_bound(Function function, const Item& item);
  double held(const Item& item) const;
  void note_once(std::string_view question, std::string_view answer);
  void set(Values& values, Span span, const Values& words) const;

  Device& device_;
  Span span_;
  SettingStorage storage_;
  Values original_;
  Values held_;
  std::set<WireAddress> unread_floats_;
  std::set<std::string> noted_;
  Exchange last_write_;
  std::set<std::string> reactions_;
};

/// The settings within `span` that may be written, in the order of their addresses.
std::vector<Item> settings_within(const Profile& profile, Span span);
/// The first of the functions 05, 06, 15 and 16 that can write the item.
std::optional<Function> function_for(const Profile& profile, const Item& item);
/// Of writing anywhere in `span`.
Effect write_effects(const Profile& profile, Span span);

}  // namespace mbconform::mapped

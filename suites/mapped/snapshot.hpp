#pragma once

#include "harness/runner/device.hpp"
#include "suites/mapped/items.hpp"

namespace mbconform::mapped {

/// The values of many items, read with few requests. No request ends within an item, so a live value is not
/// torn.
class Snapshot {
 public:
  /// The items are in the order of their addresses.
  Snapshot(Device& device, const std::vector<Item>& items);

  Values words(Span span) const;
  double number(const Item& item) const { return number_in(*item.row, words(item.span)); }

 private:
  std::vector<std::pair<Span, Values>> reads_;
};

}  // namespace mbconform::mapped

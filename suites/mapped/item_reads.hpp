#pragma once

#include "harness/api/device.hpp"
#include "suites/kit/snapshot.hpp"
#include "suites/mapped/items.hpp"

// Reading many items of a register map with few requests.

namespace mbconform::mapped {

/// The items are in the order of their addresses. No request ends within an item, so that all the words of a
/// changing value are read at one moment.
kit::Snapshot read_items(Device& device, const std::vector<Item>& items);

inline double number_of(const Item& item, const kit::Snapshot& snapshot) {
  return number_in(*item.row, snapshot.words(item.span));
}

}  // namespace mbconform::mapped

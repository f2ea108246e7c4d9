#pragma once

#include <span>
#include <vector>

// A list that is filled and emptied many times, and keeps its items so that their buffers are used again. A
// run adds an item for each byte that a UART hands over, and would otherwise spend a third of its time
// allocating.

namespace mbconform {

template <class Item>
class ReusedList {
 public:
  /// A copy of `item`, in the buffers of an earlier one.
  Item& add(const Item& item) {
    if (size_ == items_.size()) items_.emplace_back();
    return items_[size_++] = item;
  }
  void clear() { size_ = 0; }

  std::span<Item> items() { return std::span{items_}.first(size_); }
  /// Null if there is none.
  Item* last() { return size_ == 0 ? nullptr : &items_[size_ - 1]; }

 private:
  std::vector<Item> items_;
  std::size_t size_ = 0;
};

}  // namespace mbconform

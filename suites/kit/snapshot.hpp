#pragma once

#include <utility>
#include <vector>

#include "harness/api/modbus.hpp"

// Keeps the values that were read from a device, so that many items can be judged from few requests.

namespace mbconform::kit {

class Snapshot {
 public:
  void add(Span span, Values values) { reads_.emplace_back(span, std::move(values)); }
  /// Whether one read covers all of `span`. Parts of two reads are never joined: the value may have changed
  /// between them.
  bool has(Span span) const;
  /// From the first read that covers `span`.
  Values words(Span span) const;

 private:
  std::vector<std::pair<Span, Values>> reads_;
};

}  // namespace mbconform::kit

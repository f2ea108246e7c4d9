#include "suites/kit/snapshot.hpp"

#include <algorithm>

#include "harness/api/outcome.hpp"
#include "suites/kit/spans.hpp"

namespace mbconform::kit {

bool Snapshot::has(Span span) const {
  return std::ranges::any_of(reads_, [&](const auto& read) { return contains(read.first, span); });
}

Values Snapshot::words(Span span) const {
  for (const auto& [read, values] : reads_) {
    if (contains(read, span)) return values_at(span, read, values);
  }
  rig_error("internal error: the case uses a value that it has not read; please report this");
}

}  // namespace mbconform::kit

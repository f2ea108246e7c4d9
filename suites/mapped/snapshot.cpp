#include "suites/mapped/snapshot.hpp"

#include <algorithm>

namespace mbconform::mapped {

Snapshot::Snapshot(Device& device, const std::vector<Item>& items) {
  const Profile& profile = device.profile();
  for (const Item& item : items) {
    const Span span = whole_groups(profile, item.span, &Block::read_group);
    if (!reads_.empty()) {
      Span& last = reads_.back().first;
      const Span both = last.part(0, std::max(last.end(), span.end()) - last.first.value);
      const bool adjoins =
          last.table == span.table && last.first <= span.first && span.first.value <= last.end();
      if (adjoins && readable_parts(profile, both).size() == 1) {
        last = both;
        continue;
      }
    }
    reads_.emplace_back(span, Values{});
  }
  for (auto& [span, values] : reads_) values = device.read(span);
}

Values Snapshot::words(Span span) const {
  for (const auto& [read, values] : reads_) {
    if (contains(read, span)) return values_at(span, read, values);
  }
  rig_error("the case judges an item that it has not read");
}

}  // namespace mbconform::mapped

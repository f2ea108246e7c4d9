#include "suites/mapped/item_reads.hpp"

#include <algorithm>

namespace mbconform::mapped {

kit::Snapshot read_items(Device& device, const std::vector<Item>& items) {
  const Profile& profile = device.profile();
  std::vector<Span> reads;
  for (const Item& item : items) {
    const Span span = whole_groups(profile, item.span, &Block::read_group);
    if (!reads.empty()) {
      Span& last = reads.back();
      const Span both = last.part(0, std::max(last.end(), span.end()) - last.first.value);
      const bool adjoins =
          last.table == span.table && last.first <= span.first && span.first.value <= last.end();
      if (adjoins && readable_parts(profile, both).size() == 1) {
        last = both;
        continue;
      }
    }
    reads.push_back(span);
  }
  kit::Snapshot snapshot;
  for (const Span span : reads) snapshot.add(span, device.read(span));
  return snapshot;
}

}  // namespace mbconform::mapped

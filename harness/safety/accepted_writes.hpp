#pragma once

#include <deque>
#include <map>
#include <optional>

#include "harness/modbus/reach.hpp"

// What the device has accepted in this case, to tell a value that is still to show from a wrong one.

namespace mbconform {

class AcceptedWrites {
 public:
  void note_write(ByteView pdu);
  void note_read(Span span, Values values);

  /// `values` after the writes.
  Values after(Span span, Values values) const;
  /// Whether each item that a write has changed since it was last read still shows its old value.
  bool is_outdated(Span span, const Values& values) const;

 private:
  using Item = std::pair<Table, WireAddress>;

  std::optional<std::uint16_t> last_read(Item item) const;

  std::deque<Bytes> writes_;
  /// The newest comes first.
  std::deque<std::pair<Span, Values>> reads_;
  /// With their old values.
  std::map<Item, std::uint16_t> changed_;
};

}  // namespace mbconform

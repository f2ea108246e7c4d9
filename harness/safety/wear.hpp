#pragma once

#include <map>

#include "harness/profile/profile.hpp"
#include "harness/result/run_result.hpp"

// Counts the writes to each item of a device, whose memory takes only so many.

namespace mbconform {

/// An item is a register, a coil, a file record, or a command that stores values. Units go by their offset
/// from the device's first address.
class Wear {
 public:
  Wear(const Profile& profile, std::optional<unsigned> cap) : profile_(profile), cap_(cap) {}

  /// For a request that the device has carried out, or may have.
  void count(unsigned unit_offset, ByteView pdu);
  /// Names an item of the request that has no room for this write and for the one that puts it back.
  std::optional<std::string> item_without_room(unsigned unit_offset, ByteView pdu) const;
  /// Whether one more write of the first unit's item would leave no room for another.
  bool is_near_cap(Table table, WireAddress address) const;
  std::optional<unsigned> cap() const { return cap_; }
  std::optional<MostWritten> most_written() const;

 private:
  enum class Kind : std::uint8_t { coils, holding, file, command };
  /// A table, one file, or the commands, of one unit.
  struct Area {
    unsigned unit_offset = 0;
    Kind kind{};
    std::uint16_t file = 0;

    auto operator<=>(const Area&) const = default;
  };
  struct Items {
    Area area;
    unsigned first = 0;
    unsigned count = 1;
  };

  std::vector<Items> items_of(unsigned unit_offset, ByteView pdu) const;
  bool lacks_room(const Area& area, unsigned item) const;
  std::string describe(const Area& area, unsigned item) const;

  const Profile& profile_;
  std::optional<unsigned> cap_;
  std::map<Area, std::map<unsigned, std::uint64_t>> counts_;
};

}  // namespace mbconform

#pragma once

#include <array>
#include <unordered_map>

#include "harness/sim/faults/active_fault.hpp"

// The contents of a simulated device's tables and files.

namespace mbconform::sim {

/// It checks no address: every item exists here.
class Memory {
 public:
  explicit Memory(const Profile& profile) : profile_(profile) {}

  Values read(Span span, ActiveFault fault) {
    return load(area_of(span.table), span.first, span.count, fault);
  }
  Values read(RecordSpan span, ActiveFault fault) {
    return load(area_of(span), WireAddress{span.first}, span.count, fault);
  }
  void write(Table table, WireAddress first, Values values, ActiveFault fault) {
    store(area_of(table), first, std::move(values), fault);
  }
  void write(RecordSpan span, Values values, ActiveFault fault) {
    store(area_of(span), WireAddress{span.first}, std::move(values), fault);
  }

 private:
  /// A table, or a file: files are numbered after the tables.
  enum class Area : std::uint32_t {};
  static constexpr std::uint32_t first_file_area = std::size(all_tables);
  static Area area_of(Table table) { return Area{static_cast<std::uint32_t>(table)}; }
  static Area area_of(RecordSpan span) { return Area{first_file_area + span.file}; }

  /// Pages are filled at first use, so that a new device costs next to nothing.
  static constexpr unsigned page_size = 64;
  using Page = std::array<std::uint16_t, page_size>;

  Values load(Area area, WireAddress first, unsigned count, ActiveFault fault);
  void store(Area area, WireAddress first, Values values, ActiveFault fault);
  std::uint16_t& cell(Area area, WireAddress address, ActiveFault fault);
  WireAddress aliased(Table table, WireAddress address) const;
  std::uint16_t initial_value(Area area, WireAddress address) const;

  const Profile& profile_;
  std::unordered_map<std::uint32_t, Page> pages_;
};

}  // namespace mbconform::sim

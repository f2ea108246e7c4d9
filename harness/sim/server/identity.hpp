#pragma once

#include <map>
#include <string>

#include "harness/profile/profile.hpp"

// The identification objects of a simulated device.

namespace mbconform::sim {

/// The values are those of the read codes and of the conformity levels.
enum class Category : std::uint8_t { basic = 1, regular = 2, extended = 3 };

constexpr Category category_of(std::uint8_t object_id) {
  return object_id <= 2 ? Category::basic : object_id < 0x80 ? Category::regular : Category::extended;
}

/// A profile's identification, with what it leaves unstated filled in.
struct Identity {
  static constexpr std::uint8_t individual_access_flag = 0x80;
  static constexpr std::size_t room_for_objects = max_pdu_size - 7;
  /// An object's id and length.
  static constexpr std::size_t object_header = 2;

  explicit Identity(const Identification& stated) : objects(stated.objects) {
    objects.try_emplace(0, "mbconform");
    objects.try_emplace(1, "SIM");
    objects.try_emplace(2, "1.0");
    const auto highest = static_cast<std::uint8_t>(category_of(objects.rbegin()->first));
    level = stated.conformity_level.value_or(individual_access_flag | highest);
  }

  Category category() const { return static_cast<Category>(level & 0x03U); }
  bool has_individual_access() const { return (level & individual_access_flag) != 0; }

  std::map<std::uint8_t, std::string> objects;
  std::uint8_t level = 0;
};

}  // namespace mbconform::sim

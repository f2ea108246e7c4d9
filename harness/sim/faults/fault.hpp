#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <vector>

#include "harness/profile/profile.hpp"

// The type of an entry in the tables of generic faults.

namespace mbconform::sim {

/// A set of the public function codes, all of which are below 64.
class FunctionSet {
 public:
  constexpr FunctionSet() = default;
  constexpr FunctionSet(std::initializer_list<std::uint8_t> codes) {
    for (const std::uint8_t code : codes) insert(Function{code});
  }

  constexpr void insert(Function function) { bits_ |= std::uint64_t{1} << raw(function); }
  constexpr bool contains(Function function) const {
    return raw(function) < capacity && (bits_ >> raw(function) & 1U) != 0;
  }
  constexpr bool empty() const { return bits_ == 0; }

  std::vector<Function> members() const {
    std::vector<Function> functions;
    for (std::uint8_t code = 0; code < capacity; ++code) {
      if (contains(Function{code})) functions.push_back(Function{code});
    }
    return functions;
  }

 private:
  static constexpr unsigned capacity = 64;
  std::uint64_t bits_ = 0;
};

inline constexpr FunctionSet whole_device{};
inline constexpr FunctionSet every_function{1,  2,  3,  4,  5,  6,  7,  8,  11, 12,
                                            15, 16, 17, 20, 21, 22, 23, 24, 43};
inline constexpr FunctionSet table_functions{1, 2, 3, 4, 5, 6, 15, 16, 22, 23};
inline constexpr FunctionSet quantity_functions{1, 2, 3, 4, 15, 16, 23};
inline constexpr FunctionSet write_functions{5, 6, 15, 16, 21, 22, 23};
/// Function 23 is left out: it also reads, and a broadcast has no reply to carry the values.
inline constexpr FunctionSet broadcast_functions{5, 6, 15, 16, 21, 22};

/// Whether a client that knows only the profile can tell the fault from conforming behaviour.
/// The function means nothing for a fault of the whole device.
using Condition = bool (*)(const Profile&, Function);

/// One firmware bug, as data. What it does is written where its name is asked for.
struct Fault {
  std::string_view name;
  std::string_view summary;
  /// The functions that can have it.
  FunctionSet functions = whole_device;
  /// Null if the fault always shows.
  Condition shows = nullptr;
};

}  // namespace mbconform::sim

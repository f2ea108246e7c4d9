#pragma once

#include <string>

#include "harness/modbus/types.hpp"

// A change to the device that is undone after the case.

namespace mbconform {

/// A change that only a family's code can undo, such as a setting made by a command. It holds no password.
struct UndoStep {
  /// Says what to undo, to that code and to the user: "setting micrologic-x 47243".
  std::string name;
  Values data;
  /// It has been tried in this run.
  bool tried = false;
};

}  // namespace mbconform

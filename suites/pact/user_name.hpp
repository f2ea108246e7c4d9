#pragma once

#include "suites/pact/command_interface.hpp"

// The texts of commands 1024 and 1032.

namespace mbconform::pact {

struct UserName {
  /// The selector of commands 1024 and 1032.
  std::uint32_t item = 0;
  std::string text;

  /// "the IMU location"
  std::string title() const;
  /// With its null, and padded to the most that the manual allows.
  Values words() const;
};

/// From its registers, or by command where the module has none.
std::string read_user_name(Device& device, const Module& module, std::uint32_t item);
/// Each text that the module's command 1032 can set.
std::vector<UserName> read_user_names(Device& device, const Module& module);
/// Nothing for a text that is too long to be put back.
std::optional<UndoStep> name_undo(const Module& module, const UserName& name);
/// Journals and returns those that are short enough to be put back. Skips the case if none is.
std::vector<UserName> keep_user_names(Device& device, const Module& module);
/// The same item with another text.
UserName another(const UserName& name);
Call naming(const Module& module, const UserName& name);
bool undo_name_step(Device& device, const UndoStep& step);

}  // namespace mbconform::pact

#pragma once

#include "suites/micrologic_com/commander.hpp"

// Changing settings in configuration mode, and putting them back.

namespace mbconform::micrologic_com {

/// Registers of one manager with their values, by the number of the first.
using Settings = std::map<unsigned, Values>;

/// The short label, which is the setting that does no harm.
unsigned label_register(Manager manager);

/// The step that puts these settings into force. They must include the label.
UndoStep configuration_undo(Manager manager, const Settings& settings);

/// Changes one manager's settings through its configuration mode.
class Editor {
 public:
  Editor(Commander commander, Manager manager) : commander_(commander), manager_(manager) {}

  Device& device() const { return commander_.device(); }
  Commander& commander() { return commander_; }
  Manager manager() const { return manager_; }
  Call enter_call() const { return make_call(device(), manager_, "enter-configuration"); }
  Call leave_call() const { return make_call(device(), manager_, "leave-configuration"); }

  /// What these registers hold now.
  Settings read(const Settings& like) const;
  bool shows(const Settings& settings) const;
  /// Journals what the label and these registers hold, and returns that. A case calls it once.
  Settings keep(Settings like = {});
  /// A label that differs from the present one.
  Settings other_label() const;

  /// A write that may be refused.
  Exchange offer(unsigned number, const Values& words, Function function = Function::write_registers) const;
  void write(const Settings& settings) const;
  /// Enters, writes and leaves, all of which must succeed, and expects the new values.
  void expect_applied(const Settings& settings);
  void expect_held(const Settings& settings, std::string_view when) const;
  /// Ends configuration mode, if it is on, with these values in force.
  bool put_back(const Settings& old);

 private:
  Commander commander_;
  Manager manager_;
};

}  // namespace mbconform::micrologic_com

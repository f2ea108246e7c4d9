#pragma once

#include <map>

#include "harness/api/profile.hpp"
#include "harness/api/suite.hpp"
#include "suites/mapped/setting_storage.hpp"

// The cases that follow from a profile's register map and behaviours. A family adds them to a suite of its
// own, and passes the steps that it does not know to undo_step.

namespace mbconform::mapped {

/// What a family knows beyond its profile.
struct FamilyDetails {
  /// Starts the ids of the rules that the manual states.
  std::string family;
  /// The manual's title.
  std::string manual;
  /// The manual's section, by the id of a rule. A rule without one cites the profile.
  std::map<std::string, std::string> sections;
  /// Rows whose range and default the family judges itself.
  std::function<bool(const Register&)> is_own_row;
  /// Entries of logs and queues carry a time, so two that are made this far apart differ.
  std::optional<Duration> entries_differ_after;
  /// Whether a queue's entry carries an earlier time than another.
  std::function<bool(const Values&, const Values&)> is_earlier;
  /// A family that has floats passes its undo steps to this too.
  SettingStorage storage;

  /// `claim` is where a profile makes the promise.
  Requirement rule(std::string_view claim, const std::string& id, std::string text) const;
};

/// Rules: row-readable, row-range, read-only.
void add_row_cases(Suite& suite, const FamilyDetails& details);
/// Rules: whole-group-read, whole-group-write. Staged blocks, and those that may move a contact, are not
/// written.
void add_whole_group_cases(Suite& suite, const FamilyDetails& details);
/// Rules: setting-default, setting-in-range, setting-out-of-range.
void add_setting_cases(Suite& suite, const FamilyDetails& details);
/// Rules: groups-apart, group-selector.
void add_setting_group_cases(Suite& suite, const FamilyDetails& details);
/// Rules: log-order, log-entry, log-capacity, log-total.
void add_log_cases(Suite& suite, const FamilyDetails& details);
/// Rules: queue-read, queue-count, queue-advance, queue-order, queue-empty, queue-overflow.
void add_queue_cases(Suite& suite, const FamilyDetails& details);
/// Rule: command-status.
void add_command_cases(Suite& suite, const FamilyDetails& details);
/// Rules: session-state, session-lasts, session-lapses, session-renewal.
void add_session_cases(Suite& suite, const FamilyDetails& details);
/// All of the above.
void add_all_cases(Suite& suite, const FamilyDetails& details);

/// For Suite::take. Logs come before the first write, which could pass a near wrap unseen.
const std::vector<std::string_view>& topic_order();

/// Whether the step is one that these cases journal. If so, it has been carried out.
bool undo_step(Device& device, const UndoStep& step);

}  // namespace mbconform::mapped

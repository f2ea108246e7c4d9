#pragma once

#include "suites/pact/topics.hpp"
#include "suites/schneider/log_reader.hpp"

// Logs of every kind, read into one form.

namespace mbconform::pact {

struct LogPlace {
  const Module* module;
  const Log* log;

  /// "logs/bscm-events-" and the suffix.
  std::string case_name(std::string_view suffix) const;
};

/// Skips the case for the register history of an IO module that says it keeps its events in the other format.
void require_documented_format(Device& device, LogPlace place);
/// As LogReader::read, and also for the events that a command gets.
LogSnapshot read_log(Device& device, LogPlace place, Depth depth = Depth::whole);

/// One reply of command 50560.
struct EventPage {
  Result result;
  /// Newest first, in whatever order they came.
  std::vector<Values> events;
  bool has_more = false;
};
/// The call must succeed, and the reply hold as many events as it says.
EventPage fetch_events(Device& device, const Call& call);
std::uint32_t sequence_of(const Values& event);

}  // namespace mbconform::pact

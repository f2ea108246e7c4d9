#pragma once

#include "suites/pact/log_reader.hpp"
#include "suites/schneider/log_checks.hpp"

// The parts of the topic `logs`.

namespace mbconform::pact {

/// Its header, status and records, by reading alone.
void add_file_form_case(Suite& suite, LogPlace place);
/// What changes a file other than by adding to it.
void add_file_change_cases(Suite& suite, LogPlace place);
void add_event_form_case(Suite& suite, LogPlace place);
/// Paging and filters.
void add_event_query_cases(Suite& suite, LogPlace place);

}  // namespace mbconform::pact

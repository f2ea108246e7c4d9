// Events by command 50560.

#include <algorithm>

#include "suites/pact/breaker.hpp"
#include "suites/pact/logs.hpp"

namespace mbconform::pact {
namespace {

using Events = std::vector<Values>;
using Filter = std::function<bool(const Values&)>;

// The parameters from 8006 on, which are laid out alike on every module.
constexpr std::size_t logbooks_parameter = 0;
constexpr std::size_t method_parameter = 1;
constexpr std::size_t date_parameter = 2;
constexpr std::size_t sequence_parameter = 6;
constexpr std::size_t severities_parameter = 8;
// The registers of an event.
constexpr std::size_t event_date = 1;
constexpr std::size_t event_status = 8;
constexpr std::size_t event_logbook = 9;
constexpr std::size_t event_severity = 10;

constexpr std::uint16_t all_severities = 0x0700;
constexpr std::uint16_t all_logbooks = 0x007F;
constexpr std::size_t full_page = 10;
/// The capacity is not stated, so paging stops somewhere.
constexpr unsigned most_pages = 30;

bool has_logbooks(LogPlace place) {
  return place.module->kind == "micrologic-x";
}

Call newest(LogPlace place) {
  return {*place.module, "get-events"};
}

Call up_to_sequence(LogPlace place, std::uint32_t sequence) {
  Call call = newest(place);
  call.parameters[method_parameter] = 2;
  call.parameters[sequence_parameter] = low_word(sequence >> 16U);
  call.parameters[sequence_parameter + 1] = low_word(sequence);
  return call;
}

std::string sequences_of(const Events& events) {
  std::vector<std::string> numbers;
  numbers.reserve(events.size());
  for (const Values& event : events) numbers.push_back(std::to_string(sequence_of(event)));
  return numbers.empty() ? "none" : join(numbers);
}

/// Fetches a page, and checks what holds for any.
EventPage fetch_page(Device& device, LogPlace place, const Call& call) {
  EventPage page = fetch_events(device, call);
  const auto flaw = [&](const std::string& text) {
    fail(text, page.result.evidence("a reply as documented"));
  };
  const Values& reply = page.result.data;
  if (reply[method_parameter] != call.parameters[method_parameter])
    flaw(fmt::format("asked by method {}, register 8024 names method {}", call.parameters[method_parameter],
                     reply[method_parameter]));
  if (page.has_more && page.events.size() < full_page)
    flaw(fmt::format("the reply says that more events remain, but holds only {}", page.events.size()));
  if (std::ranges::adjacent_find(page.events, {}, sequence_of) != page.events.end())
    flaw("two events share a sequence number: " + sequences_of(page.events));
  for (const Values& event : page.events) {
    expect_well_formed(*place.log, event);
    const unsigned status = high_byte(event[event_status]);
    if (status < 1 || status > 3)
      flaw(fmt::format("the event {} has the status {}", describe_entry(event), status));
    if ((event[event_severity] & call.parameters[severities_parameter]) == 0)
      flaw(fmt::format("the event {} has none of the severities asked for", describe_entry(event)));
    if (has_logbooks(place) && (event[event_logbook] & call.parameters[logbooks_parameter]) == 0)
      flaw(fmt::format("the event {} is in none of the logbooks asked for", describe_entry(event)));
  }
  return page;
}

void get_newest(Device& device, LogPlace place) {
  EventPage page = fetch_page(device, place, newest(place));
  device.note(fmt::format("{} events{}", page.events.size(), page.has_more ? ", and more remain" : ""));
  if (!place.log->counter_register || page.events.empty()) return;
  double latest = 0;
  if (eventually(device, register_lag, [&] {
        page = fetch_page(device, place, newest(place));
        latest = decode(DataType::int32u,
                        read_registers(device, {Table::holding, *place.log->counter_register, 2}));
        return page.events.empty() || latest == sequence_of(page.events.front());
      }))
    return;
  fail(fmt::format("register 655 gives the last sequence number as {}, but the newest events are {}", latest,
                   sequences_of(page.events)));
}

/// Newest first, by the manual's procedure.
Events page_through(Device& device, LogPlace place) {
  EventPage page = fetch_page(device, place, newest(place));
  Events events = page.events;
  for (unsigned pages = 1; pages < most_pages && !events.empty(); ++pages) {
    const bool had_more = page.has_more;
    const std::uint32_t oldest = sequence_of(events.back());
    // Past the end a device may refuse, so there only a success is looked into.
    if (!had_more && !execute(device, up_to_sequence(place, oldest)).succeeded()) break;
    page = fetch_page(device, place, up_to_sequence(place, oldest));
    if (!page.events.empty() && page.events.front() == events.back()) page.events.erase(page.events.begin());
    if ((!page.events.empty() && sequence_of(page.events.front()) >= oldest) ||
        had_more == page.events.empty()) {
      fail(fmt::format("after a page that ends at event {} and says that {} remain, the next adds: {}",
                       oldest, had_more ? "more" : "none", sequences_of(page.events)),
           page.result.evidence(had_more ? "older events" : "no older event"));
    }
    if (!had_more) break;
    events.insert(events.end(), page.events.begin(), page.events.end());
  }
  return events;
}

/// Whether the page holds the newest of the known events that `wanted` admits. Events that are newer or older
/// than all known ones prove nothing.
bool selects(const EventPage& page, const Events& known, const Filter& wanted) {
  Events expected;
  std::ranges::copy_if(known, std::back_inserter(expected), wanted);
  Events found;
  std::ranges::copy_if(page.events, std::back_inserter(found), [&](const Values& event) {
    return sequence_of(event) <= sequence_of(known.front()) &&
           sequence_of(event) >= sequence_of(known.back());
  });
  if (page.events.size() == full_page && expected.size() > found.size()) {
    std::erase_if(expected,
                  [&](const Values& event) { return sequence_of(event) < sequence_of(page.events.back()); });
  }
  return found == expected;
}

Events at_least_two_events(Device& device, LogPlace place) {
  Events events = page_through(device, place);
  if (events.size() < 2) skip("the module holds fewer than two events");
  return events;
}

void get_by_sequence(Device& device, LogPlace place) {
  const Events known = at_least_two_events(device, place);
  device.note(fmt::format("paged through {} events", known.size()));
  // Pages that straddle the first ones show an event that fell between two of those.
  bool is_inclusive = false;
  for (std::size_t index = std::min(known.size() / 2, full_page / 2) - 1; index + 1 < known.size();
       index += full_page - 1) {
    const std::uint32_t limit = sequence_of(known[index]);
    const EventPage page = fetch_page(device, place, up_to_sequence(place, limit));
    is_inclusive = !page.events.empty() && sequence_of(page.events.front()) == limit;
    if (selects(page, known, [&](const Values& event) {
          return sequence_of(event) < limit + std::uint64_t{is_inclusive};
        }))
      continue;
    fail(fmt::format("the events up to {} were returned as {}, which disagrees with the earlier pages", limit,
                     sequences_of(page.events)),
         page.result.evidence("the newest events up to that one"));
  }
  device.note_reading("whether 'up to a sequence number' includes it", is_inclusive ? "yes" : "no");
}

void get_by_date(Device& device, LogPlace place) {
  const Events known = at_least_two_events(device, place);
  const auto stamp = [&](const Values& event) { return stamp_of(*place.log, event).value(); };
  const Values& middle = known[(known.size() - 1) / 2];
  const DeviceTime limit = stamp(middle);
  Call call = newest(place);
  call.parameters[method_parameter] = 1;
  std::copy_n(&middle[event_date], size_of(DataType::datetime), &call.parameters[date_parameter]);
  const EventPage page = fetch_page(device, place, call);
  const bool is_inclusive = std::ranges::count(page.events, limit, stamp) > 0;
  const Filter is_early = [&](const Values& event) {
    return is_inclusive ? stamp(event) <= limit : stamp(event) < limit;
  };
  // If the clock has been set back, the newest by date are not the newest by sequence, and either may come.
  const bool is_right = std::ranges::is_sorted(known, std::greater{}, stamp)
                            ? selects(page, known, is_early)
                            : !page.events.empty() || std::ranges::none_of(known, is_early);
  if (!is_right || !std::ranges::all_of(page.events, is_early)) {
    fail(fmt::format("the events up to {}, the date of event {}, were returned as {}", describe(limit),
                     sequence_of(middle), sequences_of(page.events)),
         page.result.evidence("the newest events up to that date"));
  }
  device.note_reading("whether 'up to a date' includes it", is_inclusive ? "yes" : "no");
}

void get_filtered(Device& device, LogPlace place) {
  const Events known = page_through(device, place);
  if (known.empty()) skip("the module holds no event");
  const auto try_each = [&](std::string_view what, std::size_t parameter, std::size_t field, unsigned all) {
    for (unsigned bit = 1; bit <= all; bit <<= 1U) {
      if ((all & bit) == 0) continue;
      Call call = newest(place);
      call.parameters[parameter] = low_word(bit);
      const EventPage page = fetch_page(device, place, call);
      if (selects(page, known, [&](const Values& event) { return (event[field] & bit) != 0; })) continue;
      fail(fmt::format("the events of {} 0x{:04X} were returned as {}, which disagrees with the whole list",
                       what, bit, sequences_of(page.events)),
           page.result.evidence("the newest events that match"));
    }
  };
  try_each("severity", severities_parameter, event_severity, all_severities);
  if (has_logbooks(place)) try_each("logbook", logbooks_parameter, event_logbook, all_logbooks);
}

void compare_with_registers(Device& device, LogPlace place, LogPlace registers) {
  require_documented_format(device, registers);
  const Events events = fetch_page(device, place, newest(place)).events;
  if (events.empty()) skip("the module holds no event");
  const LogSnapshot history = read_log(device, registers);
  // The history may have more: newer events, and those without a severity.
  auto entry = history.entries.begin();
  for (const Values& event : events) {
    const std::uint16_t code = code_of(*place.log, event);
    entry = std::find_if(entry, history.entries.end(),
                         [&](const Values& record) { return code_of(*registers.log, record) == code; });
    if (entry == history.entries.end())
      fail(fmt::format("event {}, code {}, is not at its place in the registers' history", sequence_of(event),
                       code));
    ++entry;
  }
}

void add_case(Suite& suite, LogPlace place, std::string_view suffix, std::string id, std::string text,
              const std::function<void(Device&, LogPlace)>& test) {
  suite
      .add(place.case_name(suffix), manual_rule("Get events: procedure", std::move(id), std::move(text)),
           [=](Device& device) { test(device, place); })
      .effects(Effect::write);
}

}  // namespace

void add_event_form_case(Suite& suite, LogPlace place) {
  add_case(suite, place, "form", "events-form",
           "Command 50560 returns up to 10 of the newest events, each with its documented fields",
           get_newest);
}

void add_event_query_cases(Suite& suite, LogPlace place) {
  add_case(suite, place, "paging", "events-paging",
           "Method 2 returns the events up to a sequence number, so that paging yields each one",
           get_by_sequence);
  add_case(suite, place, "filters", "events-filters",
           "Command 50560 returns the events of the severities and logbooks asked for, and no others",
           get_filtered);
  if (has_logbooks(place))
    add_case(suite, place, "up-to-date", "events-by-date", "Method 1 returns the events up to a date",
             get_by_date);
  const auto history = std::ranges::find(place.module->logs, LogKind::newest_first, &Log::kind);
  if (history == place.module->logs.end()) return;
  add_case(suite, place, "matches-registers", "events-match-history",
           "Command 50560 reads the same event history as the IO module's registers",
           [registers = LogPlace{place.module, &*history}](Device& device, LogPlace by_command) {
             compare_with_registers(device, by_command, registers);
           });
}

}  // namespace mbconform::pact

#include "suites/pact/log_reader.hpp"

#include <algorithm>

#include "harness/api/outcome.hpp"
#include "suites/pact/switchgear.hpp"

namespace mbconform::pact {
namespace {

constexpr unsigned event_size = 11;

}  // namespace

std::string LogPlace::case_name(std::string_view suffix) const {
  return fmt::format("logs/{}-{}-{}", module->name, log->name, suffix);
}

void require_documented_format(Device& device, LogPlace place) {
  if (place.module->kind != "io" || place.log->kind != LogKind::newest_first) return;
  const RegisterNumber format{14731 + place.module->offset};
  if (read_qualified_bit(device, format, 0) == false && read_qualified_bit(device, format, 1) == true)
    not_applicable(fmt::format(
        "register {} shows that the history is not in ULP format, and the manual describes no other format",
        format.value));
}

LogSnapshot read_log(Device& device, LogPlace place, Depth depth) {
  const Log& log = *place.log;
  if (log.kind == LogKind::events) {
    EventPage page = fetch_events(device, Call{*place.module, "get-events"});
    const auto size = static_cast<unsigned>(page.events.size());
    return {.size = size, .entries = std::move(page.events)};
  }
  return LogReader{device, manual, log}.read(depth);
}

EventPage fetch_events(Device& device, const Call& call) {
  constexpr std::size_t first_event = 10;
  EventPage page{execute(device, call)};
  const Result& result = page.result.expect_success();
  if (result.data.size() < first_event)
    fail(fmt::format("a reply of {} bytes ends before the event count", result.size),
         result.evidence("20 or more"));
  const std::size_t count = high_byte(result.data[first_event - 1]);
  const unsigned more = low_byte(result.data[first_event - 1]);
  if (count > events_per_reply || more > 1 || result.data.size() < first_event + count * event_size) {
    fail(fmt::format(
             "a reply of {} bytes reports {} events, and has {} in the field that says whether more remain",
             result.size, count, more),
         result.evidence("up to 10 events of 22 bytes each, and 0 or 1"));
  }
  page.has_more = more == 1;
  page.events.reserve(count);
  for (std::size_t index = 0; index < count; ++index)
    page.events.push_back(part_of(result.data, first_event + index * event_size, event_size));
  std::ranges::stable_sort(page.events, std::greater{}, sequence_of);
  return page;
}

std::uint32_t sequence_of(const Values& event) {
  return std::uint32_t{event.at(6)} << 16U | event.at(7);
}

}  // namespace mbconform::pact

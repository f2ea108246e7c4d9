#include "suites/mb3/events.hpp"

#include <algorithm>
#include <utility>

#include "harness/api/text.hpp"
#include "suites/kit/spans.hpp"
#include "suites/mapped/items.hpp"
#include "suites/mapped/log_watch.hpp"

namespace mbconform::mb3 {

Event Event::from_record(const Values& record) {
  return {EventCode{record.at(0)}, Date::from_words({record.begin() + 1, record.begin() + 5}),
          low_byte(record.at(5))};
}

std::string describe(EventCode code) {
  const auto word = static_cast<std::uint16_t>(code);
  return fmt::format("{}/{}", high_byte(word), low_byte(word));
}

EventWatch::EventWatch(Device& device) : device_(device) {
  read();
}

void EventWatch::read() {
  const Behaviours::RegisterLog& log = behaviours_of(device_.profile()).logs.front();
  total_ = read_event_total(device_);
  Values words = device_.read(log.slots());
  // An event may be logged a while after its cause, and so while the slots are read.
  for (int tries = 0; tries < 3 && !device_.replays_release_0_1(); ++tries) {
    const std::uint32_t total = read_event_total(device_);
    if (std::exchange(total_, total) == total) break;
    words = device_.read(log.slots());
  }
  records_.clear();
  for (unsigned index = 0; index < log.records; ++index)
    records_.push_back(kit::values_at(log.slot(index), log.slots(), words));
}

std::vector<Event> EventWatch::take_new() {
  mapped::comes_true(device_, [&] { return read_event_total(device_) != total_; });
  seen_at_ = device_.now();
  std::vector<Values> known = std::exchange(records_, {});
  read();
  std::vector<Event> events;
  for (const Values& record : records_) {
    if (const auto same = std::ranges::find(known, record); same != known.end()) {
      known.erase(same);
    } else {
      events.push_back(Event::from_record(record));
    }
  }
  return events;
}

Event EventWatch::expect_new(EventCode code, std::string_view cause) {
  std::vector<std::string> others;
  // The late event of an earlier cause may come first.
  for (int looks = device_.replays_release_0_1() ? 1 : 2; looks > 0; --looks) {
    for (const Event& event : take_new()) {
      if (event.code == code) return event;
      others.push_back(describe(event.code));
    }
  }
  fail(fmt::format("expected event {} after {}, got {}", describe(code), cause,
                   others.empty() ? "none" : join(others)));
}

std::uint32_t read_event_total(Device& device) {
  return mapped::read_total(device, behaviours_of(device.profile()).logs.front());
}

Exchange change_a_setting(Device& device) {
  return device.ask(write_register(spare_setting, other_spare_value(read_register(device, spare_setting))));
}

}  // namespace mbconform::mb3

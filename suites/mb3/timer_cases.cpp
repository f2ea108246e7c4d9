// The timers: written as whole groups, within their ranges, and firing at their time.

#include "harness/api/modbus.hpp"
#include "harness/api/text.hpp"
#include "suites/kit/findings.hpp"
#include "suites/kit/polling.hpp"
#include "suites/mb3/breaker.hpp"
#include "suites/mb3/clock.hpp"
#include "suites/mb3/timers.hpp"

namespace mbconform::mb3 {
namespace {

/// Time to arm a timer, and to see that it does not fire early.
constexpr Duration lead_time = 15s;

Values distant_date() {
  return Date::at(2098, 5, 14, 10h + 34min + 46s).words();
}

void expect_timer_taken(Device& device, Span span, const Values& values) {
  Values wanted = device.read(timer_registers);
  std::ranges::copy(values, wanted.begin() + (span.first.value - timer_registers.first.value));
  const Exchange exchange = device.ask(write_registers(span, values));
  expect(exchange).served();
  expect_stored(timer_registers, wanted, device.read(timer_registers), exchange);
}

void write_each_timer(Device& device) {
  const std::vector<Values> timers = read_timers(device);
  bool has_written = false;
  for (unsigned index = 0; index < timer_count; ++index) {
    if (is_armed(timers[index])) continue;
    keep_timer(device, index, timers[index]);
    const Date date =
        Date::at(2080 + static_cast<int>(index), index + 1, index + 11, index * (1h + 2min + 3s));
    expect_timer_taken(device, timer_span(index), opening_timer(false, low_word(index), date.words()));
    has_written = true;
  }
  if (!has_written) skip("all ten timers are armed");
}

void write_timer_at_bounds(Device& device) {
  const Span span = timer_span(borrow_timer(device));
  if (device.replays_release_0_1()) {
    expect_timer_taken(device, span, opening_timer(false, 0, {0x0001, 0x0101, 0x0000, 0}));
    expect_timer_taken(device, span, opening_timer(false, 0x7F, {0x630C, 0x1F07, 0x173B, 59}));
  } else {
    // A weekday that contradicts its date may be refused or corrected, so a Monday and a Sunday follow.
    expect_timer_taken(device, span, opening_timer(false, 0, Date::at(2000, 1, 1, 0s).words()));
    for (const Date& date :
         {Date::at(2099, 12, 31, 24h - 1s), Date::at(2099, 12, 28, 0s), Date::at(2099, 12, 27, 0s)})
      expect_timer_taken(device, span, opening_timer(false, 0x7F, date.words()));
  }
  expect_timer_taken(device, span, opening_timer(true, 0, Date::at(2096, 2, 29, 12h).words()));
}

void expect_timers_refuse(Device& device, const std::vector<std::pair<std::string, Bytes>>& requests) {
  kit::Findings findings;
  for (const auto& named : requests) {
    findings.check([&] { return named.first; },
                   [&] {
                     const Values before = device.read(timer_registers);
                     const Exchange exchange = device.ask(named.second);
                     expect(exchange).refused_with({ExceptionCode::illegal_value});
                     expect_stored(timer_registers, before, device.read(timer_registers), exchange);
                   });
  }
  findings.conclude();
}

void write_timer_past_bounds(Device& device) {
  const Span span = timer_span(borrow_timer(device));
  std::vector<std::pair<std::string, Bytes>> requests;
  // Armed, since firmware need not look at the date of a timer that is not.
  auto dates = illegal_dates();
  dates.insert(dates.end(),
               {{"year 100", {0x6405, 0x0E03, 0x0A22, 46}}, {"31 April", {0x6204, 0x1F03, 0x0A22, 46}}});
  requests.reserve(dates.size() + 3);
  for (const auto& [name, date] : dates)
    requests.emplace_back(name, write_registers(span, opening_timer(true, 0, date)));
  requests.emplace_back("a weekday bit 7", write_registers(span, opening_timer(true, 0x80, distant_date())));
  Values timer = opening_timer(false, 0, distant_date());
  timer[0] = 2;
  requests.emplace_back("enabled = 2", write_registers(span, timer));
  // Firmware could take any other action for "close", so this one is not armed.
  timer = opening_timer(false, 0, distant_date());
  timer[1] = 1;
  requests.emplace_back("action = 1", write_registers(span, timer));
  expect_timers_refuse(device, requests);
}

void write_part_of_timer(Device& device) {
  const std::vector<Values> timers = read_timers(device);
  if (is_armed(timers[timer_count - 2]) || is_armed(timers[timer_count - 1])) skip("timer 9 or 10 is armed");
  for (const unsigned index : {timer_count - 2, timer_count - 1}) keep_timer(device, index, timers[index]);
  const Values timer = opening_timer(false, 0, distant_date());
  const Span both = timer_registers.part((timer_count - 2) * timer_size, 2 * timer_size);
  std::vector<std::pair<std::string, Bytes>> requests{{"function 06", write_register(both.first.value, 0)}};
  // Each starts with a zero, so that firmware which takes it for a whole timer arms none.
  for (const auto& [offset, count] : {std::pair{0U, 1U}, {0U, 7U}, {1U, 7U}, {1U, 8U}, {0U, 9U}}) {
    Values values;
    for (unsigned item = offset; item < offset + count; ++item) values.push_back(timer[item % timer_size]);
    requests.emplace_back(mbconform::describe(both.part(offset, count)),
                          write_registers(both.part(offset, count), values));
  }
  expect_timers_refuse(device, requests);
}

/// A closed breaker, and a timer that is due in a few seconds.
class DueTimer {
 public:
  /// `make` gives the timer's registers for the date at which it is due.
  DueTimer(Device& device, const std::function<Values(const Date&)>& make)
      : device_(device), breaker_(device) {
    span_ = timer_span(borrow_timer(device));
    breaker_.prepare(Position::closed);
    const ShownDate clock = read_clock(device);
    log_.emplace(device);
    due_ = device.now() + lead_time;
    margin_ = clock_tolerance + clock.taken.width() / 2;
    const Exchange exchange = device.ask(write_registers(span_, make(clock.at(due_))));
    if (!exchange.is_served())
      inconclusive("cannot be graded until a timer can be written", exchange.evidence());
  }

  void expect_firing(bool stays_armed) {
    count_opening_on_failure([&] { judge_firing(stays_armed); });
    count_timer_opening();
  }

  void expect_no_firing(std::string_view timer) {
    kit::wait_until(device_, due_ + margin_);
    count_opening_on_failure([&] { breaker_.expect_no_move(timer); });
  }

  void end_open() { breaker_.prepare(Position::open); }

 private:
  /// The gate cannot see a timer fire, so an order to open takes that opening from the rig's budget.
  void count_timer_opening() const { breaker_.order(Order::open); }

  void count_opening_on_failure(const std::function<void()>& step) const {
    try {
      step();
    } catch (const Outcome&) {
      count_timer_opening();
      throw;
    }
  }

  void judge_firing(bool stays_armed) {
    kit::wait_until(device_, due_ - margin_ - 1s);
    if (breaker_.position() == Position::open && device_.now() < due_ - margin_)
      fail(fmt::format("the breaker opened {} or more before the timer's time",
                       format_duration(due_ - margin_ - device_.now())));
    kit::wait_until(device_, due_ + margin_);
    breaker_.expect_move(Position::open, "the timer's time");
    log_->expect_new(EventCode::timed_operation, "the timer's time");
    if (is_armed(device_.read(span_)) != stays_armed)
      fail(stays_armed ? "the weekly timer is disarmed after it fired"
                       : "the timer is still armed after it fired once");
  }

  Device& device_;
  Breaker breaker_;
  Span span_;
  std::optional<EventWatch> log_;
  Instant due_{};
  Duration margin_{};
};

std::uint16_t bit_of(unsigned weekday) {
  return low_word(1U << (weekday - 1));
}

void fire_once(Device& device) {
  DueTimer{device, [](const Date& due) { return opening_timer(true, 0, due.words()); }}.expect_firing(false);
}

void fire_weekly(Device& device) {
  // Its year, month and day do not count, so they are those of another week.
  DueTimer{
      device,
      [](const Date& due) { return opening_timer(true, bit_of(due.weekday), due.after(35 * 24h).words()); }}
      .expect_firing(true);
}

void stay_idle(Device& device) {
  DueTimer{device, [](const Date& due) { return opening_timer(false, 0, due.words()); }}.expect_no_firing(
      "a timer that is not armed");
  DueTimer{device, [](const Date& due) { return opening_timer(true, 0, due.after(35 * 24h).words()); }}
      .expect_no_firing("a timer for another date");
  DueTimer weekly{device, [](const Date& due) {
                    const Date tomorrow = due.after(24h);
                    return opening_timer(true, bit_of(tomorrow.weekday), tomorrow.words());
                  }};
  weekly.expect_no_firing("a timer for another weekday");
  weekly.end_open();
}

}  // namespace

void add_timer_cases(Suite& suite) {
  const auto add = [&](const std::string& name, const Requirement& rule, void (*body)(Device&)) {
    return suite.add(name, rule, body).effects(any_change);
  };
  const auto add_moving = [&](const std::string& name, const Requirement& rule, void (*body)(Device&)) {
    suite.add("commands/" + name, rule, [body](Device& device) { watch_position(device, body); })
        .effects(any_change)
        .operations(2);
  };
  const Requirement stores = manual_rule(
      "4.7", "timer-stores",
      "Each timer accepts all values within their ranges, reads back as written, and changes no other timer");
  add("settings/timers-read-back", stores, write_each_timer);
  add("settings/timer-at-bounds", stores, write_timer_at_bounds);
  add("settings/timer-past-bounds",
      manual_rule("2.5 and 4.7", "timer-range",
                  "A timer with a field out of range gets exception 03, and changes nothing"),
      write_timer_past_bounds);
  add("exceptions/part-of-timer",
      manual_rule("2.5 and 4.7", "timer-whole",
                  "A write of part of a timer gets exception 03, and changes nothing"),
      write_part_of_timer);
  add_moving("timer-fires-once",
             manual_rule("4.7", "timer-once",
                         "A timer opens the breaker at its date, as event 1/19, and is then disarmed"),
             fire_once);
  add_moving("timer-fires-weekly",
             manual_rule("4.7", "timer-weekly",
                         "A weekly timer fires on its weekdays whatever its date, and stays armed"),
             fire_weekly);
  add_moving(
      "timer-stays-idle",
      manual_rule("4.7", "timer-idle", "A timer fires only if it is armed, and only on its date or weekdays"),
      stay_idle);
}

}  // namespace mbconform::mb3

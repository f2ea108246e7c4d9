// What the reports in the queue at 0x3000 say. The queue's counting is among the cases of any profile.

#include "suites/dcr150/clock.hpp"
#include "suites/kit/polling.hpp"

namespace mbconform::dcr150 {
namespace {

constexpr Span unread_register{Table::holding, WireAddress{0x3000}, 1};
constexpr Span report_registers{Table::holding, WireAddress{0x3001}, 6};
constexpr std::uint16_t next_report = 0x10;
constexpr unsigned queue_capacity = 64;
constexpr unsigned programmable_reports = 16;
constexpr const char* raise_report = "raise-alarm";

unsigned unread_reports(Device& device) {
  return device.read(unread_register).front();
}

Exchange write_to_queue(Device& device, std::uint16_t value) {
  return device.ask(request::write_single(Table::holding, unread_register.first, value));
}

std::optional<DeviceTime> stamp_of(const Values& report) {
  if (high_byte(report[0]) > 99 || low_byte(report[2]) > 59 || report[3] > 999) return std::nullopt;
  return schneider::make_time(2000U + high_byte(report[0]), low_byte(report[0]), high_byte(report[1]),
                              low_byte(report[1]), high_byte(report[2]),
                              low_byte(report[2]) * 1000U + report[3]);
}

void drop_oldest(Device& device) {
  const unsigned before = unread_reports(device);
  const Exchange exchange = write_to_queue(device, next_report);
  if (!exchange.is_served() || unread_reports(device) + 1 != before)
    inconclusive("cannot be graded until writing 0x10 drops one report", exchange.evidence());
}

void drop_all(Device& device) {
  for (unsigned dropped = 0; unread_reports(device) > 0; ++dropped) {
    if (dropped == queue_capacity) inconclusive("cannot be graded until the queue can be emptied");
    drop_oldest(device);
  }
}

void raise_one(Device& device) {
  const unsigned before = unread_reports(device);
  device.rig().perform(raise_report);
  kit::poll_until(device, 5s, kit::every(200ms), [&] { return unread_reports(device) != before; });
  if (unread_reports(device) != before + 1)
    inconclusive(
        fmt::format("cannot be graded until the rig action {} adds exactly one report", raise_report));
}

void expect_valid_report(Device& device) {
  if (unread_reports(device) == 0) skip("there is no unread report; make the relay operate once");
  const Exchange exchange = device.fetch(request::read(report_registers));
  const Values report = exchange.values();
  if (!stamp_of(report)) expect(exchange).missed("a date and time in the first four registers");
  // Each kind of report also has a signal, in the order of the subtypes.
  const unsigned subtype = report[5];
  if (subtype == 0 || subtype > 0xFF ||
      device.profile().register_at(WireAddress{0x2F + subtype}, Table::discrete) == nullptr)
    expect(exchange).missed("a subtype that this model lists", fmt::format("subtype {}", subtype));
  if (const unsigned type = subtype <= programmable_reports ? 1 : 2; report[4] != type)
    expect(exchange).missed(fmt::format("type {} with subtype {}", type, subtype),
                            fmt::format("type {}", report[4]));
}

void expect_stamped_by_clock(Device& device) {
  drop_all(device);
  const DeviceTime before = time_shown(device).time;
  raise_one(device);
  const DeviceTime after = time_shown(device).time;
  const Exchange exchange = device.fetch(request::read(report_registers));
  const std::optional<DeviceTime> stamp = stamp_of(exchange.values());
  if (stamp && *stamp >= before - clock_tolerance && *stamp <= after + clock_tolerance) return;
  expect(exchange).missed(fmt::format("a time stamp from {} to {}, by the relay's clock",
                                      schneider::describe(before), schneider::describe(after)),
                          stamp ? schneider::describe(*stamp) : "no date");
}

void write_other_words(Device& device) {
  if (unread_reports(device) == 0) raise_one(device);
  const Span queue{Table::holding, unread_register.first, 1 + report_registers.count};
  const Values before = device.read(queue);
  // Zero and one might be stored as the count; the others are 0x10 misread as decimal, or in one byte only.
  for (const std::uint16_t value : Values{0, 1, 10, 0x1000, 0x0110}) {
    const Exchange exchange = write_to_queue(device, value);
    if (!exchange.is_served()) expect_refused(device, exchange, fmt::format("0x{:04X} at 0x3000", value));
    const Values after = device.read(queue);
    if (after.front() > before.front() && after.front() != value)
      inconclusive("the relay made a report during the test; run again when no events occur");
    expect_stored(queue, before, after, exchange);
  }
}

}  // namespace

bool is_earlier_report(const Values& report, const Values& other) {
  const std::optional<DeviceTime> stamp = stamp_of(report);
  return stamp && stamp < stamp_of(other);
}

void add_report_cases(Suite& suite) {
  constexpr Effect drops_reports = Effect::write | Effect::erase;
  suite.add(
      "logs/report-fields",
      model_rule(11, "report-fields", "A report has a date, and a type and subtype that the model lists"),
      expect_valid_report);
  suite
      .add("logs/only-0x10-advances",
           model_rule(11, "report-advance-value", "Only the value 0x10 changes the queue of reports",
                      Level::should),
           write_other_words)
      .effects(drops_reports);
  suite
      .add("logs/report-stamp",
           model_rule(11, "report-stamp", "A report carries the time of the relay's clock"),
           expect_stamped_by_clock)
      .effects(drops_reports)
      .action(raise_report);
}

}  // namespace mbconform::dcr150

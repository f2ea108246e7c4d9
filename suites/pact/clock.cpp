#include "suites/pact/clock.hpp"

#include <algorithm>

#include "harness/api/outcome.hpp"
#include "suites/pact/topics.hpp"

namespace mbconform::pact {
namespace {

namespace chrono = std::chrono;

constexpr std::string_view clock_step = "clock";
constexpr unsigned words_per_time = 4;
/// A clock that is this close is left alone.
constexpr Duration close_enough = 250ms;
/// Allows for a clock that is set or shown in whole seconds.
constexpr Duration right_again = 2s;

std::optional<ClockReading> try_to_read_clock(Device& device) {
  const Instant before = device.now();
  const Result result = prepare(device, {interface_of(device.profile()), "get-time"});
  const std::optional<DeviceTime> time = time_from_words(result.data, YearBase::from_2000);
  if (!time) return std::nullopt;
  return ClockReading{*time, {before, device.now()}};
}

}  // namespace

std::optional<DeviceTime> time_from_words(const Values& words, YearBase base) {
  if (words.size() < words_per_time) return std::nullopt;
  if (base == YearBase::from_1900) return decode_time(DataType::xdate, words);
  if (words[3] > 999) return std::nullopt;
  return make_time(2000U + high_byte(words[1]), high_byte(words[0]), low_byte(words[0]), low_byte(words[1]),
                   high_byte(words[2]), low_byte(words[2]) * 1000U + words[3]);
}

Bytes set_time_request(DeviceTime time) {
  const Values words = time_words(time, YearBase::from_2000);
  Bytes pdu{raw(Function::encapsulated), 0x10, 0};
  for (const unsigned word :
       {unsigned{high_byte(words[1])}, unsigned{words[0]},
        unsigned{low_byte(words[1])} << 8U | high_byte(words[2]), low_byte(words[2]) * 1000U + words[3]}) {
    append_word(pdu, word);
  }
  return pdu;
}

Call set_time_call(const Profile& profile, DeviceTime time, YearBase base) {
  Call call{interface_of(profile), "set-time"};
  std::ranges::copy(time_words(time, base), call.parameters.begin());
  return call;
}

const Module& interface_of(const Profile& profile) {
  const Module* module = module_with(profile, "set-time");
  if (module == nullptr || module->command("get-time") == nullptr)
    not_applicable("the profile has no interface that keeps the time");
  return *module;
}

ClockReading read_clock(Device& device) {
  const std::optional<ClockReading> reading = try_to_read_clock(device);
  if (!reading) inconclusive("cannot be graded until get-time gives a valid date");
  return *reading;
}

ClockReading keep_clock(Device& device) {
  const ClockReading reading = read_clock(device);
  device.journal().undo_later({std::string{clock_step}, journal_form(device, reading)});
  return reading;
}

std::vector<StateValue> clock_state(Device& device) {
  constexpr RegisterNumber interface_clock{11892};
  const Instant before = device.now();
  const Exchange exchange = device.ask_vendor(Bytes{raw(Function::encapsulated), 0x0F, 0}, 11);
  std::optional<DeviceTime> time;
  if (exchange.is_served() && exchange.reply.size() == 11) {
    time = decode_time(DataType::datetime, unpack(Table::holding, slice(exchange.reply, 3), words_per_time));
  } else if (const Register* row = device.profile().register_at(interface_clock.address())) {
    time = decode_time(row->type, read_registers(device, row->span));
  }
  if (!time) return {};
  const ClockReading reading{*time, {before, device.now()}};
  return {{"the clock", describe(*time), UndoStep{std::string{clock_step}, journal_form(device, reading)},
           reading}};
}

bool undo_clock_step(Device& device, const UndoStep& step) {
  if (step.name != clock_step || step.data.size() != journal_form_size) return false;
  const auto is_within = [&](Duration tolerance) {
    const ClockReading due = due_now(device, step.data);
    const std::optional<ClockReading> shown = try_to_read_clock(device);
    return shown && chrono::abs(clock_error(due, *shown)) <= tolerance;
  };
  if (is_within(close_enough)) return true;
  // The way that the case took may be the faulty one, so each gets its turn.
  const Bytes request = set_time_request(due_now(device, step.data).time);
  device.ask_vendor(request, request.size());
  if (is_within(right_again)) return true;
  for (const YearBase base : {YearBase::from_2000, YearBase::from_1900}) {
    execute(device, set_time_call(device.profile(), due_now(device, step.data).time, base));
    if (is_within(right_again)) return true;
  }
  rig_error("the clock does not accept the time " + describe(due_now(device, step.data).time));
}

}  // namespace mbconform::pact

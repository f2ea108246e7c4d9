#include "harness/link/virtual_line.hpp"

#include <fmt/core.h>

#include <utility>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"

namespace mbconform {
namespace {

constexpr Duration usb_frame = 1ms;
constexpr std::size_t usb_packet = 62;
constexpr std::size_t idle_characters = 3;

LinkTraits traits_of(const LineSettings& line, const AdapterModel& adapter) {
  const bool usb = adapter.latency_timer > 0ns || adapter.batch > 0;
  return {.medium = Medium::wire,
          .line = line,
          .receive_latency = adapter.batch > 0 ? line.wire_time(adapter.batch) : adapter.latency_timer,
          .send_latency = usb ? usb_frame : Duration::zero(),
          .latency_source = "the simulated adapter's",
          .may_glitch = adapter.stray_zero};
}

}  // namespace

AdapterModel AdapterModel::parse(std::string_view list) {
  AdapterModel model;
  for (const std::string& word : split_list(lower_case(list))) {
    if (word == "usb-1ms" || word == "usb-16ms") {
      model.latency_timer = parse_duration(word.substr(4));
    } else if (word == "batch-32") {
      model.batch = 32;
    } else if (word == "echo") {
      model.echo = true;
    } else if (word == "stray-zero") {
      model.stray_zero = true;
    } else if (word == "stalls") {
      model.stalls = true;
    } else if (word != "ideal") {
      throw InputError(fmt::format(
          "'{}' is not one of ideal, usb-1ms, usb-16ms, batch-32, echo, stray-zero, stalls", word));
    }
  }
  return model;
}

class VirtualLine::Port final : public Link {
 public:
  explicit Port(VirtualLine& line) : line_(line) {}
  Window write(ByteView bytes) override { return line_.write(bytes); }
  std::optional<Arrival> read(Instant deadline) override { return line_.read(deadline); }

 private:
  VirtualLine& line_;
};

VirtualLine::VirtualLine(Clock& clock, const LineSettings& line, const AdapterModel& adapter,
                         std::uint64_t seed)
    : clock_(clock),
      adapter_(adapter),
      traits_(traits_of(line, adapter)),
      wire_(line.character(), adapter.echo),
      random_(seed),
      phase_(static_cast<Duration::rep>(random_() % 16'000'000)) {}

std::string VirtualLine::describe() const {
  return "simulated line at " + traits_.line.describe();
}

std::unique_ptr<Link> VirtualLine::open() {
  return std::make_unique<Port>(*this);
}

void VirtualLine::set_line(const LineSettings& line) {
  while (read(clock_.now())) {
  }
  wire_.change_line(traits_.line, line);
  traits_ = traits_of(line, adapter_);
}

Duration VirtualLine::stall() {
  if (!adapter_.stalls || random_() % 50 != 0) return {};
  return 2ms + Duration{static_cast<Duration::rep>(random_() % 18'000'000)};
}

Instant VirtualLine::next_tick(Instant moment, Duration period) const {
  if (period == Duration::zero()) return moment;
  const Duration past = (moment.time_since_epoch() + phase_) % period;
  return past == Duration::zero() ? moment : moment + (period - past);
}

Window VirtualLine::write(ByteView bytes) {
  const Instant before = clock_.now();
  const Instant handed_over = before + stall();
  const Instant end = wire_.host_sends(bytes, next_tick(handed_over, traits_.send_latency));
  if (adapter_.stray_zero) glitch_ = end + 1ns;
  clock_.sleep_until(handed_over + stall());
  return {before, clock_.now()};
}

Instant VirtualLine::next_delivery() const {
  if (held_.empty()) return Instant::max();
  if (adapter_.batch > 0) {
    const Instant oldest_is_due = held_.front().end + traits_.receive_latency;
    if (held_.size() >= adapter_.batch) return std::min(oldest_is_due, held_[adapter_.batch - 1].end);
    return std::min(oldest_is_due, held_.back().end + traits_.line.wire_time(idle_characters));
  }
  const Instant tick = next_tick(held_.front().end, adapter_.latency_timer);
  return held_.size() >= usb_packet ? std::min(tick, held_[usb_packet - 1].end) : tick;
}

bool VirtualLine::run_until_delivery(Instant deadline) {
  while (true) {
    const Instant event = wire_.next_event();
    const Instant delivery = next_delivery();
    const Instant horizon = std::min(deadline, delivery);
    if (glitch_ && *glitch_ <= std::min(event, horizon)) {
      held_.push_back({0x00, *std::exchange(glitch_, std::nullopt)});
    } else if (event > horizon) {
      return delivery <= deadline;
    } else if (const auto heard = wire_.step(event)) {
      held_.push_back(*heard);
    }
  }
}

std::optional<Arrival> VirtualLine::read(Instant deadline) {
  const Instant called = clock_.now();
  const bool is_due = run_until_delivery(std::max(deadline, called));
  const Instant wake = std::max(called, is_due ? next_delivery() : deadline);
  // A host knows when bytes came only if it was waiting for them.
  if (wake > called || !is_due) empty_at_ = wake;
  clock_.sleep_until(wake + stall());

  Arrival arrival{{}, {empty_at_, clock_.now()}};
  while (run_until_delivery(clock_.now())) {
    const Instant delivery = next_delivery();
    for (; !held_.empty() && held_.front().end <= delivery; held_.pop_front())
      arrival.bytes.push_back(held_.front().value);
  }
  empty_at_ = clock_.now();
  return arrival.bytes.empty() ? std::nullopt : std::optional{std::move(arrival)};
}

}  // namespace mbconform

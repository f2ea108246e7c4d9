#include "harness/link/virtual_line.hpp"

#include <gtest/gtest.h>

namespace mbconform {
namespace {

/// 1 ms a character.
constexpr LineSettings line{.baud = 11000};

/// Sends given bytes at a given time, and notes what it hears.
class Talker final : public SerialStation {
 public:
  Talker(Duration at, Bytes bytes) : due_(Instant{at}), bytes_(std::move(bytes)) {}

  void on_character(std::uint8_t /*value*/, Instant /*start*/, bool damaged) override {
    heard += damaged ? 'x' : '.';
  }
  std::optional<Instant> next_timer() const override { return due_; }
  std::vector<Emission> on_timer(Instant now) override {
    due_.reset();
    return {{now, bytes_}};
  }

  std::string heard;

 private:
  std::optional<Instant> due_;
  Bytes bytes_;
};

/// Always idle; notes each frame, and each character that comes alone.
class Bystander final : public SerialStation {
 public:
  void on_character(std::uint8_t /*value*/, Instant /*start*/, bool /*damaged*/) override { heard += '.'; }
  std::optional<Instant> next_timer() const override { return std::nullopt; }
  std::vector<Emission> on_timer(Instant /*now*/) override { return {}; }
  const FrameTiming* idle_timing(Instant /*start*/) const override { return &timing; }
  Timer on_frame(const SerialFrame& frame) override {
    heard += "[" + to_hex(frame.bytes()) + "]";
    return Timer::none;
  }

  FrameTiming timing{.character = 1ms, .longest_gap = 2ms, .silence = 4ms};
  std::string heard;
};

std::vector<Arrival> exchange(const AdapterModel& adapter, Talker& talker, const Bytes& request) {
  VirtualClock clock;
  VirtualLine transport{clock, line, adapter};
  transport.attach(talker);
  const std::unique_ptr<Link> link = transport.open();
  link->write(request);
  std::vector<Arrival> arrivals;
  while (std::optional<Arrival> arrival = link->read(Instant{1s})) arrivals.push_back(std::move(*arrival));
  return arrivals;
}

std::string hex_of(const std::vector<Arrival>& arrivals) {
  Bytes all;
  for (const Arrival& arrival : arrivals) append(all, arrival.bytes);
  return to_hex(all);
}

TEST(VirtualLine, AnIdealUartHandsOverEachCharacterAsItEnds) {
  Talker talker{10ms, {1, 2}};
  const std::vector<Arrival> arrivals = exchange({}, talker, {9});
  ASSERT_EQ(arrivals.size(), 2U);
  EXPECT_EQ(arrivals[0].when.earliest, Instant{11ms});
  EXPECT_EQ(arrivals[1].when.latest, Instant{12ms});
}

TEST(VirtualLine, ALatencyTimerHandsOverOnItsTicks) {
  Talker talker{10ms, Bytes(40, 1)};
  const std::vector<Arrival> arrivals = exchange(AdapterModel::parse("usb-16ms"), talker, {9});
  ASSERT_GE(arrivals.size(), 3U);
  EXPECT_EQ(arrivals[1].bytes.size(), 16U);
  EXPECT_EQ(arrivals[2].when.latest - arrivals[1].when.latest, 16ms);
}

TEST(VirtualLine, ABatchWaitsUntilItIsFullOrTheLineIsIdle) {
  Talker talker{10ms, Bytes(33, 1)};
  const std::vector<Arrival> arrivals = exchange(AdapterModel::parse("batch-32"), talker, {9});
  ASSERT_EQ(arrivals.size(), 2U);
  EXPECT_EQ(arrivals[0].when.latest, Instant{42ms});
  EXPECT_EQ(arrivals[1].when.latest, Instant{46ms});
}

TEST(VirtualLine, AnEchoAndAStrayZeroPrecedeTheReply) {
  Talker talker{10ms, {7}};
  EXPECT_EQ(hex_of(exchange(AdapterModel::parse("echo,stray-zero"), talker, {1, 2})), "01 02 00 07");
}

TEST(VirtualLine, ACollisionDamagesTheRequestAndHidesTheOtherParty) {
  Talker talker{2ms, {7, 8, 9}};
  EXPECT_EQ(hex_of(exchange({}, talker, {1, 2, 3, 4})), "09");
  EXPECT_EQ(talker.heard, "..xx");
}

TEST(VirtualLine, IdleStationsWithTheSameTimingGetWholeFrames) {
  Talker talker{10ms, {7}};
  Bystander bystanders[3];
  bystanders[2].timing.silence = 5ms;
  VirtualClock clock;
  VirtualLine transport{clock, line};
  transport.attach(talker);
  for (Bystander& bystander : bystanders) transport.attach(bystander);
  const std::unique_ptr<Link> link = transport.open();
  link->write(Bytes{1, 2});
  while (link->read(Instant{1s})) {
  }
  EXPECT_EQ(bystanders[0].heard, "[01 02][07]");
  EXPECT_EQ(bystanders[1].heard, "[01 02][07]");
  EXPECT_EQ(bystanders[2].heard, "...");
  EXPECT_EQ(talker.heard, "..");
}

}  // namespace
}  // namespace mbconform

#include "harness/result/traffic.hpp"

#include <gtest/gtest.h>

namespace mbconform {
namespace {

using namespace std::chrono_literals;

TEST(TrafficLog, ComesBackFromTheDiskAsItWas) {
  const auto file = std::make_shared<TrafficFile>(std::filesystem::temp_directory_path());
  TrafficLog first;
  first.edit() = {{5ms, TrafficKind::opened, Framing::mbap, 7},
                  {4ms, TrafficKind::sent, Framing::mbap, 7, {0x01, 0x2A, 0x2A}, {1, 2}}};
  TrafficLog second;
  second.edit() = {{9ms, TrafficKind::received, Framing::rtu, 0, {0xFF}}};
  first.move_to(file);
  second.move_to(file);

  EXPECT_EQ(first.framing(), Framing::mbap);
  EXPECT_EQ(first.start(), 4ms);
  const std::vector<TrafficEvent> events = first.events();
  ASSERT_EQ(events.size(), 2U);
  EXPECT_EQ(events[0].kind, TrafficKind::opened);
  EXPECT_EQ(events[1].time, 4ms);
  EXPECT_EQ(events[1].connection, 7U);
  EXPECT_EQ(to_hex(events[1].bytes), "01 2A 2A");
  EXPECT_EQ(events[1].masked, (std::vector<unsigned>{1, 2}));

  second.newest().push_back({10ms, TrafficKind::sent});
  second.move_to(file);
  second.newest().push_back({11ms, TrafficKind::closed});
  EXPECT_EQ(second.start(), 9ms);
  ASSERT_EQ(second.edit().size(), 3U);
  EXPECT_EQ(second.events()[1].time, 10ms);
  EXPECT_EQ(to_hex(second.events()[0].bytes), "FF");
}

}  // namespace
}  // namespace mbconform

#include "harness/recording/recording_file.hpp"

#include <gtest/gtest.h>

#include <random>

#include "harness/input/input_error.hpp"

namespace mbconform {
namespace {

const std::string every_entry = R"(mbconform recording 1
fact 0 links 1
time 2 1000
begin 3 0 in-step dut common/data/x 1
open
sent 10 5 01102A2A2A2A 2:s 3:s 4:s 5:s
idle 4
got -3 9 012A2A2A2A 1:c1 2:x 3:l3 4:h3
closed 0 1
failure 0 link lost a\x0Ab\x5C
end
)";

std::string text_of(const std::vector<RecordingEntry>& entries) {
  std::string text{recording_heading};
  Instant last{};
  for (const RecordingEntry& entry : entries) append_line(text, entry, last);
  return text;
}

TEST(RecordingFile, ReadsAndWritesEachKindOfEntry) {
  const std::vector<RecordingEntry> entries = parse_recording(every_entry, "t");
  ASSERT_EQ(entries.size(), 10U);
  EXPECT_EQ(entries[6].when.earliest, Instant{1012ns});
  EXPECT_EQ(entries[6].when.latest, Instant{1021ns});
  EXPECT_EQ(entries[8].text, "lost a\nb\\");
  EXPECT_EQ(text_of(entries), every_entry);
}

TEST(RecordingFile, RefusesWhatAReplayCouldNotBear) {
  for (const char* line :
       {"sent 0 0 01 1:s", "got 0 0 01 0:s", "got 0 0", "idle 0", "time 0 9223372036854775807",
        "time 0 -9000000000000", "fact 0 a \\x", "end now", "play"})
    EXPECT_THROW(parse_recording(std::string{recording_heading} + line, "t"), InputError) << line;
  EXPECT_THROW(parse_recording("mbconform recording 2\n", "t"), InputError);
}

TEST(RecordingFile, ReadsOrRefusesAnyDamage) {
  std::mt19937 random{1};
  unsigned refused = 0;
  for (int round = 0; round < 3000; ++round) {
    std::string text = every_entry;
    const char letter = round % 2 == 0 ? text[random() % text.size()] : static_cast<char>(random());
    text.replace(random() % text.size(), random() % 3, random() % 3, letter);
    std::string written;
    try {
      written = text_of(parse_recording(text, "t"));
    } catch (const InputError&) {
      ++refused;
      continue;
    }
    EXPECT_EQ(text_of(parse_recording(written, "t")), written);
  }
  EXPECT_GT(refused, 0U);
  EXPECT_LT(refused, 3000U);
}

}  // namespace
}  // namespace mbconform

#include "suites/kit/snapshot.hpp"

#include <gtest/gtest.h>

#include "harness/result/outcome.hpp"

namespace mbconform::kit {
namespace {

Span holding(std::uint16_t first, unsigned count) {
  return {Table::holding, WireAddress{first}, count};
}

TEST(Snapshot, GivesAnyPartOfOneRead) {
  Snapshot snapshot;
  snapshot.add(holding(10, 3), {1, 2, 3});
  EXPECT_TRUE(snapshot.has(holding(10, 3)));
  EXPECT_EQ(snapshot.words(holding(11, 2)), (Values{2, 3}));
  EXPECT_FALSE(snapshot.has({Table::input, WireAddress{10}, 1}));
}

TEST(Snapshot, DoesNotJoinTwoReads) {
  Snapshot snapshot;
  snapshot.add(holding(10, 1), {1});
  snapshot.add(holding(11, 1), {2});
  EXPECT_FALSE(snapshot.has(holding(10, 2)));
  EXPECT_THROW(snapshot.words(holding(10, 2)), Outcome);
}

}  // namespace
}  // namespace mbconform::kit

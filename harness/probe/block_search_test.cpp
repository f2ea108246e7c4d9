#include "harness/probe/block_search.hpp"

#include <gtest/gtest.h>

#include <random>

namespace mbconform::importer {
namespace {

using Runs = std::vector<std::pair<unsigned, unsigned>>;

/// Serves holding registers in `runs`, each a first address and a count.
struct ModelDevice {
  Runs runs;
  unsigned limit = 125;
  unsigned group = 1;
  std::vector<Span> asked;

  TableSurvey search(const SearchPlan& plan) {
    TableSurvey found;
    search_blocks(
        plan, [&](Span span) { return answer(span); }, [](unsigned) {}, found);
    return found;
  }

  ReadAnswer answer(Span span) {
    asked.push_back(span);
    if (span.count > limit) return ReadAnswer::other_refusal;
    for (const auto& [first, count] : runs) {
      if (span.first.value >= first && span.end() <= first + count &&
          (span.first.value - first) % group == 0 && span.count % group == 0)
        return ReadAnswer::served;
    }
    return ReadAnswer::no_address;
  }
};

Runs runs_of(const TableSurvey& found) {
  Runs runs;
  for (const Block& block : found.blocks) runs.emplace_back(block.span.first.value, block.span.count);
  return runs;
}

TEST(BlockSearch, FindsEveryBlockThatIsAsLongAsTheStep) {
  std::mt19937 random{7};
  const auto below = [&](unsigned bound) { return static_cast<unsigned>(random() % bound); };
  for (unsigned round = 0; round < 20; ++round) {
    ModelDevice device{.limit = 2 + below(124)};
    for (unsigned at = below(50); at < 60000;
         at = device.runs.back().first + device.runs.back().second + 1 + below(1U << below(15)))
      device.runs.emplace_back(at, 64 + below(300));
    const TableSurvey found = device.search({.step = 64});
    EXPECT_EQ(runs_of(found), device.runs);
    EXPECT_EQ(found.limit, device.limit);
  }
}

TEST(BlockSearch, FindsShortBlocksAtLowOrRoundAddressesAndNearOthers) {
  ModelDevice device{{{3, 1}, {5, 2}, {999, 1}, {4970, 2}, {4990, 1}, {5000, 3}, {5020, 1}, {65535, 1}}};
  EXPECT_EQ(runs_of(device.search({.step = 4096})), device.runs);
  EXPECT_LT(device.asked.size(), 2500U);
}

TEST(BlockSearch, FindsValuesThatAreServedOnlyWhole) {
  ModelDevice device{.runs = {{0, 80}, {333, 20}}, .limit = 60, .group = 2};
  const TableSurvey found = device.search({.step = 8});
  EXPECT_EQ(runs_of(found), device.runs);
  EXPECT_EQ(found.blocks.at(1).read_group, 2U);
  EXPECT_EQ(found.limit, 60U);
}

TEST(BlockSearch, NeverTouchesAnAddressThatItMayNotRead) {
  ModelDevice device{{{7700, 30}}};
  SearchPlan plan{.step = 8};
  plan.may_read[7714] = false;
  const TableSurvey found = device.search(plan);
  EXPECT_EQ(runs_of(found), (Runs{{7700, 14}, {7715, 15}}));
  for (const Span span : device.asked) ASSERT_FALSE(span.first.value <= 7714 && span.end() > 7714);
}

TEST(BlockSearch, GivesUpOnAFunctionThatIsAbsent) {
  unsigned reads = 0;
  TableSurvey found;
  search_blocks(
      {},
      [&](Span) {
        ++reads;
        return ReadAnswer::no_function;
      },
      [](unsigned) {}, found);
  EXPECT_EQ(found.answer, ReadAnswer::no_function);
  EXPECT_EQ(reads, 4U);
}

}  // namespace
}  // namespace mbconform::importer

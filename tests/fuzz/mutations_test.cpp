// What the fuzzer has found, and a quick seeded stand-in for it.

#include <gtest/gtest.h>

#include <random>

#include "targets.hpp"

namespace mbconform::fuzz {
namespace {

Bytes mutated(Bytes bytes, std::mt19937& random) {
  for (auto changes = 1 + random() % 3; changes > 0 && !bytes.empty(); --changes) {
    const auto at = bytes.begin() + static_cast<std::ptrdiff_t>(random() % bytes.size());
    const Bytes other = slice(bytes, random() % bytes.size(), 1 + random() % 12);
    switch (random() % 5) {
      case 0: *at = low_byte(random()); break;
      case 1: *at = low_byte('0' + random() % 10); break;
      case 2: bytes.insert(at, other.begin(), other.end()); break;
      case 3: bytes.erase(at, at + std::min(bytes.end() - at, std::ssize(other))); break;
      default: *at = other.front();
    }
  }
  return bytes;
}

TEST(Parsers, TakeTheirSeedsAndSurviveMutationsOfThem) {
  for (const Target& target : targets()) {
    std::mt19937 random{1};
    unsigned refused = 0;
    for (const Bytes& seed : target.seeds()) {
      EXPECT_TRUE(target.parse(seed)) << target.name;
      for (int round = 0; round < 400; ++round) {
        const Bytes input = mutated(seed, random);
        ASSERT_NO_THROW(refused += target.parse(input) ? 0U : 1U) << target.name << ": " << to_hex(input);
      }
    }
    EXPECT_GT(refused, 0U) << target.name;
  }
}

}  // namespace
}  // namespace mbconform::fuzz

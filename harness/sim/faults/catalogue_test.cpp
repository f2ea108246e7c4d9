#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "harness/input/input_error.hpp"
#include "harness/sim/test_bench.hpp"

namespace mbconform::sim {
namespace {

std::string rejection(const std::string& fault, const Profile& profile = generic_profile()) {
  try {
    const SimulatedDevice device{profile, UnitId{1}, fault};
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

TEST(FaultCatalogue, HasDistinctKebabCaseNames) {
  std::set<std::string> names;
  for (const FaultInfo& fault : fault_catalogue(generic_profile())) {
    EXPECT_TRUE(names.insert(fault.name).second) << fault.name;
    EXPECT_EQ(fault.name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-"), std::string::npos);
    EXPECT_FALSE(fault.summary.empty()) << fault.name;
  }
}

TEST(FaultCatalogue, ListsOnlyWhatTheProfileLetsShow) {
  const Profile profile = profile_with(R"(<functions supported="3 4 6"/>
      <block table="holding" from="0" to="9" access="r"/>)");
  const std::vector<FaultInfo> catalogue = fault_catalogue(profile);
  const auto find = [&](const std::string& name) {
    return std::ranges::find(catalogue, name, &FaultInfo::name);
  };

  ASSERT_NE(find("quantity-zero-accepted"), catalogue.end());
  EXPECT_EQ(find("quantity-zero-accepted")->functions, std::vector{Function::read_holding_registers});
  for (const char* name : {"quantity-limit-too-low", "address-past-end-accepted", "read-bytes-swapped",
                           "write-not-stored", "reply-late", "bus-count-stuck", "tcp-unit-0-ignored"}) {
    EXPECT_EQ(find(name), catalogue.end()) << name;
  }
  EXPECT_EQ(rejection("reply-late", profile),
            "fault 'reply-late' has no effect on a device of profile 'test'");
}

TEST(FaultCatalogue, ExplainsANameThatItRejects) {
  EXPECT_EQ(rejection("reply-lat"), "no fault 'reply-lat'; did you mean 'reply-late'?");
  EXPECT_EQ(rejection("rtu-crc-unchecked@3"),
            "fault 'rtu-crc-unchecked' cannot be limited to one function; leave out the @ and the number");
  EXPECT_EQ(rejection("read-padding-set@3"),
            "fault 'read-padding-set' cannot be limited to function '3', only to 1, 2");
}

}  // namespace
}  // namespace mbconform::sim

#include "app/catalogue.hpp"

#include <gtest/gtest.h>

#include "harness/profile/load.hpp"
#include "harness/sim/family.hpp"

namespace mbconform::sim {
namespace {

TEST(Catalogue, SimulatesAnyProfileWithAMapOrBehavioursFromItsData) {
  const app::Catalogue catalogue = app::built_in_catalogue();
  EXPECT_EQ(catalogue.simulator_of(catalogue.profile_named("generic", "")), nullptr);
  Profile profile = load_profile(MBCONFORM_SOURCE_DIR "/fixtures/devices/mapped/sample/controller.xml");
  profile.family = "unheard-of";
  EXPECT_EQ(catalogue.simulator_of(profile)->name, "mapped");
}

TEST(Catalogue, KeepsTheSimulatorOfAFamilyWhoseSuiteIsReplaced) {
  app::Catalogue catalogue = app::built_in_catalogue();
  catalogue.add({"mb3", [](const Profile&) { return std::vector<Case>(1); }});
  const Profile profile = catalogue.profile_named("mb3", "");
  EXPECT_EQ(catalogue.family_of(profile).cases_for(profile).size(), 1U);
  EXPECT_EQ(catalogue.simulator_of(profile)->name, "mb3");
}

// A family's fault with the name of a generic one could never be seeded.
TEST(Families, GiveNoFaultTheNameOfAGenericOne) {
  std::set<std::string> generic;
  for (const FaultInfo& fault :
       fault_catalogue(load_profile(MBCONFORM_SOURCE_DIR "/fixtures/profiles/generic.xml")))
    generic.insert(fault.name);
  for (const char* file : {"profiles/mb3.xml", "profiles/dcr150b.xml", "profiles/micrologic-com.xml",
                           "devices/mapped/sample/controller.xml"}) {
    const Profile profile = load_profile(MBCONFORM_SOURCE_DIR "/fixtures/" + std::string{file});
    std::set<std::string> names = generic;
    for (const FaultInfo& fault : app::built_in_catalogue().simulator_of(profile)->faults(profile))
      EXPECT_TRUE(names.insert(fault.name).second) << file << ": " << fault.name;
  }
}

}  // namespace
}  // namespace mbconform::sim

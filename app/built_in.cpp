// The only list of families and targets: a new one adds its line here.

#include "app/catalogue.hpp"
#include "fixtures/devices/dcr150/family.hpp"
#include "fixtures/devices/mapped/family.hpp"
#include "fixtures/devices/mb3/family.hpp"
#include "fixtures/devices/micrologic_com/family.hpp"
#include "fixtures/devices/pact/family.hpp"
#include "harness/rig/network_target.hpp"
#include "harness/rig/serial_target.hpp"
#include "harness/rig/simulated_target.hpp"
#include "suites/dcr150/suite.hpp"
#include "suites/mapped/state.hpp"
#include "suites/mapped/suite.hpp"
#include "suites/mb3/suite.hpp"
#include "suites/micrologic_com/suite.hpp"
#include "suites/pact/suite.hpp"

namespace mbconform::app {

Catalogue built_in_catalogue() {
  return {.families =
              {
                  // A profile without a family gets the cases that follow from its data alone.
                  {"", mapped::cases_for, mapped::undo, mapped::untestable_rules, &sim::mapped::family(),
                   mapped::state_sources, mapped::bench_checks},
                  {"pact", pact::cases_for, pact::undo, pact::untestable_rules, &sim::pact::family(),
                   pact::state_sources, pact::bench_checks},
                  {"mb3", mb3::cases_for, mb3::undo, mb3::untestable_rules, &sim::mb3::family(),
                   mb3::state_sources, mb3::bench_checks},
                  {"dcr150", dcr150::cases_for, dcr150::undo, dcr150::untestable_rules,
                   &sim::dcr150::family(), dcr150::state_sources, dcr150::bench_checks},
                  {"micrologic-com", micrologic_com::cases_for, micrologic_com::undo,
                   micrologic_com::untestable_rules, &sim::micrologic_com::family(),
                   micrologic_com::state_sources, micrologic_com::bench_checks},
              },
          .targets = {
              serial_kind(),
              tcp_kind(),
              rtu_over_tcp_kind(),
              rfc2217_kind(),
              simulated_kind(),
          }};
}

}  // namespace mbconform::app

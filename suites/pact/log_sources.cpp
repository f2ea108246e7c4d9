#include "suites/pact/log_sources.hpp"

#include "suites/pact/breaker.hpp"
#include "suites/pact/command_cases.hpp"

namespace mbconform::pact {
namespace {

constexpr Effect operating = Effect::write | Effect::erase | Effect::operate;
constexpr unsigned outputs = 3;

Source min_max_reset(std::vector<std::uint16_t> codes) {
  return {.stimulus = Stimulus::min_max_reset,
          .name = "a reset of the minimum and maximum frequency",
          .effects = Effect::write | Effect::erase,
          .codes = std::move(codes)};
}

Source output_pulse(const Module& module) {
  const std::uint16_t first = module.offset == 0 ? 1552 : 1808;
  return {.stimulus = Stimulus::output_pulse,
          .name = "a pulse on an output",
          .effects = operating,
          .operations = 2,
          .extra_operations = outputs - 1,
          .codes = {first, low_word(first + 1U), low_word(first + 2U)}};
}

Source switching(std::vector<std::uint16_t> codes) {
  return {.stimulus = Stimulus::switching,
          .name = "an opening or closing",
          .effects = operating,
          .operations = 1,
          .extra_operations = 1,
          .usual_entries = 2,
          .codes = std::move(codes)};
}

Source trip(const Module& controller) {
  const bool resets_by_command = controller_of(controller) == Controller::bscm;
  Source source{.stimulus = Stimulus::trip,
                .name = "a trip",
                .effects = operating,
                .operations = resets_by_command ? 3U : 2U,
                .extra_operations = 1,
                .actions = {"trip"}};
  if (controller_of(controller) == Controller::active) {
    source.codes = {16384, 16385, 16386, 16387, 16389, 16390, 16391, 16394, 16413, 16414, 16435, 16437};
  } else {
    for (std::uint16_t code = 1000; code <= 1036; ++code) source.codes.push_back(code);
  }
  if (!resets_by_command) source.actions.emplace_back("reset");
  return source;
}

/// Switches an output over and back. Those that an application has taken refuse, and are struck off.
void pulse_output(Device& device, const Module& module, std::vector<unsigned>& candidates) {
  for (; !candidates.empty(); candidates.erase(candidates.begin())) {
    const unsigned output = candidates.front();
    const std::optional<bool> is_on =
        read_qualified_bit(device, RegisterNumber{14601 + module.offset}, output - 1);
    if (!is_on) continue;
    const auto call = [&](bool on) {
      return Call{module, "set-output"}.set("output", output).set("state", on ? 256.0 : 0.0);
    };
    device.rig().require_operations(2);
    const Result result = execute(device, call(!*is_on));
    if (result.code() == ResultCode::output_assigned) continue;
    if (!result.succeeded())
      inconclusive("cannot be graded until set-output works: it got " + result.describe(),
                   result.evidence("status 0"));
    const Result back = execute(device, call(*is_on));
    if (back.succeeded()) return;
    inconclusive(fmt::format("output {} is left {}: switching it back got {}", output, *is_on ? "off" : "on",
                             back.describe()),
                 back.evidence("status 0"));
  }
  skip("no output is user-defined and simply follows a command");
}

bool apply(Breaker& breaker, Stimulus stimulus) {
  if (stimulus == Stimulus::switching) {
    breaker.bring_to(opposite_of(breaker.position()));
    return false;
  }
  if (stimulus == Stimulus::trip) {
    breaker.trip();
  } else {
    // The test trips a closed breaker, and the budget of operations would not see that.
    breaker.bring_to(Position::open);
    breaker.expect_trip();
    breaker.device().rig().perform("test-earth-leakage");
  }
  // A trip unit knows nothing of a trip by the push button or a shunt release.
  const bool is_promised = stimulus != Stimulus::trip || (breaker.status() & sde_contact) != 0;
  breaker.reset();
  return is_promised;
}

}  // namespace

std::vector<Source> sources_of(const Profile& profile, LogPlace place) {
  const std::string& name = place.log->name;
  const std::string& kind = place.module->kind;
  if (kind == "io") return {output_pulse(*place.module)};
  if (kind == "ife") {
    return {{.stimulus = Stimulus::alarm,
             .name = "a cradle timer preset to 11 months",
             .effects = Effect::write | Effect::erase,
             .codes = {2308}}};
  }
  if (name == "maintenance") return {min_max_reset({2041})};
  if (name == "alarms" || name == "protection-events" || name == "metering-events")
    return {{.stimulus = Stimulus::alarm, .name = "an alarm", .actions = {"raise-alarm"}}};
  const Module* controller = module_with(profile, "open-breaker");
  if (controller == nullptr) return {};
  if (name == "trips") return {trip(*controller)};
  if (name == "earth-leakage-tests") {
    return {{.stimulus = Stimulus::earth_leakage_test,
             .name = "an earth-leakage test",
             .effects = operating,
             .operations = 1,
             .extra_operations = 1,
             .actions = {"test-earth-leakage"},
             .codes = {5162, 5163}}};
  }
  if (place.module != controller) return {};
  if (kind == "micrologic-x") return {min_max_reset({}), switching({})};
  if (kind == "bcm-ulp") return {switching({4, 5, 10, 11})};
  return {switching({1029, 1040, 1041})};
}

void with_source(Device& device, LogPlace place, const Source& source,
                 const std::function<void(const Raise&)>& body) {
  switch (source.stimulus) {
    case Stimulus::min_max_reset:
      return body([&] {
        prepare(device, Call{*place.module, "reset-min-max"});
        return false;
      });
    case Stimulus::output_pulse: {
      // A latching output would stay on.
      std::vector<unsigned> candidates = plain_outputs(device, *place.module);
      return body([&] {
        pulse_output(device, *place.module, candidates);
        return false;
      });
    }
    case Stimulus::alarm:
      if (place.module->kind == "ife") {
        return body([&] {
          if (raise_overdue_alarm(device, *place.module)) prepare(device, {*place.module, "reset-alarms"});
          return false;
        });
      }
      // The rig's alarm may be of a kind that this log does not take.
      return body([&] {
        device.rig().perform("raise-alarm");
        return false;
      });
    case Stimulus::switching:
    case Stimulus::earth_leakage_test:
    case Stimulus::trip:
      return Breaker::use(device, [&](Breaker& breaker) {
        breaker.require_remote_control();
        breaker.require_closing_allowed();
        body([&] { return apply(breaker, source.stimulus); });
      });
  }
}

}  // namespace mbconform::pact

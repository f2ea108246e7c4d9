#include <fmt/core.h>

#include <algorithm>

#include "harness/api/effects.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/text.hpp"
#include "harness/profile/block_file.hpp"
#include "suites/scenario/step_file.hpp"
#include "suites/scenario/steps.hpp"

namespace mbconform::scenario {
namespace {

constexpr unsigned scenario_format = 1;
constexpr std::uint64_t most_steps_run = 1'000'000;

/// Adds up what the steps of a case could do, as the gate will see it.
class CaseNeeds {
 public:
  CaseNeeds(const Profile* profile, Case& test) : profile_(profile), test_(test) {}

  void add(const Step& step, std::uint64_t times, bool in_clean_up) {
    const auto refuse = [&](const std::string& cause) { throw InputError(step.origin + ": " + cause); };
    if (const auto* poll = std::get_if<Poll>(&step.what))
      times *= static_cast<std::uint64_t>(poll->within / poll->every) + 2;
    steps_run_ += times;
    if (steps_run_ > most_steps_run)
      refuse(fmt::format("the case could run more than {} steps", most_steps_run));
    if (const auto* repeat = std::get_if<Repeat>(&step.what)) {
      for (const Step& inner : repeat->steps) add(inner, times * repeat->times, in_clean_up);
    }
    if (std::holds_alternative<Send>(step.what) && test_.needs == Needs::any_link)
      refuse(R"(raw bytes are valid for only one framing, so the case needs link="rtu", "serial" or "tcp")");
    if (profile_ == nullptr) return;
    const RequestEffects action = std::visit([&](const auto& what) { return of(what); }, step.what);
    if (!action.forbidden.empty()) refuse(action.forbidden);
    if (in_clean_up && action.operations > 0) {
      refuse(
          "a clean-up must not move a contact, but the profile says that this step could; if it cannot, give "
          "its block settings=\"true\" or another write-effect");
    }
    test_.effects |= action.effects;
    test_.operations += static_cast<unsigned>(action.operations * times);
  }

 private:
  RequestEffects of(const Read& read) const {
    return effects_of_request(unit_named(*profile_, read.place.unit),
                              request::read(span_to_read(*profile_, read.place)));
  }
  RequestEffects of(const Poll& poll) const { return of(poll.read); }
  RequestEffects of(const Request& request) const {
    return effects_of_request(unit_named(*profile_, request.unit), request.pdu);
  }
  static RequestEffects of(const Wait& /*wait*/) { return {}; }
  static RequestEffects of(const Repeat& /*repeat*/) { return {}; }

  RequestEffects of(const Write& write) const {
    const Span span = write.place.row.span;
    // A value that is captured later may be any command's code.
    const Values words = write.value.variable.empty() ? write.value.words : Values(span.count, 0xFFFF);
    return effects_of_request(unit_named(*profile_, write.place.unit),
                              request::write(write.function, span, words));
  }

  RequestEffects of(const Send& send) const {
    return effects_of_frame(*profile_, test_.needs == Needs::modbus_tcp ? Framing::mbap : Framing::rtu,
                            send.for_unit(UnitId{1}).bytes());
  }

  RequestEffects of(const Action& action) {
    if (std::ranges::count(test_.actions, action.name) == 0) test_.actions.push_back(action.name);
    const bool trips = action.name == "trip";
    return {.effects = trips || action.name == "power-cycle" ? Effect::operate : Effect::read,
            .operations = trips ? 1U : 0U};
  }

  const Profile* profile_;
  Case& test_;
  std::uint64_t steps_run_ = 0;
};

Case read_heading(const XmlElement& element, const std::string& suite, const std::string& source) {
  const std::vector<std::string> topics{"exceptions",  "framing",  "timing",   "data",
                                        "diagnostics", "identity", "tcp",      "commands",
                                        "sessions",    "logs",     "settings", "clock"};
  const std::string& topic = topics[element.choice("topic", topics)];
  const std::string& name = element.identifier("name");
  const bool is_should = element.has("level") && element.choice("level", {"must", "should"}) == 1;
  Case test{.id = fmt::format("{}/{}/{}", suite, topic, name),
            .requirement = {fmt::format("{}-{}-{}", suite, topic, name), element.optional("source", source),
                            is_should ? Level::should : Level::must, element.required("rule")}};
  if (element.has("effects")) test.effects = element.parsed("effects", parse_effects);
  if (element.has("link")) {
    constexpr Needs needs[] = {Needs::any_link, Needs::rtu, Needs::serial, Needs::modbus_tcp};
    test.needs = needs[element.choice("link", {"any", "rtu", "serial", "tcp"})];
  }
  // Until its clean-up has run, a scenario may have the device in a mode in which other values show.
  test.side_effects = element.flag("side-effects") ? SideEffects::expected : SideEffects::passing;
  test.unlocks = element.flag("unlock", true);
  test.alone = test.needs != Needs::any_link || topic == "timing" || topic == "diagnostics";
  return test;
}

Scenario read_case(const XmlElement& element, Case heading, const Profile* profile) {
  Scenario scenario{std::move(heading), element.place()};
  StepReader reader{profile};
  const XmlElement* clean_up = element.child("clean-up");
  for (const XmlElement& child : element.children()) {
    if (&child != clean_up) scenario.steps.push_back(reader.read(child, false));
  }
  if (scenario.steps.empty()) element.reject("the case has no steps");
  if (clean_up != nullptr) {
    clean_up->allow({}, {"write", "request", "wait", "action"});
    for (const XmlElement& child : clean_up->children())
      scenario.clean_up.push_back(reader.read(child, true));
  }
  Case& test = scenario.test;
  if (!reader.missing_register().empty())
    test.inapplicable = fmt::format("this variant has no register '{}'", reader.missing_register());
  if (profile != nullptr && !is_in_variant(element, *profile))
    test.inapplicable = "the case is for another variant";
  CaseNeeds needs{test.inapplicable.empty() ? profile : nullptr, test};
  for (const Step& step : scenario.steps) needs.add(step, 1, false);
  for (const Step& step : scenario.clean_up) needs.add(step, 1, true);
  return scenario;
}

}  // namespace

std::vector<Scenario> load_scenarios(const std::filesystem::path& file, const Profile* profile) {
  const XmlElement root = XmlElement::load(file, "scenarios", scenario_format);
  root.allow({"format", "suite", "source"}, {"case"});
  const std::string& suite = root.identifier("suite");
  if (suite == "common")
    root.reject_attribute("suite", "'common' is the name of the built-in suite; choose another name");
  std::vector<std::string> children = step_names();
  children.emplace_back("clean-up");
  std::vector<Scenario> scenarios;
  for (const XmlElement* element : root.children("case")) {
    for (const XmlElement* stray : element->children("expect"))
      stray->reject("<expect> must be inside its step, as in <read ...><expect .../></read>");
    element->allow(
        {"topic", "name", "rule", "source", "level", "effects", "link", "variants", "side-effects", "unlock"},
        children);
    scenarios.push_back(read_case(
        *element, read_heading(*element, suite, root.optional("source", file.filename())), profile));
  }
  if (scenarios.empty()) root.reject("<scenarios> needs a <case>");
  return scenarios;
}

}  // namespace mbconform::scenario

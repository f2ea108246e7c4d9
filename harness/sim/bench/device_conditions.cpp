#include "harness/sim/bench/device_conditions.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"
#include "harness/profile/behaviours.hpp"
#include "harness/sim/family.hpp"

namespace mbconform::sim {
namespace {

constexpr std::string_view wrong_password = "wrong-password=";
constexpr std::string_view missing_module = "missing-module=";

void change_password(Profile& profile, const std::string& name) {
  std::string password = "86";
  if (const auto factory = profile.factory_passwords.find(name);
      factory != profile.factory_passwords.end() && !factory->second.empty()) {
    // Of the same length and kind, and not another user's.
    factory->second.back() = factory->second.back() == '4' ? '5' : '4';
    password = factory->second;
  }
  if (!profile.behaviours) return;
  const auto behaviours = std::make_shared<Behaviours>(*profile.behaviours);
  const auto change = [&](Trigger& trigger) {
    if (trigger.password == name) trigger.values = trigger.values_for(password);
  };
  for (Behaviours::TimedSession& session : behaviours->sessions) {
    change(session.open);
    if (session.renew) change(*session.renew);
  }
  for (Behaviours::Unlock& unlock : behaviours->unlocks) std::ranges::for_each(unlock.steps, change);
  profile.behaviours = behaviours;
}

}  // namespace

std::vector<std::string> device_conditions(const Profile& profile, const Family* family) {
  if (family == nullptr) return {};
  std::set<std::string> passwords;
  for (const auto& entry : profile.factory_passwords) passwords.insert(entry.first);
  for (const Trigger* trigger : behaviours_of(profile).with_passwords()) passwords.insert(trigger->password);
  std::vector<std::string> conditions;
  if (family->conditions != nullptr) conditions = family->conditions(profile);
  for (const std::string& name : passwords) conditions.push_back(std::string{wrong_password} + name);
  return conditions;
}

std::vector<std::string> chosen_conditions(const std::vector<std::string>& texts, const Profile& profile,
                                           const Family* family) {
  if (texts.empty()) return {};
  const std::vector<std::string> offered = device_conditions(profile, family);
  std::vector<std::string> chosen;
  for (const std::string& text : texts) {
    const auto is_meant = [&](const std::string& one) { return one == text || one.starts_with(text + "="); };
    if (std::ranges::none_of(offered, is_meant)) {
      throw InputError(fmt::format("condition '{}' does not apply to profile '{}'{}", text, profile.id,
                                   offered.empty() ? "" : "; " + suggest(text, offered)));
    }
    for (const std::string& one : offered) {
      if (is_meant(one) && std::ranges::count(chosen, one) == 0) chosen.push_back(one);
    }
  }
  return chosen;
}

bool is_wrong_password(std::string_view condition) {
  return condition.starts_with(wrong_password);
}

Profile profile_under(const std::vector<std::string>& conditions, Profile profile) {
  for (const std::string& condition : conditions) {
    if (is_wrong_password(condition)) change_password(profile, condition.substr(wrong_password.size()));
    std::erase_if(profile.further_units, [&](const FurtherUnit& unit) {
      return condition == std::string{missing_module} + unit.name;
    });
  }
  return profile;
}

}  // namespace mbconform::sim

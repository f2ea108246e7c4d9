#include <fmt/core.h>

#include <algorithm>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"
#include "harness/sim/family.hpp"

namespace mbconform::sim {
namespace {

/// The functions in which the fault shows, none for a fault of the whole device; nothing if it never does.
std::optional<FunctionSet> reach(const Fault& fault, const Profile& profile) {
  const auto shows = [&](Function function) {
    return fault.shows == nullptr || fault.shows(profile, function);
  };
  if (fault.functions.empty()) return shows(Function{}) ? std::optional{whole_device} : std::nullopt;

  FunctionSet functions;
  for (const Function function : fault.functions.members()) {
    if (when::usable(profile, function) && shows(function)) functions.insert(function);
  }
  // The port and its faults belong to the first unit.
  for (const FurtherUnit& unit : profile.further_units) {
    if (fault.name.starts_with("rtu-") || is_tcp_fault(fault.name)) break;
    for (const Function function : reach(fault, *unit.profile).value_or(FunctionSet{}).members())
      functions.insert(function);
  }
  return functions.empty() ? std::nullopt : std::optional{functions};
}

[[noreturn]] void reject_name(std::string_view name, const Profile& profile) {
  std::vector<std::string> names;
  for (const FaultInfo& fault : fault_catalogue(profile)) names.push_back(fault.name);
  throw InputError(fmt::format("no fault '{}'; {}", name, suggest(name, names)));
}

FunctionSet confine(std::string_view name, FunctionSet functions, std::string_view code) {
  if (functions.empty())
    throw InputError(
        fmt::format("fault '{}' cannot be limited to one function; leave out the @ and the number", name));
  std::vector<std::string> codes;
  for (const Function function : functions.members()) {
    codes.push_back(std::to_string(raw(function)));
    if (codes.back() == code) return {raw(function)};
  }
  throw InputError(
      fmt::format("fault '{}' cannot be limited to function '{}', only to {}", name, code, join(codes)));
}

}  // namespace

std::vector<FaultInfo> fault_catalogue(const Profile& profile, const Family* family) {
  std::vector<FaultInfo> catalogue;
  // A family may identify itself in its own way, and a fault must show in that too.
  Profile served = profile;
  if (family != nullptr) served.identification = family->make(profile, "", {})->identification();
  for (const std::span<const Fault> table : fault_tables) {
    for (const Fault& fault : table) {
      const auto claimed = reach(fault, profile);
      const auto shown = reach(fault, served);
      if (!claimed || !shown) continue;
      std::vector<Function> functions = claimed->members();
      std::erase_if(functions, [&](Function function) { return !shown->contains(function); });
      catalogue.push_back({std::string{fault.name}, std::string{fault.summary}, std::move(functions)});
    }
  }
  if (family != nullptr) std::ranges::move(family->faults(profile), std::back_inserter(catalogue));
  return catalogue;
}

ActiveFault::ActiveFault(const Profile& profile, std::string_view text) {
  if (text.empty()) return;
  const std::size_t at = text.find('@');
  const std::string_view name = text.substr(0, at);
  fault_ = find_fault(name);
  if (fault_ == nullptr) reject_name(name, profile);

  const auto functions = reach(*fault_, profile);
  if (!functions) {
    throw InputError(fmt::format("fault '{}' has no effect on a device of profile '{}'", name, profile.id));
  }
  functions_ = at == std::string_view::npos ? *functions : confine(name, *functions, text.substr(at + 1));
}

}  // namespace mbconform::sim

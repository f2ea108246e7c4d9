#include "reports/old_results.hpp"

namespace mbconform {

SkipCause skip_cause_of_release_0_1(std::string_view message, bool inapplicable) {
  if (inapplicable) return SkipCause::not_applicable;
  if (message.starts_with("not permitted")) return SkipCause::not_permitted;
  if (message.starts_with("not tested: ")) return SkipCause::profile_incomplete;
  return message == "not run: the run was cut short" ? SkipCause::not_run : SkipCause::other;
}

std::vector<Reading> readings_of_release_0_1(const std::vector<std::string>& notes) {
  constexpr std::string_view prefix = "reading: ";
  std::vector<Reading> readings;
  for (const std::string& note : notes) {
    const std::size_t colon = note.find(": ", prefix.size());
    if (note.starts_with(prefix) && colon != std::string::npos)
      readings.push_back({note.substr(prefix.size(), colon - prefix.size()), note.substr(colon + 2)});
  }
  return readings;
}

}  // namespace mbconform

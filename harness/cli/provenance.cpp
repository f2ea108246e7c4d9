#include "harness/cli/provenance.hpp"

#include <fmt/core.h>
#include <sys/utsname.h>

#include <array>
#include <ctime>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"

namespace mbconform::cli {

std::string utc_now() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%FT%TZ", ::gmtime_r(&now, &parts))};
}

std::string host_description() {
  utsname system{};
  if (::uname(&system) != 0) return {};
  return fmt::format("{} ({} {} {})", system.nodename, system.sysname, system.release, system.machine);
}

std::map<std::string, std::string> parse_meta(const std::vector<std::string>& pairs) {
  std::map<std::string, std::string> meta;
  for (const std::string& pair : pairs) {
    const std::size_t equals = pair.find('=');
    const std::string key{trimmed(std::string_view{pair}.substr(0, equals))};
    if (equals == std::string::npos || key.empty())
      throw InputError(fmt::format("--meta: '{}' is not KEY=VALUE, such as operator=Kim", pair));
    if (!meta.emplace(key, pair.substr(equals + 1)).second)
      throw InputError(fmt::format("--meta: '{}' is given twice", key));
  }
  return meta;
}

}  // namespace mbconform::cli

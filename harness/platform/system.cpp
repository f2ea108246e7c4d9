#include "harness/platform/system.hpp"

#include <fmt/core.h>
#include <pwd.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <ctime>

namespace mbconform {

namespace fs = std::filesystem;

std::string host_description() {
  utsname system{};
  if (::uname(&system) != 0) return {};
  return fmt::format("{} ({} {} {})", system.nodename, system.sysname, system.release, system.machine);
}

std::string utc_now() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> text{};
  return {text.data(), std::strftime(text.data(), text.size(), "%FT%TZ", ::gmtime_r(&now, &parts))};
}

std::optional<std::string> environment_variable(const std::string& name) {
  const char* const value = std::getenv(name.c_str());
  return value != nullptr ? std::optional<std::string>{value} : std::nullopt;
}

fs::path state_home() {
  if (fs::path state = environment_variable("XDG_STATE_HOME").value_or(""); state.is_absolute()) return state;
  fs::path home = environment_variable("HOME").value_or("");
  if (!home.is_absolute()) {
    const passwd* account = ::getpwuid(::getuid());
    home = account != nullptr ? account->pw_dir : "/var/tmp";
  }
  return home / ".local/state";
}

fs::path own_executable() {
  return fs::read_symlink("/proc/self/exe");
}

}  // namespace mbconform

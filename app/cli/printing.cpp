#include "app/cli/printing.hpp"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <cstdio>

#include "harness/platform/console.hpp"
#include "harness/platform/system.hpp"

namespace mbconform::cli {

bool wants_colour() {
  return output_is_terminal() && environment_variable("TERM") != "dumb" &&
         environment_variable("NO_COLOR").value_or("").empty();
}

void write_out(const std::string& text) {
  std::fputs(text.c_str(), stdout);
  std::fflush(stdout);
}

void log_line(const std::string& text) {
  static spdlog::logger log = [] {
    spdlog::logger plain{"mbconform", std::make_shared<spdlog::sinks::stderr_sink_mt>()};
    plain.set_pattern("%v");
    return plain;
  }();
  log.info(sanitised(text));
}

}  // namespace mbconform::cli

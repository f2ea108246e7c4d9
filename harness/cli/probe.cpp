#include "harness/cli/subcommand.hpp"

namespace mbconform::cli {

Subcommand probe_command() {
  return {"probe", "", {}, [] { return ExitStatus::bad_usage; }};
}

}  // namespace mbconform::cli

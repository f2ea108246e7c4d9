#include "harness/cli/subcommand.hpp"

namespace mbconform::cli {

Subcommand check_command() {
  return {"check", "", {}, [] { return ExitStatus::bad_usage; }};
}

}  // namespace mbconform::cli

#include "harness/cli/subcommand.hpp"

namespace mbconform::cli {

Subcommand diff_command() {
  return {"diff", "", {}, [] { return ExitStatus::bad_usage; }};
}

}  // namespace mbconform::cli

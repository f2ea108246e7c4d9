#include "harness/cli/subcommand.hpp"

namespace mbconform::cli {

Subcommand verify_command() {
  return {"verify", "", {}, [] { return ExitStatus::bad_usage; }};
}

}  // namespace mbconform::cli

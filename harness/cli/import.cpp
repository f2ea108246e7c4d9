#include "harness/cli/subcommand.hpp"

namespace mbconform::cli {

Subcommand import_command() {
  return {"import", "", {}, [] { return ExitStatus::bad_usage; }};
}

}  // namespace mbconform::cli

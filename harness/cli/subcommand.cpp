#include "harness/cli/subcommand.hpp"

namespace mbconform::cli {

std::vector<Subcommand> subcommands() {
  return {run_command(),    sim_command(),     list_command(),  selfcheck_command(),
          doctor_command(), restore_command(), merge_command(), verify_command(),
          diff_command(),   import_command(),  probe_command(), check_command()};
}

}  // namespace mbconform::cli

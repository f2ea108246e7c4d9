#include "app/cli/subcommand.hpp"

namespace mbconform::cli {

std::vector<Subcommand> subcommands(const app::Catalogue& catalogue) {
  return {run_command(catalogue),
          sim_command(catalogue),
          list_command(catalogue),
          selfcheck_command(catalogue),
          doctor_command(catalogue),
          restore_command(catalogue),
          merge_command(),
          verify_command(catalogue),
          diff_command(),
          import_command(),
          probe_command(catalogue),
          check_command(catalogue)};
}

}  // namespace mbconform::cli

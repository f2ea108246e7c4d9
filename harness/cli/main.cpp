#include "harness/cli/program.hpp"

int main(int argc, char** argv) {
  return mbconform::cli::run_program(argc, argv);
}

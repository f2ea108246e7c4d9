#include "harness/api/family.hpp"

int main(int argc, char** argv) {
  return mbconform::run_mbconform(argc, argv);
}

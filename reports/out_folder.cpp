#include "reports/out_folder.hpp"

#include "harness/input/files.hpp"
#include "reports/junit.hpp"
#include "reports/results_json.hpp"

namespace mbconform {

void prepare_out_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw std::system_error(error, "cannot make the folder " + folder.string());
  const std::filesystem::path trial = folder / ".mbconform-write-test";
  write_atomically(trial, "test\n");
  std::filesystem::remove(trial, error);
}

void write_reports(const std::filesystem::path& folder, const RunResult& run) {
  write_atomically(folder / junit_file, to_junit(run));
  write_atomically(folder / results_file, to_json(run));
}

}  // namespace mbconform

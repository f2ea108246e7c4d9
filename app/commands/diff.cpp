#include "app/commands/diff.hpp"

#include <fmt/core.h>

#include "harness/platform/files.hpp"
#include "reports/out_folder.hpp"
#include "reports/results_json.hpp"

namespace mbconform::app {
namespace {

namespace fs = std::filesystem;

/// A file there would overwrite evidence, or make `verify` fail.
void refuse_to_write_into_bundle(const DiffRequest& request) {
  const fs::path file = fs::weakly_canonical(fs::absolute(request.out));
  if (fs::exists(file) && !fs::is_regular_file(file))
    throw InputError(fmt::format("--out: {} is not a plain file; name the file to write", request.out));
  for (const std::string& folder : request.folders) {
    if (*file.lexically_relative(fs::canonical(folder)).begin() != "..")
      throw InputError(
          fmt::format("--out: {} is in the bundle {}; name a file outside it", request.out, folder));
  }
}

}  // namespace

ExitStatus diff(const DiffRequest& request, DiffObserver& observer, const StopToken& stop) {
  if (request.folders.size() < 2) throw InputError("diff needs at least two folders, the oldest first");
  std::vector<NamedRun> runs;
  runs.reserve(request.folders.size());
  for (const std::string& folder : request.folders) {
    stop.throw_if_requested();
    runs.push_back({folder, load_results(fs::path{folder} / results_file)});
  }
  if (!request.out.empty()) refuse_to_write_into_bundle(request);

  const Comparison comparison = compare_runs(runs);
  const std::string text = request.format == DiffFormat::html ? to_html(comparison)
                           : request.format == DiffFormat::markdown
                               ? to_markdown(comparison)
                               : to_terminal(comparison, request.has_colour);
  try {
    if (!request.out.empty()) write_atomically(request.out, text);
  } catch (const std::system_error& error) {
    throw InputError(fmt::format("--out: {}", error.what()));
  }
  observer.on_compared(comparison, text);
  return comparison.exit_status();
}

}  // namespace mbconform::app

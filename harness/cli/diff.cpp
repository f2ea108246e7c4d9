#include <fmt/core.h>

#include <cstdio>

#include "harness/cli/console.hpp"
#include "harness/cli/subcommand.hpp"
#include "harness/input/files.hpp"
#include "harness/input/input_error.hpp"
#include "reports/comparison.hpp"
#include "reports/out_folder.hpp"
#include "reports/results_json.hpp"

namespace mbconform::cli {
namespace {

struct DiffOptions {
  std::vector<std::string> folders;
  std::string format;
  std::string out;
};

/// A file there would overwrite evidence, or make `verify` fail.
void refuse_to_write_into_bundle(const DiffOptions& options) {
  namespace fs = std::filesystem;
  const fs::path file = fs::weakly_canonical(fs::absolute(options.out));
  if (fs::exists(file) && !fs::is_regular_file(file))
    throw InputError(fmt::format("--out: {} is not a plain file; name the file to write", options.out));
  for (const std::string& folder : options.folders) {
    if (*file.lexically_relative(fs::canonical(folder)).begin() != "..")
      throw InputError(
          fmt::format("--out: {} lies in the bundle {}; name a file outside it", options.out, folder));
  }
}

std::string format_for(const DiffOptions& options) {
  if (!options.format.empty()) return options.format;
  return options.out.ends_with(".html") ? "html" : options.out.ends_with(".md") ? "markdown" : "terminal";
}

ExitStatus diff(const DiffOptions& options) {
  if (options.folders.size() < 2) throw InputError("diff needs at least two folders, the oldest first");
  std::vector<NamedRun> runs;
  runs.reserve(options.folders.size());
  for (const std::string& folder : options.folders)
    runs.push_back({folder, load_results(std::filesystem::path{folder} / results_file)});
  if (!options.out.empty()) refuse_to_write_into_bundle(options);

  const Comparison comparison = compare_runs(runs);
  const std::string format = format_for(options);
  const std::string text = format == "html" ? to_html(comparison)
                           : format == "markdown"
                               ? to_markdown(comparison)
                               : to_terminal(comparison, options.out.empty() && wants_colour());
  if (options.out.empty()) {
    std::fputs(text.c_str(), stdout);
    return comparison.exit_status();
  }
  try {
    write_atomically(options.out, text);
  } catch (const std::system_error& error) {
    throw InputError(fmt::format("--out: {}", error.what()));
  }
  fmt::print("{}\nComparison: {}\n", comparison.summary(), options.out);
  return comparison.exit_status();
}

}  // namespace

Subcommand diff_command() {
  const auto given = std::make_shared<DiffOptions>();
  return {
      "diff",
      "Show what changed between runs, such as those of two firmware versions",
      {{"folders", &given->folders, "DIR",
        "Folders with a results.json, the oldest first; more than two also give a matrix of case by version",
        true},
       {"--format",
        &given->format,
        "FORMAT",
        "By default terminal, or what the name after --out ends in: .md or .html",
        false,
        {"terminal", "markdown", "html"}},
       {"--out", &given->out, "FILE", "Write the comparison there instead of printing it"}},
      [given] { return diff(*given); }};
}

}  // namespace mbconform::cli

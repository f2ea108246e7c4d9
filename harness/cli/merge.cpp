#include "reports/merge.hpp"

#include <fmt/core.h>

#include <set>

#include "harness/cli/target_options.hpp"
#include "harness/input/input_error.hpp"
#include "reports/account.hpp"
#include "reports/out_folder.hpp"
#include "reports/results_json.hpp"

namespace mbconform::cli {
namespace {

ExitStatus merge(const std::vector<std::string>& folders, const std::string& out) {
  namespace fs = std::filesystem;
  std::vector<NamedRun> parts;
  std::set<fs::path> seen;
  for (const std::string& folder : folders) {
    parts.push_back({folder, load_results(fs::path{folder} / results_file)});
    if (!seen.insert(fs::canonical(folder)).second) throw InputError(folder + ": it is named twice");
  }
  if (seen.contains(fs::weakly_canonical(fs::absolute(out) / ".")))
    throw InputError("--out: it is one of the folders to merge, whose results would be lost");
  const RunResult merged = merge_runs(std::move(parts));
  prepare_out_folder(out);
  write_reports(out, merged);
  for (const CaseResult& result : merged.cases) {
    if (merged.fails(result.verdict) || result.verdict == Verdict::error)
      fmt::print("{} {} {}: {}\n", name_of(result.verdict), result.device, result.id, result.message);
  }
  fmt::print("{}\nReports: {} and {} in {}\n", tally(merged), junit_file, results_file, out);
  return exit_status(merged);
}

}  // namespace

Subcommand merge_command() {
  struct Given {
    std::vector<std::string> folders;
    std::string out;
  };
  const auto given = std::make_shared<Given>();
  return {"merge",
          "Join the results of shards or of several rigs",
          {{"folders", &given->folders, "DIR", "Folders with a results.json", true},
           {"--out", &given->out, "DIR", "Where the joined reports go", true}},
          [given] { return merge(given->folders, given->out); }};
}

}  // namespace mbconform::cli

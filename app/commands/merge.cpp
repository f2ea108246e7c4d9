#include "app/commands/merge.hpp"

#include <fmt/core.h>

#include <set>

#include "app/evidence/run_bundle.hpp"
#include "app/version.hpp"
#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"
#include "reports/merge.hpp"
#include "reports/results_json.hpp"

namespace mbconform::app {
namespace {

namespace fs = std::filesystem;

/// A folder's whole bundle, or its results alone if that is all that is left. New sums must not cover up a
/// change.
std::vector<std::string> files_to_keep(const BundleReader& part) {
  if (!part.has(sums_file)) return {results_file};
  const Sums sums = part.listed();
  const BundleReader::Differences found = part.compare_with(sums);
  if (!found.changed.empty()) {
    throw InputError(fmt::format("{}: it differs from its {} in {}", part.folder().string(), sums_file,
                                 join(found.changed)));
  }
  if (!found.missing.empty() || !sums.contains(results_file)) return {results_file};
  std::vector<std::string> names{sums_file};
  if (part.has(signature_file)) names.emplace_back(signature_file);
  for (const auto& [name, sum] : sums) {
    if (name != sums_file && name != signature_file) names.push_back(name);
  }
  return names;
}

}  // namespace

ExitStatus merge(const MergeRequest& request, MergeObserver& observer, const StopToken& stop) {
  const BundleRequest& options = request.bundle;
  const std::optional<SigningKey> key = signing_key(options);
  std::vector<NamedRun> parts;
  std::vector<BundleReader> bundles;
  std::set<fs::path> seen;
  for (const std::string& folder : request.folders) {
    stop.throw_if_requested();
    parts.push_back({folder, load_results(fs::path{folder} / results_file)});
    if (!seen.insert(fs::canonical(folder)).second) throw InputError(folder + ": it is named twice");
    bundles.emplace_back(folder);
  }
  if (seen.contains(fs::weakly_canonical(fs::absolute(options.out) / ".")))
    throw InputError("--out: it is one of the folders to merge, whose results would be lost");
  RunResult merged = merge_runs(std::move(parts));
  // This program writes the reports, so it is among the versions that made the bundle.
  add_to_list(merged.tool_version, tool_version);
  add_to_list(merged.tool_commit, tool_commit());
  for (const auto& [name, value] : options.meta) merged.meta[name] = value;

  std::vector<std::string> names;
  std::vector<std::pair<const BundleReader*, std::string>> sources;
  for (std::size_t index = 0; index < bundles.size(); ++index) {
    for (const std::string& name : files_to_keep(bundles[index])) {
      names.push_back(part_name(index) + name);
      sources.emplace_back(&bundles[index], name);
    }
  }
  BundleWriter writer{options.out, names, options.force};
  for (std::size_t index = 0; index < names.size(); ++index)
    writer.add(names[index],
               [&](const Sink& sink) { sources[index].first->read(sources[index].second, sink); });
  writer.add_reports(merged);
  writer.finish(key);

  observer.on_merged(merged);
  return exit_status(merged);
}

}  // namespace mbconform::app

#include "app/commands/merge.hpp"

#include "app/cli/console.hpp"
#include "app/cli/shared_options.hpp"

namespace mbconform::cli {
namespace {

struct MergePrinter final : app::MergeObserver {
  void on_merged(const RunResult& run) override {
    for (const CaseResult& result : run.cases) {
      if (run.fails(result) || result.verdict == Verdict::error)
        print_line("{} {} {}: {}", name_of(result.verdict), result.device, result.id, result.message);
    }
    console.on_planned({run.cases.size(), run.devices.size()});
    console.on_finished(run);
  }

  Console console{false};
};

}  // namespace

Subcommand merge_command() {
  const auto request = std::make_shared<app::MergeRequest>();
  const auto meta = std::make_shared<std::vector<std::string>>();
  return {"merge", "Join the results of shards or of several rigs",
          std::vector<Option>{{"folders", &request->folders, "DIR", "Folders with a results.json", true}} +
              bundle_options(request->bundle, *meta, true),
          [request, meta](const StopToken& stop) {
            request->bundle.meta = parse_meta(*meta);
            MergePrinter printer;
            const ExitStatus status = app::merge(*request, printer, stop);
            printer.console.on_bundle_written(request->bundle);
            return status;
          }};
}

}  // namespace mbconform::cli

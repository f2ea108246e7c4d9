#include "app/commands/selfcheck.hpp"

#include "app/cli/printing.hpp"
#include "app/cli/shared_options.hpp"
#include "harness/input/text.hpp"

namespace mbconform::cli {
namespace {

struct SelfcheckPrinter final : app::SelfcheckObserver {
  void on_profile_checked(const app::SelfcheckReport& report) override {
    for (const std::string& finding : report.findings) print_line("{}: {}", report.profile, finding);
    const auto& [good_readings, readings] = report.readings;
    print_line(
        "{}: {} cases pass on the faultless simulator and {} of them fail under a fault; {} of {} faults are "
        "caught, and {} of {} when confined to one function{}",
        report.profile, report.cases.all, report.cases.good, report.faults.good, report.faults.all,
        report.confined_faults.good, report.confined_faults.all,
        readings == 0 ? "" : fmt::format("; {} of {} other readings pass", good_readings, readings));
  }

  void on_conditions_checked(const app::ConditionReport& report) override {
    const std::string name =
        report.profile + (report.conditions.empty() ? "" : " under " + join(report.conditions));
    for (const std::string& finding : report.findings) print_line("{}: {}", name, finding);
    const auto& [caught, faults] = report.faults;
    print_line("{}: a correct device passes {} of {} runs{}", name, report.correct_runs.good,
               report.correct_runs.all,
               faults == 0 ? "" : fmt::format("; {} of {} faults are caught", caught, faults));
  }
};

}  // namespace

Subcommand selfcheck_command(const app::Catalogue& catalogue) {
  const auto request = std::make_shared<app::SelfcheckRequest>(app::SelfcheckRequest{catalogue});
  const auto runs = std::make_shared<std::string>();
  return {"selfcheck",
          "Check on the simulator that a case catches each fault, and that each case catches a fault",
          profile_options(request->profile, request->variant) +
              std::vector<Option>{
                  {"--filter", &request->filters, "GLOB",
                   "Check only these cases, and the faults of their topics; may be repeated"},
                  {"--fault", &request->faults, "GLOB",
                   "Check only that these faults are caught; may be repeated"},
                  {"--condition", &request->conditions, "NAME[=VALUE]",
                   "Check whole runs under this bench condition; may be repeated, to combine them"},
                  {"--each-condition", &request->each_condition, "",
                   "Check that a correct device passes under each bench condition in turn"},
                  {"--runs", runs.get(), "N", "Under conditions: seeds for each profile (default 2)"}},
          [request, runs](const StopToken& stop) {
            if (!runs->empty() && request->conditions.empty() && !request->each_condition)
              throw InputError("--runs needs --condition or --each-condition");
            request->runs = number_option("--runs", *runs, 1, 100'000).value_or(request->runs);
            SelfcheckPrinter printer;
            return app::selfcheck(*request, printer, stop);
          }};
}

}  // namespace mbconform::cli

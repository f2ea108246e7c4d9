#include "app/commands/selfcheck.hpp"

#include "app/cli/printing.hpp"
#include "app/cli/shared_options.hpp"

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
};

}  // namespace

Subcommand selfcheck_command(const app::Catalogue& catalogue) {
  const auto request = std::make_shared<app::SelfcheckRequest>(app::SelfcheckRequest{catalogue});
  return {"selfcheck",
          "Check on the simulator that a case catches each fault, and that each case catches a fault",
          profile_options(request->profile, request->variant) +
              std::vector<Option>{{"--filter", &request->filters, "GLOB",
                                   "Check only these cases, and the faults of their topics; may be repeated"},
                                  {"--fault", &request->faults, "GLOB",
                                   "Check only that these faults are caught; may be repeated"}},
          [request](const StopToken& stop) {
            SelfcheckPrinter printer;
            return app::selfcheck(*request, printer, stop);
          }};
}

}  // namespace mbconform::cli

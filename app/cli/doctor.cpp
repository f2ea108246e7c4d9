#include "app/commands/doctor.hpp"

#include "app/cli/printing.hpp"
#include "app/cli/shared_options.hpp"
#include "harness/input/text.hpp"

namespace mbconform::cli {
namespace {

struct DoctorPrinter final : Logging<app::DoctorObserver> {
  using Logging::Logging;

  void on_bus(const std::string& name, const std::string& target) override {
    print_line("{}: {}", name, target);
  }

  void on_diagnosis(const Diagnosis& diagnosis) override {
    constexpr std::string_view marks[] = {"ok", "note", "PROBLEM"};
    print_line("  {:<8} {:<22} {}", marks[static_cast<std::size_t>(diagnosis.kind)], diagnosis.subject,
               diagnosis.text);
  }
};

}  // namespace

Subcommand doctor_command(const app::Catalogue& catalogue) {
  const auto request = std::make_shared<app::DoctorRequest>(app::DoctorRequest{{catalogue}});
  const auto verbose = std::make_shared<bool>();
  const auto allow = std::make_shared<std::vector<std::string>>();
  return {"doctor",
          "Check a port, its devices and which time limits it can test; without permission it only reads",
          target_options(request->target, *verbose) +
              std::vector<Option>{{"--scan", &request->scan, "",
                                   "If a device does not answer, try the usual baud rates and parities"},
                                  {"--allow", allow.get(), "LIST",
                                   "As for run. The checks of passwords and locks change nothing, but some "
                                   "need write or operate"},
                                  modules_option(request->target.modules),
                                  scenarios_option(request->target.scenarios)},
          [request, verbose, allow](const StopToken& stop) {
            if (!allow->empty()) request->allowed = app::parse_option("--allow", join(*allow), parse_effects);
            DoctorPrinter printer{*verbose};
            return app::doctor(*request, printer, stop);
          }};
}

}  // namespace mbconform::cli

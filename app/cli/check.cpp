#include "app/commands/check.hpp"

#include "app/cli/printing.hpp"
#include "app/cli/subcommand.hpp"

namespace mbconform::cli {
namespace {

struct CheckPrinter final : app::CheckObserver {
  void on_message(const std::string& text) override { print_line("note: {}", text); }

  void on_valid(const std::string& file, const std::string& content) override {
    print_line("{}: ok, {}", file, content);
  }

  void on_invalid(const std::string& file, const InputError& error) override {
    const std::string cause = error.what();
    log_line(cause.starts_with(file) ? cause : file + ": " + cause);
  }
};

}  // namespace

Subcommand check_command(const app::Catalogue& catalogue) {
  const auto request = std::make_shared<app::CheckRequest>(app::CheckRequest{catalogue});
  return {"check",
          "Load files as a run would, and say what is wrong; opens no port",
          {{"files", &request->files, "FILE",
            "Profiles, modules, register maps, rigs, scenarios, waivers, journals or results", true},
           {"--profile", &request->profile, "NAME|FILE", "The profile whose registers the scenarios name"},
           {"--variant", &request->variant, "NAME", "One of that profile's variants"}},
          [request](const StopToken& stop) {
            CheckPrinter printer;
            return app::check(*request, printer, stop);
          }};
}

}  // namespace mbconform::cli

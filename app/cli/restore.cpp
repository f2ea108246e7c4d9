#include "app/commands/restore.hpp"

#include "app/cli/printing.hpp"
#include "app/cli/shared_options.hpp"

namespace mbconform::cli {
namespace {

struct RestorePrinter final : Logging<app::RestoreObserver> {
  using Logging::Logging;

  void on_no_journal(const std::string& device) override { print_line("{}: nothing to restore", device); }

  void on_journal_of_other_port(const std::string& journal) override {
    print_line("note: there is a journal of another port: {}", journal);
  }

  void on_dropped(const std::string& device, const std::filesystem::path& kept_journal) override {
    print_line("{}: the journal is dropped, and the device is left as it is. The old values are still in {}",
               device, kept_journal.string());
  }

  void on_note(const std::string& device, const std::string& text) override {
    print_line("{}: {}", device, text);
  }

  void on_restored(const std::string& device, const std::string& items) override {
    print_line("{}: put back {}; no contact was operated", device, items);
  }

  void on_failed(const std::string& device_or_bus, const std::string& cause) override {
    log_line(fmt::format("mbconform: {}: {}", device_or_bus, cause));
  }
};

}  // namespace

Subcommand restore_command(const app::Catalogue& catalogue) {
  const auto request = std::make_shared<app::RestoreRequest>(app::RestoreRequest{{catalogue}});
  const auto verbose = std::make_shared<bool>();
  return {"restore", "Put back the values that a killed run left changed",
          target_options(request->target, *verbose) +
              std::vector<Option>{
                  {"--drop", &request->drop, "", "Discard the journal, and leave the device as it is"},
                  {"--force", &request->force, "",
                   "Write even if the journal is for another device or another profile"}},
          [request, verbose](const StopToken& stop) {
            RestorePrinter printer{*verbose};
            return app::restore(*request, printer, stop);
          }};
}

}  // namespace mbconform::cli

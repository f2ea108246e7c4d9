#include "app/commands/diff.hpp"

#include "app/cli/printing.hpp"
#include "app/cli/subcommand.hpp"

namespace mbconform::cli {
namespace {

/// In the order of DiffFormat.
const std::vector<std::string> format_names{"terminal", "markdown", "html"};

struct DiffPrinter final : app::DiffObserver {
  void on_compared(const Comparison& comparison, const std::string& text) override {
    if (out.empty()) return write_out(text);
    print_line("{}\nComparison: {}", comparison.summary(), out);
  }

  std::string out;
};

app::DiffFormat format_of_file(const std::string& name) {
  using enum app::DiffFormat;
  return name.ends_with(".html") ? html : name.ends_with(".md") ? markdown : terminal;
}

}  // namespace

Subcommand diff_command() {
  const auto request = std::make_shared<app::DiffRequest>();
  const auto format = std::make_shared<std::string>();
  return {"diff",
          "Show what changed between runs, such as those of two firmware versions",
          {{"folders", &request->folders, "DIR",
            "Folders with a results.json, the oldest first; more than two also give a table of cases and "
            "versions",
            true},
           {"--format", format.get(), "FORMAT",
            "By default terminal, or what the name after --out ends in: .md or .html", false, format_names},
           {"--out", &request->out, "FILE", "Write the comparison there instead of printing it"}},
          [request, format](const StopToken& stop) {
            request->format =
                choice_among<app::DiffFormat>(format_names, *format).value_or(format_of_file(request->out));
            request->has_colour = request->out.empty() && wants_colour();
            DiffPrinter printer;
            printer.out = request->out;
            return app::diff(*request, printer, stop);
          }};
}

}  // namespace mbconform::cli

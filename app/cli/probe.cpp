#include "app/commands/probe.hpp"

#include "app/cli/printing.hpp"
#include "app/cli/shared_options.hpp"
#include "harness/input/text.hpp"

namespace mbconform::cli {
namespace {

struct ProbeOptions {
  /// Without what the texts below become.
  app::ProbeRequest request;
  std::vector<std::string> ranges;
  std::vector<std::string> excluded;
  std::string step;
  bool verbose = false;
};

struct ProbePrinter final : Logging<app::ProbeObserver> {
  using Logging::Logging;

  void on_draft(const std::string& profile, const std::string& cut_short) override {
    if (out.empty()) {
      write_out(profile);
    } else {
      log_line("Wrote " + out +
               ". It says what the device did, and not what it should do: check it against the manual.");
    }
    if (!cut_short.empty()) log_line("mbconform: the draft is incomplete: " + cut_short);
  }

  std::string out;
};

/// "holding:100-199", "7714" for that address of every table, or "coils" for all of one.
std::vector<Span> parse_probe_spans(const std::string& text) {
  const std::string name = lower_case(text.substr(0, text.find(':')));
  const Table* const named = std::ranges::find(all_tables, name, [](Table table) { return name_of(table); });
  const bool has_table = named != std::end(all_tables);
  if (!has_table && (text.empty() || text.find(':') != std::string::npos || !is_digit(text[0])))
    throw InputError(fmt::format(
        "'{}' is not TABLE, FROM-TO or TABLE:FROM-TO, with coils, discrete, holding or input", text));
  const std::string numbers = !has_table                   ? text
                              : name.size() == text.size() ? "0-65535"
                                                           : text.substr(name.size() + 1);
  const std::size_t dash = numbers.find('-');
  const unsigned first = parse_number(numbers.substr(0, dash), 0, 0xFFFF);
  const unsigned last =
      dash == std::string::npos ? first : parse_number(numbers.substr(dash + 1), first, 0xFFFF);
  std::vector<Span> spans;
  for (const Table table : all_tables) {
    if (!has_table || table == *named) spans.push_back({table, WireAddress{first}, last - first + 1});
  }
  return spans;
}

std::vector<Span> spans_given(const std::string& option, const std::vector<std::string>& lists) {
  std::vector<Span> spans;
  for (const std::string& list : lists) {
    if (split_list(list).empty()) throw InputError(option + ": the value is empty");
    for (const std::string& item : split_list(list))
      std::ranges::copy(app::parse_option(option, item, parse_probe_spans), std::back_inserter(spans));
  }
  return spans;
}

}  // namespace

Subcommand probe_command(const app::Catalogue& catalogue) {
  const auto given = std::make_shared<ProbeOptions>(ProbeOptions{{{catalogue}}});
  return {"probe", "Draft a profile from a live device; reads only",
          target_options(given->request.target, given->verbose) +
              std::vector<Option>{
                  {"--out", &given->request.out, "FILE", "The profile to write (default: standard output)"},
                  {"--range", &given->ranges, "[TABLE:]FROM-TO",
                   "Search only these wire addresses, or this table; may be repeated"},
                  {"--exclude", &given->excluded, "[TABLE:]FROM-TO",
                   "Never read these wire addresses, or this table; may be repeated"},
                  {"--step", &given->step, "N", "Try at least every Nth address (default 100)"},
                  {"--read-marked", &given->request.read_marked, "",
                   "Also read the addresses where a read has a side effect in a built-in profile"},
                  {"--force", &given->request.force, "", "Replace the file if it exists"}},
          [given](const StopToken& stop) {
            app::ProbeRequest& request = given->request;
            request.ranges = spans_given("--range", given->ranges);
            request.excluded = spans_given("--exclude", given->excluded);
            request.step = number_option("--step", given->step, 1, address_space);
            ProbePrinter printer{given->verbose};
            printer.out = request.out;
            return app::probe(request, printer, stop);
          }};
}

}  // namespace mbconform::cli

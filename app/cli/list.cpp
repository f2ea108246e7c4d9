#include "app/commands/list.hpp"

#include <boost/json.hpp>

#include "app/cli/printing.hpp"
#include "app/cli/shared_options.hpp"
#include "harness/input/text.hpp"

namespace mbconform::cli {
namespace {

namespace json = boost::json;

/// In the order of Listed.
const std::vector<std::string> listed_names{"profiles",     "cases", "faults",    "readings",
                                            "requirements", "ports", "conditions"};

class ListPrinter final : public app::ListObserver {
 public:
  explicit ListPrinter(bool as_json) : as_json_(as_json) {}

  void on_profile(const Profile& profile, const std::filesystem::path& file) override {
    add(fmt::format("{:<20} {}", profile.id, profile.name), {{"id", profile.id},
                                                             {"name", profile.name},
                                                             {"variants", json::value_from(profile.variants)},
                                                             {"file", sanitised(file.string())}});
  }

  void on_case(const Case& test) override {
    const Requirement& rule = test.requirement;
    add(fmt::format("{:<58} {:<20} {}", test.id, to_string(test.effects), rule.citation()),
        {{"id", test.id},
         {"effects", json::value_from(effect_names(test.effects))},
         {"requirement", rule.id},
         {"source", rule.source},
         {"level", std::string{name_of(rule.level)}},
         {"actions", json::value_from(test.actions)},
         {"inapplicable", test.inapplicable}});
  }

  void on_fault(const sim::FaultInfo& fault) override {
    std::vector<std::string> labels;
    json::array functions;
    for (const Function function : fault.functions) {
      labels.push_back(fmt::format("@{}", raw(function)));
      functions.emplace_back(raw(function));
    }
    if (!fault.topic.empty()) labels.push_back(fault.topic);
    add(fmt::format("{:<40} {}{}", fault.name, fault.summary,
                    labels.empty() ? "" : " (" + join(labels, " ") + ")"),
        {{"name", fault.name}, {"summary", fault.summary}, {"functions", functions}, {"topic", fault.topic}});
  }

  void on_reading(const sim::ReadingInfo& reading) override {
    add(fmt::format("{:<40} {}", reading.name, reading.summary),
        {{"name", reading.name}, {"summary", reading.summary}});
  }

  void on_condition(const sim::ConditionInfo& condition) override {
    const auto& [name, value, summary] = condition;
    add(fmt::format("{:<24} {}", value.empty() ? name : name + "[=" + value + "]", summary),
        {{"name", name}, {"default", value}, {"summary", summary}});
  }

  void on_requirement(const app::Coverage& coverage) override {
    const auto& [rule, ids, in_every_case, untestable] = coverage;
    std::string text = fmt::format("{} [{}]\n  {}", rule.citation(), rule.id, rule.text);
    if (in_every_case) text += "\n    checked in every case where it applies";
    if (!untestable.empty()) text += "\n    cannot be tested: " + untestable;
    for (const std::string& id : ids) text += "\n    " + id;
    add(text, {{"id", rule.id},
               {"source", rule.source},
               {"level", std::string{name_of(rule.level)}},
               {"text", rule.text},
               {"cases", json::value_from(ids)},
               {"in_every_case", in_every_case},
               {"untestable", untestable}});
  }

  void on_port(const PortInfo& port) override {
    std::string text =
        fmt::format("{:<14} driver {}", port.node.string(), port.driver.empty() ? "unknown" : port.driver);
    if (!port.usb_id.empty())
      text += fmt::format(", USB {} {}, serial number {}", port.usb_id, port.product,
                          port.usb_serial.empty() ? "none" : port.usb_serial);
    if (port.latency_timer) text += ", latency timer " + format_duration(*port.latency_timer);
    for (const std::string& path : port.stable_paths) text += "\n  " + path;
    add(text, {{"path", port.node.string()},
               {"driver", port.driver},
               {"usb_id", port.usb_id},
               {"usb_serial", sanitised(port.usb_serial)},
               {"product", sanitised(port.product)},
               {"stable_paths", json::value_from(port.stable_paths)},
               {"latency_timer_ns",
                port.latency_timer ? json::value(port.latency_timer->count()) : json::value()}});
  }

  void print(const std::string& what) const {
    if (as_json_) return write_out("[" + join(lines_, ",\n ") + "]\n");
    print_line("{}", lines_.empty() ? "no " + what + " found" : join(lines_, "\n"));
  }

 private:
  void add(const std::string& text, const json::value& data) {
    lines_.push_back(as_json_ ? json::serialize(data) : text);
  }

  bool as_json_;
  std::vector<std::string> lines_;
};

}  // namespace

Subcommand list_command(const app::Catalogue& catalogue) {
  const auto request = std::make_shared<app::ListRequest>(app::ListRequest{catalogue});
  const auto what = std::make_shared<std::string>();
  const auto as_json = std::make_shared<bool>();
  return {"list", "Show profiles, cases, faults, readings, conditions, requirements or serial ports",
          profile_options(request->profile, request->variant) +
              std::vector<Option>{{"what", what.get(), "WHAT", "What to show", true, listed_names},
                                  scenarios_option(request->scenarios),
                                  {"--json", as_json.get(), "", "Print a JSON array"}},
          [request, what, as_json](const StopToken& stop) {
            request->what = choice_among<app::Listed>(listed_names, *what).value();
            ListPrinter printer{*as_json};
            const ExitStatus status = app::list(*request, printer, stop);
            printer.print(*what);
            return status;
          }};
}

}  // namespace mbconform::cli

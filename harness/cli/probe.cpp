#include <fmt/core.h>

#include <algorithm>

#include "harness/cli/new_files.hpp"
#include "harness/cli/targets.hpp"
#include "harness/import/survey.hpp"
#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "harness/profile/load.hpp"

namespace mbconform::cli {
namespace {

struct ProbeOptions {
  TargetOptions target;
  std::string out;
  std::vector<std::string> ranges;
  std::vector<std::string> excluded;
  std::string step;
  bool read_marked = false;
  bool force = false;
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

/// Sorted, and each address once.
std::vector<Span> united(std::vector<Span> spans) {
  std::ranges::sort(spans, {}, [](Span span) { return std::pair{span.table, span.first}; });
  std::vector<Span> union_of;
  for (const Span span : spans) {
    if (union_of.empty() || union_of.back().table != span.table || union_of.back().end() < span.first.value)
      union_of.push_back(span);
    union_of.back().count = std::max(union_of.back().end(), span.end()) - union_of.back().first.value;
  }
  return union_of;
}

std::vector<Span> spans_given(const std::string& option, const std::vector<std::string>& lists) {
  std::vector<Span> spans;
  for (const std::string& list : lists) {
    if (split_list(list).empty()) throw InputError(option + ": the value is empty");
    for (const std::string& item : split_list(list))
      std::ranges::copy(parse_option(option, item, parse_probe_spans), std::back_inserter(spans));
  }
  return united(spans);
}

void add_reads_with_effects(const Profile& profile, std::vector<Span>& spans) {
  for (const Block& block : profile.blocks) {
    if (block.read_effect != Effect::read) spans.push_back(block.span);
  }
  for (const FurtherUnit& unit : profile.further_units) add_reads_with_effects(*unit.profile, spans);
}

/// By the id of the profile that marks them.
std::map<std::string, std::vector<Span>> marked_reads(const Profile& given) {
  const std::vector<std::filesystem::path> files = built_in_profiles();
  if (files.empty())
    throw InputError("the built-in profiles are missing, so reads with side effects cannot be left out");
  std::map<std::string, std::vector<Span>> marked;
  add_reads_with_effects(given, marked[given.id]);
  for (const std::filesystem::path& file : files) {
    const Profile usual = load_profile(file);
    add_reads_with_effects(usual, marked[usual.id]);
    for (const std::string& variant : usual.variants) {
      if (variant != usual.variant) add_reads_with_effects(load_profile(file, variant), marked[usual.id]);
    }
  }
  std::erase_if(marked, [](const auto& entry) { return entry.second.empty(); });
  return marked;
}

void tell_user(const std::string& line) {
  fmt::print(stderr, "{}\n", sanitised(line));
}

/// Also says what will and will not be read.
importer::SurveyOptions announce_survey(const ProbeOptions& options, const BusSpec& bus) {
  const DeviceSpec& device = bus.devices.front();
  importer::SurveyOptions survey{
      .unit = device.unit,
      .timeout = timeout_from(options.target),
      .ranges = spans_given("--range",
                            options.ranges.empty() ? std::vector<std::string>{"0-65535"} : options.ranges),
      .excluded = spans_given("--exclude", options.excluded),
      .tell = tell_user};
  if (!options.step.empty())
    survey.step = parse_option("--step", options.step,
                               [](const std::string& text) { return parse_number(text, 1, address_space); });
  tell_user(
      fmt::format("Probing unit {} on {} with reads only. Addresses count from 0.\nA read can have side "
                  "effects, such as taking a lock or clearing a counter: --exclude leaves addresses out.",
                  raw(device.unit), describe(bus.target)));
  if (!survey.excluded.empty()) tell_user("Left out by --exclude: " + importer::describe(survey.excluded));
  for (const auto& [id, spans] : marked_reads(device.profile)) {
    const std::vector<Span> marked = united(spans);
    tell_user(fmt::format(
        "{}: {} (from register {}), which the profile {} marks as having one",
        options.read_marked ? "Read, as --read-marked says" : "Left out unless --read-marked is given",
        importer::describe(marked), RegisterNumber{marked.front().first}.value, id));
    if (!options.read_marked) survey.excluded.insert(survey.excluded.end(), marked.begin(), marked.end());
  }
  survey.excluded = united(survey.excluded);
  return survey;
}

ExitStatus probe_device(const ProbeOptions& options) {
  TargetOptions target = options.target;
  // It gives only the default line settings, or the device to simulate.
  if (target.profile.empty() && target.rig.empty()) target.profile = "generic";
  const Rig rig = rig_from(target);
  if (rig.buses.size() != 1 || rig.buses.front().devices.size() != 1)
    throw InputError("one device is probed at a time; name it with --device");
  const BusSpec& bus = rig.buses.front();
  NewFile draft{options.out};
  if (!options.out.empty()) draft.check_place(options.force);

  const importer::SurveyOptions plan = announce_survey(options, bus);
  const OpenBus open = open_bus(bus, lock_wait_from(target));
  Recorder recorder{*open.clock};
  Port port{*open.transports.front(), recorder};
  const importer::Survey survey = importer::survey_device(port, plan);
  draft.content = importer::draft_text(survey, plan, options.out.empty() ? "probed" : options.out);
  if (options.out.empty()) {
    fmt::print("{}", draft.content);
  } else {
    draft.write();
    tell_user(fmt::format(
        "Wrote {}. It says what the device did, and not what it should do: check it against the manual.",
        options.out));
  }
  if (survey.cut_short.empty()) return ExitStatus::passed;
  tell_user("mbconform: the draft is incomplete: " + survey.cut_short);
  return ExitStatus::rig_failed;
}

}  // namespace

Subcommand probe_command() {
  const auto given = std::make_shared<ProbeOptions>();
  return {"probe", "Draft a profile from a live device; reads only",
          target_options(given->target) +
              std::vector<Option>{
                  {"--out", &given->out, "FILE", "The profile to write (default: standard output)"},
                  {"--range", &given->ranges, "[TABLE:]FROM-TO",
                   "Search only these wire addresses, or this table; may be repeated"},
                  {"--exclude", &given->excluded, "[TABLE:]FROM-TO",
                   "Never read these wire addresses, or this table; may be repeated"},
                  {"--step", &given->step, "N", "Try at least every Nth address (default 100)"},
                  {"--read-marked", &given->read_marked, "",
                   "Also read the addresses whose reading has a side effect in a built-in profile"},
                  {"--force", &given->force, "", "Replace the file if it exists"}},
          [given] { return probe_device(*given); }};
}

}  // namespace mbconform::cli

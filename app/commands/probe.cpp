#include "app/commands/probe.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "app/new_file.hpp"
#include "app/planning.hpp"
#include "harness/conversation/standalone_port.hpp"
#include "harness/probe/survey.hpp"
#include "harness/profile/load.hpp"

namespace mbconform::app {
namespace {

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

void add_reads_with_effects(const Profile& profile, std::vector<Span>& spans) {
  for (const Block& block : profile.blocks) {
    if (block.read_effect != Effect::read) spans.push_back(block.span);
  }
  for (const FurtherUnit& unit : profile.further_units) add_reads_with_effects(*unit.profile, spans);
}

/// By the id of the profile that marks them.
std::map<std::string, std::vector<Span>> marked_reads(const Profile& given, const BuiltInProfiles& built_in) {
  const std::vector<std::filesystem::path> files = built_in.files();
  if (files.empty())
    throw InputError("the built-in profiles are missing, so reads with side effects cannot be left out");
  std::map<std::string, std::vector<Span>> marked;
  add_reads_with_effects(given, marked[given.id]);
  for (const std::filesystem::path& file : files) {
    const Profile usual = load_profile(file, {}, built_in);
    add_reads_with_effects(usual, marked[usual.id]);
    for (const std::string& variant : usual.variants) {
      if (variant != usual.variant)
        add_reads_with_effects(load_profile(file, variant, built_in), marked[usual.id]);
    }
  }
  std::erase_if(marked, [](const auto& entry) { return entry.second.empty(); });
  return marked;
}

/// Also says what will and will not be read.
importer::SurveyOptions announce_survey(const ProbeRequest& request, const BusSpec& bus, const Notify& tell) {
  const DeviceSpec& device = bus.devices.front();
  importer::SurveyOptions survey{.unit = device.unit,
                                 .timeout = timeout_from(request.target),
                                 .ranges = united(request.ranges),
                                 .excluded = united(request.excluded),
                                 .tell = tell};
  survey.step = request.step.value_or(survey.step);
  if (request.ranges.empty()) {
    for (const Table table : all_tables) survey.ranges.push_back({table, {}, address_space});
  }
  tell(fmt::format(
      "Probing unit {} on {} with reads only. Addresses count from 0.\nA read can have side "
      "effects, such as taking a lock or clearing a counter. Use --exclude to leave addresses out.",
      raw(device.unit), bus.target->describe()));
  if (!survey.excluded.empty()) tell("Left out by --exclude: " + importer::describe(survey.excluded));
  for (const auto& [id, spans] : marked_reads(device.profile, request.target.catalogue.profiles)) {
    const std::vector<Span> marked = united(spans);
    tell(fmt::format(
        "{}: {} (from register {}), where a read has a side effect in the profile {}",
        request.read_marked ? "Read, as --read-marked says" : "Left out unless --read-marked is given",
        importer::describe(marked), RegisterNumber{marked.front().first}.value, id));
    if (!request.read_marked) survey.excluded.insert(survey.excluded.end(), marked.begin(), marked.end());
  }
  survey.excluded = united(survey.excluded);
  return survey;
}

}  // namespace

ExitStatus probe(const ProbeRequest& request, ProbeObserver& observer, const StopToken& stop) {
  TargetRequest target = request.target;
  // It gives only the default line settings, or the device to simulate.
  if (target.profile.empty() && target.rig.empty()) target.profile = "generic";
  const Rig rig = rig_from(target);
  if (rig.buses.size() != 1 || rig.buses.front().devices.size() != 1)
    throw InputError("one device is probed at a time; name it with --device");
  const BusSpec& bus = rig.buses.front();
  NewFile draft{request.out};
  if (!request.out.empty()) draft.check_place(request.force);

  const PortAccess access = port_access_from(target, observer, stop);
  const importer::SurveyOptions plan = announce_survey(request, bus, access.notify);
  StandalonePort open{prepare_bus(target.catalogue, bus, {.access = access}).open(), stop,
                      observer.frame_log()};
  const importer::Survey survey = importer::survey_device(open.port, plan);
  draft.content = importer::draft_text(survey, plan, request.out.empty() ? "probed" : request.out);
  if (!request.out.empty()) draft.write();
  observer.on_draft(draft.content, survey.cut_short);
  return survey.cut_short.empty() ? ExitStatus::passed : ExitStatus::rig_failed;
}

}  // namespace mbconform::app

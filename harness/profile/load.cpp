#include "harness/profile/load.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/input_file_cache.hpp"
#include "harness/input/text.hpp"
#include "harness/profile/behaviours_file.hpp"
#include "harness/profile/block_file.hpp"
#include "harness/profile/family_file.hpp"

namespace mbconform {
namespace {

constexpr unsigned newest_format = 1;

std::set<Function> parse_functions(const std::string& list) {
  std::set<Function> functions;
  for (const std::string& item : split_list(list)) {
    functions.insert(item == "43/14" ? Function::encapsulated
                                     : Function{static_cast<std::uint8_t>(parse_number(item, 0, 255))});
  }
  return functions;
}

std::set<Diagnostic> parse_diagnostics(const std::string& list) {
  std::set<Diagnostic> sub_functions;
  for (const std::string& item : split_list(list)) {
    sub_functions.insert(Diagnostic{static_cast<std::uint16_t>(parse_number(item, 0, 0xFFFF))});
  }
  return sub_functions;
}

void read_functions(const XmlElement& element, Profile& profile) {
  element.allow({"supported", "absent", "diagnostics"});
  profile.supported = element.parsed("supported", parse_functions);
  if (profile.supported.empty()) element.reject_attribute("supported", "it lists no function");
  if (element.has("absent")) profile.absent = element.parsed("absent", parse_functions);
  for (const Function function : profile.supported) {
    if (raw(function) == 0 || raw(function) >= exception_flag) {
      element.reject_attribute("supported",
                               fmt::format("{} is not a function code (1 to 127)", raw(function)));
    }
    if (profile.absent.contains(function)) {
      element.reject(fmt::format("function {} is listed as both supported and absent", raw(function)));
    }
  }
  if (!element.has("diagnostics")) return;
  if (!profile.supports(Function::diagnostics))
    element.reject_attribute("diagnostics", "it needs function 8, which is not listed as supported");
  profile.diagnostics = element.parsed("diagnostics", parse_diagnostics);
}

double parse_percentage(const std::string& text) {
  if (!text.ends_with('%')) throw InputError(fmt::format("'{}' is not a percentage such as 0.5%", text));
  const double percent = parse_amount(trimmed(std::string_view{text}.substr(0, text.size() - 1)));
  if (!(percent >= 0 && percent <= 100)) throw InputError("it must be from 0% to 100%");
  return percent / 100;
}

Pacing read_pacing(const XmlElement& element) {
  element.allow({"gap", "after-connect", "settle", "busy", "reconnect", "max-loss"});
  const auto time = [&](const std::string& name) {
    const std::optional<Duration> given = element.duration(name);
    if (given > 10min) element.reject_attribute(name, "it must be at most 10min");
    return given;
  };
  Pacing pacing{time("settle"), time("gap"), time("after-connect"), time("busy")};
  pacing.reconnects = element.has("reconnect") && element.choice("reconnect", {"never", "each-request"}) == 1;
  if (element.has("max-loss")) pacing.most_lost = element.parsed("max-loss", parse_percentage);
  return pacing;
}

void read_timing(const XmlElement& element, DeviceTiming& timing) {
  element.allow({"response", "response-baud", "turnaround", "restart", "timer-tolerance"});
  timing.response = element.duration("response");
  if (timing.response == Duration::zero())
    element.reject_attribute("response", "it must be longer than zero");
  timing.turnaround = element.duration("turnaround");
  timing.restart = element.duration("restart").value_or(timing.restart);
  timing.timer_tolerance = element.number_or("timer-tolerance", 0, 100, timing.timer_tolerance);
}

void read_limits(const XmlElement& element, QuantityLimits& limits) {
  element.allow({"read-bits", "read-registers", "write-bits", "write-registers", "frame-bytes", "variants"});
  const auto lower = [&](const std::string& name, unsigned& limit) {
    limit = element.number_or(name, 2, limit, limit);
  };
  lower("read-bits", limits.read_bits);
  lower("read-registers", limits.read_registers);
  lower("write-bits", limits.write_bits);
  lower("write-registers", limits.write_registers);
  limits.frame_bytes = element.number_or("frame-bytes", 16, 256, limits.frame_bytes);
  // A read's reply has 5 bytes besides its data, and a write has 9.
  limits.read_bits = std::min(limits.read_bits, (limits.frame_bytes - 5) * 8);
  limits.read_registers = std::min(limits.read_registers, (limits.frame_bytes - 5) / 2);
  limits.write_bits = std::min(limits.write_bits, (limits.frame_bytes - 9) * 8);
  limits.write_registers = std::min(limits.write_registers, (limits.frame_bytes - 9) / 2);
}

void read_files_and_fifos(const XmlElement& root, Profile& profile) {
  for (const XmlElement* element : root.children("file")) {
    element->allow({"number", "records", "access", "scratch"});
    const RecordFile file{static_cast<std::uint16_t>(element->number("number", 1, 0xFFFF)),
                          element->number("records", 1, 10000), element->choice("access", {"r", "rw"}) == 1,
                          element->flag("scratch")};
    if (file.scratch && !file.writable)
      element->reject_attribute("scratch", "a scratch file must have access=\"rw\"");
    if (profile.file(file.number) != nullptr)
      element->reject(fmt::format("file {} is given twice", file.number));
    profile.files.push_back(file);
  }
  for (const XmlElement* element : root.children("fifo")) {
    element->allow({"address", "entries"});
    Fifo fifo{WireAddress{element->number("address", 0, 0xFFFF)}};
    if (element->has("entries")) fifo.entries = element->number("entries", 0, 0xFFFF);
    if (std::ranges::count(profile.fifos, fifo.pointer, &Fifo::pointer) > 0) {
      element->reject(fmt::format("the queue at {} is given twice", fifo.pointer.value));
    }
    profile.fifos.push_back(fifo);
  }
}

void read_identification(const XmlElement& element, Identification& identification) {
  constexpr std::size_t longest_object = 244;
  element.allow({"level"}, {"object"});
  if (element.has("level")) {
    const unsigned level = element.number("level", 1, 0x83);
    if ((level & 0x7FU) < 1 || (level & 0x7FU) > 3) {
      element.reject_attribute("level", "the conformity level must be 1, 2, 3, 0x81, 0x82 or 0x83");
    }
    identification.conformity_level = static_cast<std::uint8_t>(level);
  }
  for (const XmlElement* object : element.children("object")) {
    const std::string& value = object->text({"id"});
    const auto id = static_cast<std::uint8_t>(object->number("id", 0, 255));
    if (id >= 7 && id < 0x80) object->reject_attribute("id", "objects 7 to 127 are reserved");
    if (value.size() > longest_object)
      object->reject("an object of more than 244 bytes does not fit in a reply");
    if (!identification.objects.emplace(id, value).second)
      object->reject(fmt::format("object {} is given twice", id));
  }
}

void read_links(const XmlElement& root, Profile& profile) {
  if (const XmlElement* serial = root.child("serial")) {
    serial->allow({"baud", "format"});
    if (serial->has("baud")) profile.line.baud = serial->parsed("baud", parse_baud);
    if (serial->has("format"))
      serial->parsed("format", [&](const std::string& text) { profile.line.set_format(text); });
  }
  if (const XmlElement* tcp = root.child("tcp")) {
    tcp->allow({"connections", "direct"});
    if (tcp->has("connections")) profile.tcp.connections = tcp->number("connections", 1, 256);
    profile.tcp.direct = tcp->flag("direct");
  }
}

void read_variant(const XmlElement& root, const std::string& variant, Profile& profile) {
  profile.variants = split_list(root.optional("variants"));
  for (const XmlElement* element : root.children("variant")) {
    element->allow({"name", "tags"});
    if (std::ranges::count(profile.variants, element->identifier("name")) > 0)
      element->reject("the variant is given twice");
    profile.variants.push_back(element->required("name"));
  }
  profile.variant = variant.empty() && !profile.variants.empty() ? profile.variants.front() : variant;
  if (!variant.empty() && std::ranges::count(profile.variants, variant) == 0) {
    root.reject(
        fmt::format("the profile has no variant '{}'; {}", variant, suggest(variant, profile.variants)));
  }
  std::string tags = root.optional("tags") + " " + profile.variant;
  for (const XmlElement* element : root.children("variant")) {
    if (element->required("name") == profile.variant) tags += " " + element->optional("tags");
  }
  for (std::string& tag : split_list(tags)) profile.tags.insert(std::move(tag));
  tags = root.optional("tags") + " " + join(profile.variants, " ");
  for (const XmlElement* element : root.children("variant")) tags += " " + element->optional("tags");
  profile.known_tags = split_list(tags);
}

/// What is each unit's own.
const std::vector<std::string> unit_parts{
    "functions",      "limits",    "block",      "file",      "fifo",
    "identification", "server-id", "module",     "registers", "command-interface",
    "request",        "refusals",  "unspecified"};

void read_unit(const XmlElement& root, const BuiltInProfiles& built_in, Profile& profile) {
  profile.unmapped_is_refused =
      root.has("unmapped") && root.choice("unmapped", {"unspecified", "exception"}) == 1;
  if (root.has("read-only-exception")) {
    profile.read_only_exception =
        ExceptionCode{static_cast<std::uint8_t>(root.number("read-only-exception", 1, 255))};
  }
  if (root.child("functions") == nullptr)
    root.reject(fmt::format("<{}> needs a <functions> element", root.name()));
  read_functions(*root.child("functions"), profile);
  for (const XmlElement* limits : root.children("limits")) {
    if (holds(limits->optional("variants"), profile.tags)) read_limits(*limits, profile.limits);
  }
  if (const XmlElement* objects = root.child("identification"))
    read_identification(*objects, profile.identification);
  if (const XmlElement* server_id = root.child("server-id")) {
    server_id->allow({"length"});
    profile.server_id_length = server_id->number("length", 0, 250);
  }
  read_blocks(root, profile);
  read_files_and_fifos(root, profile);
  read_family_parts(root, built_in, profile);
  read_behaviours(root, profile);
}

/// `common` has what all units of the device share.
void read_further_units(const XmlElement& root, const BuiltInProfiles& built_in, const Profile& common,
                        Profile& profile) {
  for (const XmlElement* element : root.children("unit")) {
    element->allow({"name", "offset", "unmapped", "read-only-exception", "variants"}, unit_parts);
    if (!holds(element->optional("variants"), profile.tags)) continue;
    FurtherUnit unit{element->identifier("name"), element->number("offset", 1, 246)};
    for (const FurtherUnit& other : profile.further_units) {
      if (other.name == unit.name || other.offset == unit.offset)
        element->reject("another unit has this name or offset");
    }
    Profile own = common;
    read_unit(*element, built_in, own);
    if (std::ranges::any_of(own.blocks, [](const Block& block) { return block.scratch || block.settings; }) ||
        std::ranges::any_of(own.files, &RecordFile::scratch))
      element->reject(
          "only the first unit can have scratch or settings blocks, because only its values are saved in the "
          "journal");
    std::ranges::copy(own.sources, std::back_inserter(profile.sources));
    unit.profile = std::make_shared<const Profile>(std::move(own));
    profile.further_units.push_back(std::move(unit));
  }
}

Profile read_profile(const XmlElement& root, const std::string& variant, const BuiltInProfiles& built_in,
                     std::vector<std::filesystem::path> files) {
  std::vector<std::string> parts = unit_parts;
  parts.insert(parts.end(), {"timing", "serial", "tcp", "variant", "password", "nameplate", "older-firmware",
                             "unit", "scenarios", "broadcasts", "setting-groups", "log", "queue", "command",
                             "session", "unlock", "pacing"});
  root.allow({"format", "id", "name", "unmapped", "read-only-exception", "variants", "family", "tags",
              "extends", "observed"},
             parts);
  Profile common;
  common.id = root.identifier("id");
  common.name = root.optional("name", common.id);
  common.family = root.optional("family");
  read_variant(root, variant, common);
  if (const XmlElement* timing = root.child("timing")) read_timing(*timing, common.timing);
  if (const XmlElement* pacing = root.child("pacing")) common.pacing = read_pacing(*pacing);
  read_links(root, common);

  Profile profile = common;
  profile.sources = std::move(files);
  profile.observed = root.flag("observed");
  for (const XmlElement* element : root.children("scenarios")) {
    element->allow({"file", "variants"});
    if (!holds(element->optional("variants"), profile.tags)) continue;
    profile.scenario_files.push_back(element->folder() / element->required("file"));
    if (!file_exists(profile.scenario_files.back()))
      element->reject_attribute("file", "there is no file " + profile.scenario_files.back().string());
  }
  read_unit(root, built_in, profile);
  read_further_units(root, built_in, common, profile);
  for (const NameplateItem& item : profile.nameplate) {
    if (item.unit_offset != 0 &&
        std::ranges::count(profile.further_units, item.unit_offset, &FurtherUnit::offset) == 0)
      root.reject(fmt::format("the nameplate item '{}' is at unit offset {}, but no unit has that offset",
                              item.name, item.unit_offset));
  }
  return profile;
}

/// The file's root with all that it inherits. `files` gets each one that is read.
XmlElement load_with_bases(const std::filesystem::path& file, const BuiltInProfiles& built_in,
                           std::vector<std::filesystem::path>& files) {
  constexpr std::size_t most_generations = 16;
  XmlElement root = XmlElement::load(file, "profile", newest_format);
  files.push_back(file);
  if (!root.has("extends")) return root;
  root.required("id");
  const std::filesystem::path base_file = root.parsed(
      "extends", [&](const std::string& name) { return built_in.locate(name, file.parent_path()); });
  if (files.size() > most_generations || std::ranges::any_of(files, [&](const auto& seen) {
        return InputFileCache::stands_in_for_disk() ? seen == base_file
                                                    : std::filesystem::equivalent(seen, base_file);
      }))

    root.reject_attribute("extends",
                          fmt::format("the profiles extend each other in a loop, or more than {} levels deep",
                                      most_generations));
  XmlElement base = load_with_bases(base_file, built_in, files);
  // On its own first, so that a mistake in it is reported with its place.
  read_profile(base, "", built_in, {});
  root.inherit(std::move(base),
               {"functions", "timing", "serial", "tcp", "identification", "server-id", "older-firmware",
                "refusals", "broadcasts", "pacing"},
               {"name", "id", "number", "address", "starts"});
  return root;
}

}  // namespace

Profile load_profile(const std::filesystem::path& file, const std::string& variant,
                     const BuiltInProfiles& built_in) {
  std::vector<std::filesystem::path> files;
  const XmlElement root = load_with_bases(file, built_in, files);
  return read_profile(root, variant, built_in, std::move(files));
}

Profile parse_profile(const std::string& xml, const std::string& variant) {
  return read_profile(XmlElement::parse(xml, "profile", "profile", newest_format), variant, {}, {});
}

}  // namespace mbconform

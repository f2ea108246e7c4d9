#include "harness/profile/load.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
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
      element.reject(fmt::format("function {} is both supported and absent", raw(function)));
    }
  }
  if (!element.has("diagnostics")) return;
  if (!profile.supports(Function::diagnostics))
    element.reject_attribute("diagnostics", "function 8 is not supported");
  profile.diagnostics = element.parsed("diagnostics", parse_diagnostics);
}

void read_timing(const XmlElement& element, DeviceTiming& timing) {
  element.allow({"response", "turnaround", "restart", "timer-tolerance"});
  timing.response = element.duration("response");
  if (timing.response == Duration::zero())
    element.reject_attribute("response", "it must be longer than zero");
  timing.turnaround = element.duration("turnaround");
  timing.restart = element.duration("restart").value_or(timing.restart);
  timing.timer_tolerance = element.number_or("timer-tolerance", 0, 100, timing.timer_tolerance);
}

void read_limits(const XmlElement& element, QuantityLimits& limits) {
  element.allow({"read-bits", "read-registers", "write-bits", "write-registers", "variants"});
  const auto lower = [&](const std::string& name, unsigned& limit) {
    limit = element.number_or(name, 2, limit, limit);
  };
  lower("read-bits", limits.read_bits);
  lower("read-registers", limits.read_registers);
  lower("write-bits", limits.write_bits);
  lower("write-registers", limits.write_registers);
}

Block read_block(const XmlElement& element) {
  element.allow(
      {"table", "from", "to", "access", "scratch", "write-group", "read-effect", "write-effect", "variants"});
  Block block;
  const auto table = static_cast<Table>(element.choice("table", {"coils", "discrete", "holding", "input"}));
  const unsigned from = element.number("from", 0, 0xFFFF);
  const unsigned to = element.number("to", 0, 0xFFFF);
  if (to < from) element.reject(fmt::format("the block ends (to={}) before it starts (from={})", to, from));
  block.span = {table, WireAddress{from}, to - from + 1};

  const std::size_t access = element.choice("access", {"r", "rw", "w"});
  block.readable = access != 2;
  block.writable = access != 0;
  if (block.writable && (table == Table::discrete || table == Table::input)) {
    element.reject_attribute("access", fmt::format("no function writes the {} table", name_of(table)));
  }
  block.write_group = element.number_or("write-group", 1, 121, 1);
  if (block.span.count % block.write_group != 0) {
    element.reject_attribute("write-group",
                             fmt::format("{} items are no whole number of groups", block.span.count));
  }

  block.scratch = element.flag("scratch");
  if (block.scratch && (access != 1 || element.has("read-effect") || element.has("write-effect"))) {
    element.reject_attribute("scratch",
                             "a scratch block has access=\"rw\" and no read-effect or write-effect");
  }
  // Until the profile says otherwise, a writable item may be the one that moves the breaker.
  if (block.writable && !block.scratch) block.write_effect = Effect::write | Effect::operate;
  if (element.has("read-effect")) block.read_effect = element.parsed("read-effect", parse_effects);
  if (element.has("write-effect"))
    block.write_effect = Effect::write | element.parsed("write-effect", parse_effects);
  return block;
}

bool is_in_variant(const XmlElement& element, const Profile& profile) {
  const std::vector<std::string> names = split_list(element.optional("variants"));
  for (const std::string& name : names) {
    if (std::ranges::count(profile.variants, name) > 0) continue;
    element.reject_attribute("variants",
                             fmt::format("no variant '{}'; {}", name, suggest(name, profile.variants)));
  }
  return names.empty() || std::ranges::count(names, profile.variant) > 0;
}

void read_blocks(const XmlElement& root, Profile& profile) {
  std::vector<std::pair<Block, const XmlElement*>> blocks;
  for (const XmlElement* element : root.children("block")) {
    const Block block = read_block(*element);
    if (is_in_variant(*element, profile)) blocks.emplace_back(block, element);
  }
  std::ranges::stable_sort(blocks, {}, [](const auto& entry) {
    return std::pair{entry.first.span.table, entry.first.span.first};
  });
  const XmlElement* previous = nullptr;
  for (const auto& [block, element] : blocks) {
    if (profile.block_at(block.span.table, block.span.first) != nullptr) {
      element->reject(fmt::format("the block overlaps the one on line {}", previous->line()));
    }
    profile.blocks.push_back(block);
    previous = element;
  }
}

void read_files_and_fifos(const XmlElement& root, Profile& profile) {
  for (const XmlElement* element : root.children("file")) {
    element->allow({"number", "records", "access", "scratch"});
    const RecordFile file{static_cast<std::uint16_t>(element->number("number", 1, 0xFFFF)),
                          element->number("records", 1, 10000), element->choice("access", {"r", "rw"}) == 1,
                          element->flag("scratch")};
    if (file.scratch && !file.writable)
      element->reject_attribute("scratch", "a scratch file has access=\"rw\"");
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
      element.reject_attribute("level", "a conformity level is 1, 2, 3, 0x81, 0x82 or 0x83");
    }
    identification.conformity_level = static_cast<std::uint8_t>(level);
  }
  for (const XmlElement* object : element.children("object")) {
    const std::string& value = object->text({"id"});
    const auto id = static_cast<std::uint8_t>(object->number("id", 0, 255));
    if (id >= 7 && id < 0x80) object->reject_attribute("id", "objects 7 to 127 are reserved");
    if (value.size() > longest_object) object->reject("an object of more than 244 bytes fits in no reply");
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
}

Profile read_profile(const XmlElement& root, const std::string& variant,
                     const std::filesystem::path& folder) {
  root.allow({"format", "id", "name", "unmapped", "read-only-exception", "variants", "family", "tags"},
             {"functions", "timing", "limits", "serial", "tcp", "block", "file", "fifo", "identification",
              "server-id", "variant", "module", "command-interface", "password", "nameplate", "request",
              "older-firmware"});
  Profile profile;
  profile.id = root.identifier("id");
  profile.name = root.optional("name", profile.id);
  profile.unmapped_is_refused =
      root.has("unmapped") && root.choice("unmapped", {"unspecified", "exception"}) == 1;
  if (root.has("read-only-exception")) {
    profile.read_only_exception =
        ExceptionCode{static_cast<std::uint8_t>(root.number("read-only-exception", 1, 255))};
  }

  read_variant(root, variant, profile);

  if (root.child("functions") == nullptr) root.reject("<profile> needs a <functions> element");
  read_functions(*root.child("functions"), profile);
  if (const XmlElement* timing = root.child("timing")) read_timing(*timing, profile.timing);
  for (const XmlElement* limits : root.children("limits")) {
    if (holds(limits->optional("variants"), profile.tags)) read_limits(*limits, profile.limits);
  }
  if (const XmlElement* objects = root.child("identification"))
    read_identification(*objects, profile.identification);
  if (const XmlElement* server_id = root.child("server-id")) {
    server_id->allow({"length"});
    profile.server_id_length = server_id->number("length", 0, 250);
  }
  read_links(root, profile);
  read_blocks(root, profile);
  read_files_and_fifos(root, profile);
  read_family_parts(root, folder, profile);
  return profile;
}

}  // namespace

Profile load_profile(const std::filesystem::path& file, const std::string& variant) {
  return read_profile(XmlElement::load(file, "profile", newest_format), variant, file.parent_path());
}

Profile parse_profile(const std::string& xml, const std::string& variant) {
  return read_profile(XmlElement::parse(xml, "profile", "profile", newest_format), variant, {});
}

}  // namespace mbconform

#include "harness/runner/journal.hpp"

#include <fmt/core.h>
#include <pwd.h>
#include <unistd.h>

#include <cctype>
#include <cstdlib>

#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "harness/input/xml.hpp"
#include "harness/modbus/bytes.hpp"
#include "harness/modbus/describe.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

constexpr unsigned journal_format = 1;

fs::path state_home() {
  if (const char* state = std::getenv("XDG_STATE_HOME"); state != nullptr && state[0] == '/') return state;
  if (const char* home = std::getenv("HOME"); home != nullptr && home[0] == '/')
    return fs::path{home} / ".local/state";
  const passwd* account = ::getpwuid(::getuid());
  return fs::path{account != nullptr ? account->pw_dir : "/var/tmp"} / ".local/state";
}

std::string words(const Values& values) {
  std::vector<std::string> items;
  for (const std::uint16_t value : values) items.push_back(std::to_string(value));
  return join(items, " ");
}

/// The element's `data`, which must fit from `first` up to 0xFFFF.
Values read_words(const XmlElement& element, unsigned first) {
  return element.parsed("data", [&](const std::string& list) {
    Values values;
    for (const std::string& item : split_list(list))
      values.push_back(low_word(parse_number(item, 0, 0xFFFF)));
    if (first + values.size() > address_space) throw InputError("the values reach past 65535");
    return values;
  });
}

}  // namespace

std::vector<std::pair<Span, Values>> value_runs(const Journal& journal) {
  std::vector<std::pair<Span, Values>> runs;
  for (const auto& [place, value] : journal.values) {
    if (runs.empty() || runs.back().first.table != place.first ||
        runs.back().first.end() != place.second.value) {
      runs.push_back({{place.first, place.second, 0}, {}});
    }
    ++runs.back().first.count;
    runs.back().second.push_back(value);
  }
  return runs;
}

std::vector<std::pair<RecordSpan, Values>> record_runs(const Journal& journal) {
  std::vector<std::pair<RecordSpan, Values>> runs;
  for (const auto& [place, value] : journal.records) {
    if (runs.empty() || runs.back().first.file != place.first ||
        runs.back().first.first + runs.back().first.count != place.second) {
      runs.push_back({{place.first, place.second, 0}, {}});
    }
    ++runs.back().first.count;
    runs.back().second.push_back(value);
  }
  return runs;
}

std::string Journal::describe() const {
  std::vector<std::string> parts;
  for (const auto& [span, saved] : value_runs(*this)) parts.push_back(mbconform::describe(span));
  for (const auto& [span, saved] : record_runs(*this)) {
    parts.push_back(fmt::format("file {} records {}-{}", span.file, span.first, span.first + span.count - 1));
  }
  for (const UndoStep& step : steps) parts.push_back(step.name);
  if (listen_only) parts.emplace_back("listen-only mode");
  return join(parts);
}

fs::path journal_path(const std::string& target, UnitId unit) {
  // The name stays legible and short; the hash keeps it unique.
  std::uint32_t hash = 2166136261U;
  std::string name;
  for (const char letter : target) {
    hash = (hash ^ static_cast<std::uint8_t>(letter)) * 16777619U;
    name += std::isalnum(static_cast<std::uint8_t>(letter)) != 0 ? letter : '-';
  }
  name.erase(0, std::max(name.find_first_not_of('-'), name.size() > 80 ? name.size() - 80 : 0));
  return state_home() / "mbconform" / fmt::format("journal-{}-unit{}-{:08x}.xml", name, raw(unit), hash);
}

Journal load_journal(const fs::path& file) {
  const XmlElement root = XmlElement::load(file, "journal", journal_format);
  root.allow({"format", "profile", "identity", "listen-only"}, {"values", "records", "step", "place"});
  Journal journal{.identity = root.optional("identity"),
                  .profile = root.required("profile"),
                  .listen_only = root.flag("listen-only")};
  for (const XmlElement* element : root.children("values")) {
    element->allow({"table", "from", "data"});
    const auto table = element->choice("table", {"coils", "holding"}) == 0 ? Table::coils : Table::holding;
    unsigned address = element->number("from", 0, 0xFFFF);
    for (const std::uint16_t value : read_words(*element, address))
      journal.values[{table, WireAddress{address++}}] = value;
  }
  for (const XmlElement* element : root.children("records")) {
    element->allow({"file", "from", "data"});
    const std::uint16_t number = low_word(element->number("file", 1, 0xFFFF));
    unsigned record = element->number("from", 0, 9999);
    for (const std::uint16_t value : read_words(*element, record))
      journal.records[{number, low_word(record++)}] = value;
  }
  for (const XmlElement* element : root.children("step")) {
    element->allow({"name", "data"});
    journal.steps.push_back({element->required("name"), read_words(*element, 0)});
  }
  for (const XmlElement* element : root.children("place")) {
    element->allow({"unit", "baud", "format"});
    Whereabouts place{UnitId{low_byte(element->number("unit", 0, 255))},
                      {.baud = element->parsed("baud", parse_baud)}};
    element->parsed("format", [&](const std::string& text) { place.line.set_format(text); });
    journal.places.push_back(place);
  }
  return journal;
}

void store_journal(const fs::path& file, const Journal& journal) {
  if (journal.empty()) {
    fs::remove(file);
    return;
  }
  std::string xml = fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<journal format=\"{}\" profile=\"{}\" identity=\"{}\" "
      "listen-only=\"{}\">\n",
      journal_format, xml_escaped(journal.profile), xml_escaped(journal.identity), journal.listen_only);
  for (const auto& [span, values] : value_runs(journal)) {
    xml += fmt::format("  <values table=\"{}\" from=\"{}\" data=\"{}\"/>\n", name_of(span.table),
                       span.first.value, words(values));
  }
  for (const auto& [span, values] : record_runs(journal)) {
    xml += fmt::format("  <records file=\"{}\" from=\"{}\" data=\"{}\"/>\n", span.file, span.first,
                       words(values));
  }
  for (const UndoStep& step : journal.steps)
    xml += fmt::format("  <step name=\"{}\" data=\"{}\"/>\n", xml_escaped(step.name), words(step.data));
  for (const Whereabouts& place : journal.places)
    xml += fmt::format("  <place unit=\"{}\" baud=\"{}\" format=\"{}\"/>\n", raw(place.unit), place.line.baud,
                       place.line.format());
  fs::create_directories(file.parent_path());
  write_atomically(file, xml + "</journal>\n");
}

}  // namespace mbconform

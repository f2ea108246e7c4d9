#include "harness/safety/journal.hpp"

#include <fmt/core.h>

#include <cctype>

#include "harness/input/text.hpp"
#include "harness/input/xml.hpp"
#include "harness/input/xml_writer.hpp"
#include "harness/modbus/bytes.hpp"
#include "harness/modbus/describe.hpp"
#include "harness/platform/files.hpp"
#include "harness/platform/system.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

constexpr unsigned journal_format = 1;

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

std::pair<Span, Values> read_run(const XmlElement& element) {
  element.allow({"table", "from", "data"});
  const auto table = element.choice("table", {"coils", "holding"}) == 0 ? Table::coils : Table::holding;
  const unsigned first = element.number("from", 0, 0xFFFF);
  Values values = read_words(element, first);
  const Span span{table, WireAddress{first}, static_cast<unsigned>(values.size())};
  return {span, std::move(values)};
}

void write_run(const XmlNode& element, Span span, const Values& values) {
  element.set("table", name_of(span.table)).set_number("from", span.first.value).set("data", words(values));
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
  for (const std::string& name : unlocked) parts.push_back("the lock " + name);
  if (listen_only) parts.emplace_back("listen-only mode");
  return join(parts);
}

fs::path journal_folder() {
  return state_home() / "mbconform";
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
  return journal_folder() / fmt::format("journal-{}-unit{}-{:08x}.xml", name, raw(unit), hash);
}

Journal load_journal(const fs::path& file) {
  const XmlElement root = XmlElement::load(file, "journal", journal_format);
  root.allow({"format", "profile", "identity", "listen-only", "target"},
             {"values", "records", "step", "place", "unlocked", "watched-values", "watched-setting"});
  Journal journal{.identity = root.optional("identity"),
                  .profile = root.required("profile"),
                  .listen_only = root.flag("listen-only"),
                  .target = root.optional("target")};
  for (const XmlElement* element : root.children("values")) {
    const auto [span, values] = read_run(*element);
    for (unsigned item = 0; item < span.count; ++item)
      journal.values[{span.table, span.first + item}] = values[item];
  }
  for (const XmlElement* element : root.children("watched-values"))
    journal.watched_values.push_back(read_run(*element));
  for (const XmlElement* element : root.children("watched-setting")) {
    element->allow({"source", "name", "value", "step", "data"});
    journal.watched_settings.push_back({element->required("source"),
                                        element->required("name"),
                                        element->optional("value"),
                                        {element->required("step"), read_words(*element, 0)}});
  }
  for (const XmlElement* element : root.children("unlocked")) {
    element->allow({"name"});
    journal.unlocked.insert(element->required("name"));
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
    BusAddress place{UnitId{low_byte(element->number("unit", 0, 255))},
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
  const XmlWriter xml{"journal", journal_format};
  const XmlNode root = xml.root();
  root.set("profile", journal.profile)
      .set("identity", journal.identity)
      .set_flag("listen-only", journal.listen_only)
      .set_if_given("target", journal.target);
  for (const auto& [span, values] : value_runs(journal)) write_run(root.add("values"), span, values);
  for (const auto& [span, values] : journal.watched_values)
    write_run(root.add("watched-values"), span, values);
  for (const auto& [source, name, value, undo] : journal.watched_settings)
    root.add("watched-setting")
        .set("source", source)
        .set("name", name)
        .set("value", value)
        .set("step", undo.name)
        .set("data", words(undo.data));
  for (const std::string& name : journal.unlocked) root.add("unlocked").set("name", name);
  for (const auto& [span, values] : record_runs(journal))
    root.add("records")
        .set_number("file", span.file)
        .set_number("from", span.first)
        .set("data", words(values));
  for (const UndoStep& step : journal.steps)
    root.add("step").set("name", step.name).set("data", words(step.data));
  for (const BusAddress& place : journal.places)
    root.add("place")
        .set_number("unit", raw(place.unit))
        .set_number("baud", place.line.baud)
        .set("format", place.line.format());
  fs::create_directories(file.parent_path());
  write_atomically(file, xml.text());
}

}  // namespace mbconform

#include "harness/safety/journal_search.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"
#include "harness/safety/journal.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

/// From a name that journal_path has made.
std::optional<UnitId> unit_in(const std::string& name) {
  constexpr std::string_view marker = "-unit";
  if (!matches_glob("journal-*-unit[0-9]*-????????.xml", name)) return std::nullopt;
  const std::size_t start = name.rfind(marker) + marker.size();
  try {
    return UnitId{low_byte(parse_number(name.substr(start, name.rfind('-') - start), 0, 255))};
  } catch (const InputError&) {
    return std::nullopt;
  }
}

std::string target_in(const fs::path& file) {
  try {
    return load_journal(file).target;
  } catch (const InputError&) {
    return {};  // A damaged journal still counts, by its name.
  }
}

}  // namespace

std::string FoundJournal::describe() const {
  return fmt::format("{} (unit {}{})", file.string(), raw(unit), target.empty() ? "" : " on " + target);
}

std::vector<FoundJournal> find_journals() {
  std::vector<FoundJournal> found;
  std::error_code no_folder;
  for (const fs::directory_entry& entry : fs::directory_iterator{journal_folder(), no_folder}) {
    if (const std::optional<UnitId> unit = unit_in(entry.path().filename()))
      found.push_back({entry.path(), *unit, target_in(entry.path())});
  }
  std::ranges::sort(found, {}, &FoundJournal::file);
  return found;
}

std::vector<FoundJournal> other_journals_of(const OpenBus& bus, const std::vector<UnitId>& units) {
  if (bus.journal_key.empty()) return {};
  std::vector<FoundJournal> found = find_journals();
  std::erase_if(found, [&](const FoundJournal& journal) {
    if (journal.file == journal_path(bus.journal_key, journal.unit))
      return std::ranges::count(units, journal.unit) > 0;
    return journal.target.empty() || !bus.is_same_port || !bus.is_same_port(journal.target);
  });
  return found;
}

}  // namespace mbconform

#include "harness/import/register_list.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/import/numbering.hpp"
#include "harness/import/rows.hpp"
#include "harness/import/words.hpp"

namespace mbconform::importer {
namespace {

/// The bits of a register that a row takes.
std::uint32_t bits_taken(const Register& entry, unsigned offset) {
  if (!entry.bits) return 0xFFFF;
  const std::uint64_t mask = ((std::uint64_t{1} << entry.bits->count) - 1) << entry.bits->first;
  const bool is_low_first = entry.order == ByteOrder::cdab || entry.order == ByteOrder::dcba;
  return mask >> (16 * (is_low_first ? offset : entry.span.count - 1 - offset)) & 0xFFFFU;
}

/// A whole number and the bits within it may each have a row.
bool collide(const Register& one, const Register& other) {
  const DataType whole = one.bits ? other.type : one.type;
  const bool has_fields =
      whole != DataType::float32 && whole != DataType::float64 && whole != DataType::octet_string;
  if (one.bits.has_value() != other.bits.has_value() && has_fields) return false;
  for (unsigned at = std::max(one.span.first, other.span.first).value;
       at < std::min(one.span.end(), other.span.end()); ++at) {
    if ((bits_taken(one, at - one.span.first.value) & bits_taken(other, at - other.span.first.value)) != 0)
      return true;
  }
  return false;
}

/// Of two overlapping rows the first is kept, without the details that the second contradicts.
void drop_overlapping_row(ListedRow& kept, const ListedRow& row, Findings& findings) {
  const bool is_repeat = kept.entry.span == row.entry.span && kept.entry.name == row.entry.name;
  findings.remarks.push_back(
      {row.line, Remark::Kind::left_out,
       fmt::format("{} at {} {} {} {} on {}", in_quotes(row.entry.name), name_of(row.entry.span.table),
                   row.entry.span.first.value, is_repeat ? "repeats" : "overlaps", in_quotes(kept.entry.name),
                   kept.line.describe())});
  kept.read_clears = kept.read_clears || row.read_clears;
  if (!row.states_access || row.entry.access == kept.entry.access ||
      row.entry.access == RegisterAccess::none || kept.entry.access == RegisterAccess::read_and_write)
    return;
  kept.entry.access = RegisterAccess::read_and_write;
  findings.remarks.push_back(
      {kept.line, Remark::Kind::warning,
       fmt::format("imported as rw, because {} gives the same register a different access mode",
                   row.line.describe())});
}

std::vector<ListedRow> without_overlaps(std::vector<ListedRow> rows, Findings& findings) {
  const auto place = [](const ListedRow& row) {
    return std::pair{row.entry.span.table, row.entry.span.first};
  };
  std::ranges::stable_sort(rows, {}, place);
  std::vector<ListedRow> kept;
  // A reserved row is dropped if it overlaps a row that is not reserved, whichever starts first.
  std::vector<std::size_t> open;
  std::vector<bool> is_displaced;
  for (ListedRow& row : rows) {
    std::erase_if(open, [&](std::size_t index) {
      const Span span = kept[index].entry.span;
      if (span.table != row.entry.span.table || span.end() <= row.entry.span.first.value) return true;
      if (kept[index].entry.access != RegisterAccess::none || row.entry.access == RegisterAccess::none ||
          !collide(kept[index].entry, row.entry))
        return false;
      drop_overlapping_row(row, kept[index], findings);
      is_displaced[index] = true;
      return true;
    });
    const auto other =
        std::ranges::find_if(open, [&](std::size_t index) { return collide(kept[index].entry, row.entry); });
    if (other != open.end()) {
      drop_overlapping_row(kept[*other], row, findings);
      continue;
    }
    open.push_back(kept.size());
    is_displaced.push_back(false);
    kept.push_back(std::move(row));
  }
  rows.clear();
  for (std::size_t index = 0; index < kept.size(); ++index) {
    if (!is_displaced[index]) rows.push_back(std::move(kept[index]));
  }
  return rows;
}

}  // namespace

void Findings::read_as(const std::string& reading) {
  if (std::ranges::count(readings, reading) == 0) readings.push_back(reading);
}

RegisterList read_register_list(const std::vector<Sheet>& sheets, const std::string& origin,
                                const Choices& choices) {
  RegisterList list;
  try {
    const std::vector<Entry> entries = entries_of(sheets, choices, list.findings);
    const std::vector<ParsedRow> parsed_rows =
        parse_rows(entries, addresses_of(entries, choices, list.findings), choices, list.findings);
    list.rows = without_overlaps(finish_rows(parsed_rows, choices, list.findings), list.findings);
    for (const ParsedRow& parsed : parsed_rows)
      list.functions.insert(parsed.functions.begin(), parsed.functions.end());
  } catch (const InputError& error) {
    throw InputError(origin + ": " + error.what());
  }
  std::ranges::stable_sort(list.findings.remarks, {}, &Remark::line);
  return list;
}

}  // namespace mbconform::importer

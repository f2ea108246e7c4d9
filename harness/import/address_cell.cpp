#include "harness/import/address_cell.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "harness/import/words.hpp"
#include "harness/input/input_error.hpp"
#include "harness/input/spreadsheet_number.hpp"
#include "harness/input/text.hpp"

namespace mbconform::importer {
namespace {

bool take(std::string_view& text, std::string_view start) {
  if (!text.starts_with(start)) return false;
  text = trimmed(text.substr(start.size()));
  return true;
}

bool take_any(std::string_view& text, std::initializer_list<std::string_view> starts) {
  return std::ranges::any_of(starts, [&](std::string_view start) { return take(text, start); });
}

bool take_range_mark(std::string_view& text) {
  return take_any(text, {"...", "..", "--", "-", "~", "to", "bis", "至"});
}

std::optional<Table> table_of_prefix(unsigned digit) {
  constexpr std::optional<Table> tables[] = {Table::coils, Table::discrete, std::nullopt, Table::input,
                                             Table::holding};
  return digit < std::size(tables) ? tables[digit] : std::nullopt;
}

void take_notation(std::string_view& text, AddressCell& cell) {
  constexpr std::pair<std::string_view, Table> iec[] = {{"%mw", Table::holding}, {"%md", Table::holding},
                                                        {"%mf", Table::holding}, {"%iw", Table::input},
                                                        {"%m", Table::coils},    {"%i", Table::discrete}};
  for (const auto& [prefix, table] : iec) {
    if (!take(text, prefix)) continue;
    cell.table = table;
    cell.numbering = ListNumbering::wire;
    return;
  }
  if (text.size() > 2 && (text[1] == 'x' || (text[1] == ':' && text.size() > 5)) &&
      is_among("1 3 4", text.substr(0, 1))) {
    cell.table = table_of_prefix(static_cast<unsigned>(text[0] - '0'));
    text = trimmed(text.substr(2));
  }
}

/// Nothing if no number starts the text.
std::optional<AddressCell> take_number(std::string_view& text, bool is_hex) {
  AddressCell cell;
  take_notation(text, cell);
  cell.is_hex = take_any(text, {"0x", "16#", "&h", "$", "x", "h"});
  std::size_t length = std::min(text.find_first_not_of("0123456789abcdef"), text.size());
  const std::string_view after = trimmed(text.substr(length));
  const bool has_suffix = after.starts_with('h') && !after.starts_with("hi");
  cell.is_hex = cell.is_hex || has_suffix || (is_hex && !cell.table);
  if (!cell.is_hex) length = std::min(text.find_first_not_of("0123456789"), text.size());
  std::string digits{text.substr(0, length)};
  text.remove_prefix(length);
  // 40,001 as a spreadsheet groups it. No bit has three digits.
  const bool is_grouped = !cell.is_hex && length > 0 && length <= 3 && digits[0] != '0' && text.size() >= 4 &&
                          std::string_view{",.' "}.find(text[0]) != std::string_view::npos &&
                          std::min(text.find_first_not_of("0123456789", 1), text.size()) == 4;
  if (is_grouped && (length < 3 || text.substr(1, 3) != std::to_string(std::stoi(digits) + 1))) {
    digits += text.substr(1, 3);
    text.remove_prefix(4);
  }
  text = trimmed(text);
  if (has_suffix) take(text, "h");
  cell.digits = digits.size();
  const bool is_read =
      std::from_chars(digits.data(), digits.data() + digits.size(), cell.number, cell.is_hex ? 16 : 10).ec ==
      std::errc{};
  return is_read ? std::optional{cell} : std::nullopt;
}

std::optional<unsigned> take_bit(std::string_view& text) {
  take_any(text, {"bits", "bit", "b", "x", "d", "бит"});
  unsigned bit = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), bit);
  if (error != std::errc{} || bit > 31) return std::nullopt;
  text = trimmed({end, text.end()});
  return bit;
}

std::optional<BitRange> bits_in(std::string_view text) {
  const std::string key = key_of(text);
  if (is_among("h hi high highbyte hibyte msb upperbyte 高字节 高8位", key)) return BitRange{8, 8};
  if (is_among("l lo low lowbyte lobyte lsb lowerbyte 低字节 低8位", key)) return BitRange{0, 8};
  const std::optional<unsigned> first = take_bit(text);
  const std::optional<unsigned> last = take_range_mark(text) || take(text, ":") ? take_bit(text) : first;
  if (!first || !last || !text.empty()) return std::nullopt;
  return BitRange{std::min(*first, *last), std::max(*first, *last) - std::min(*first, *last) + 1};
}

/// The end of "40001-40004", also where it is cut to "40001-04".
unsigned range_end(const AddressCell& first, const AddressCell& last) {
  if (last.number >= first.number || last.digits >= first.digits || last.digits > 4) return last.number;
  unsigned modulus = 1;
  for (std::size_t digit = 0; digit < last.digits; ++digit) modulus *= first.is_hex ? 16 : 10;
  return first.number - first.number % modulus + last.number;
}

std::optional<AddressCell> address_in(std::string_view text, bool is_hex) {
  std::optional<AddressCell> cell = take_number(text, is_hex);
  if (!cell || text.empty()) return cell;
  if (take_range_mark(text)) {
    const std::optional<AddressCell> last = take_number(text, cell->is_hex);
    if (!last || !text.empty() || last->is_hex != cell->is_hex) return std::nullopt;
    const unsigned end = range_end(*cell, *last);
    if (end < cell->number || end - cell->number >= address_space) return std::nullopt;
    cell->count = end - cell->number + 1;
    return cell;
  }
  // "40001, 40002": each of the row's registers.
  std::string_view rest = text;
  for (unsigned count = 1; !rest.starts_with('.'); ++count) {
    take_any(rest, {",", "/", "+", "&", ";"});
    const std::optional<AddressCell> next = take_number(rest, cell->is_hex);
    if (!next || next->number != cell->number + count) break;
    if (!rest.empty()) continue;
    cell->count = count + 1;
    return cell;
  }
  const bool has_mark = take_any(text, {".", ":", ",", "#"});
  if (!has_mark && text.ends_with(')') && take(text, "(")) text.remove_suffix(1);
  if (!has_mark && (text.size() < 2 || is_digit(text[0]))) return std::nullopt;
  cell->bits = bits_in(trimmed(text));
  cell->is_bit_offset = cell->bits && cell->bits->count == 1;
  return cell->bits ? cell : std::nullopt;
}

std::optional<AddressCell> written_address(std::string_view text, bool is_hex) {
  if (text.size() > 200) return std::nullopt;
  // A star marks a footnote.
  const std::string plain = folded(text.substr(0, text.find_last_not_of('*') + 1));
  // Excel makes 1.00E+02 of the hex number 1E02.
  if (plain.find("e+") != std::string::npos) return std::nullopt;
  if (const std::optional<AddressCell> cell = address_in(plain, is_hex)) return cell;
  // In "7CF0-7CFFH" only the end shows that both are hex.
  return plain.ends_with('h') ? address_in(plain, true) : std::nullopt;
}

}  // namespace

AddressCell parse_address(std::string_view text, bool is_hex) {
  if (const std::optional<AddressCell> cell = written_address(text, is_hex)) return *cell;
  throw InputError(fmt::format("{} is not an address{}", in_quotes(text), number_hint(text.substr(0, 200))));
}

bool is_address(std::string_view text, bool is_hex) {
  return written_address(text, is_hex).has_value() ||
         written_address(split_double_address(text).first, is_hex).has_value();
}

std::pair<std::string_view, std::string_view> split_double_address(std::string_view text) {
  const std::size_t open = text.find('(');
  if (open == std::string_view::npos || !text.ends_with(')')) return {text, {}};
  const std::string_view second_address = trimmed(text.substr(open + 1, text.size() - open - 2));
  if (second_address.empty() || !is_digit(second_address[0]) || second_address.size() < 3) return {text, {}};
  return {trimmed(text.substr(0, open)), second_address};
}

BitRange parse_bit_range(std::string_view text) {
  if (const std::optional<BitRange> bits = bits_in(folded(text))) return *bits;
  throw InputError(fmt::format("{} is not a bit number or a range of bits from 0 to 31{}", in_quotes(text),
                               number_hint(text)));
}

TableAddress place_of(const AddressCell& cell, ListNumbering numbering) {
  numbering = cell.numbering.value_or(numbering);
  std::optional<Table> table = cell.table;
  unsigned number = cell.number;
  if (numbering == ListNumbering::modicon && !table) {
    const unsigned size = cell.digits > 5 ? 100'000 : 10'000;
    table = table_of_prefix(number / size);
    if (cell.is_hex || !table || number % size == 0 || number % size > address_space)
      throw InputError(
          fmt::format("{} is not a Modicon number, such as 00001, 10001, 30001, 40001 or 400001; for another "
                      "numbering, use --base",
                      cell.is_hex ? fmt::format("0x{:04X}", number) : std::to_string(number)));
    number %= size;
  }
  const unsigned base = numbering == ListNumbering::wire ? 0 : 1;
  if (number < base || number - base >= address_space)
    throw InputError(fmt::format("{} is not a {} number, which must be from {} to {}", number,
                                 base == 0 ? "wire" : "one-based", base, 0xFFFF + base));
  return {table, WireAddress{number - base}};
}

}  // namespace mbconform::importer

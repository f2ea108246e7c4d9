#include "harness/import/parsed_rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "harness/import/words.hpp"
#include "harness/input/text.hpp"

namespace mbconform::importer {
namespace {

NumberStyle number_style_of(const std::vector<Entry>& entries) {
  std::vector<std::string_view> numbers;
  for (const Entry& entry : entries) {
    for (const Role role : {Role::scale, Role::multiplier, Role::divisor, Role::min, Role::max,
                            Role::default_value, Role::unit, Role::range}) {
      std::string_view rest = entry.cell(role).substr(0, 40);
      // A list of choices has commas too.
      if (role == Role::range && (is_enumeration(rest) || rest == "0,1" || rest.starts_with('['))) continue;
      while (!rest.empty()) {
        rest.remove_prefix(std::min(rest.find_first_of("0123456789"), rest.size()));
        numbers.push_back(rest.substr(0, std::min(rest.find_first_not_of("0123456789.,"), rest.find(".."))));
        rest.remove_prefix(numbers.back().size());
      }
    }
  }
  const char separator = entries.empty() ? ',' : entries.front().separator;
  NumberStyle style = NumberStyle::of(numbers, separator);
  // A workbook stores its numbers with a point in any language.
  if (separator == 0) style.point = NumberStyle::Mark::decimal;
  return style;
}

class RowParser {
 public:
  RowParser(const std::vector<Entry>& entries, const Choices& choices, Findings& findings)
      : choices_(choices), findings_(findings), style_(number_style_of(entries)) {
    for (const std::string& choice : choices.types) {
      const auto [spelling, name] = split_choice("--type", choice);
      const std::optional<TypeCell> type = type_in(name);
      if (!type)
        throw InputError(fmt::format("--type: {} is not a type, such as uint16, int32, float32 or string[8]",
                                     in_quotes(name)));
      own_types_[folded(spelling)] = *type;
    }
    bool has_exponent = false;
    bool has_factor = false;
    std::set<std::string_view> devices;
    std::set<std::optional<Table>> titled;
    for (const Entry& entry : entries) {
      const std::string_view writable = entry.cell(Role::writable);
      spells_out_no_ = spells_out_no_ || flag_in(writable) == false || access_in(writable).has_value();
      const std::string_view scale = entry.cell(Role::scale);
      has_exponent = has_exponent || is_among("-2 -3 -4", scale);
      has_factor = has_factor || (!scale.empty() && !is_among("-6 -5 -4 -3 -2 -1 0 1 2 3 4 5 6", scale));
      titled.insert(entry.titled_table);
      if (!entry.cell(Role::device).empty()) devices.insert(entry.cell(Role::device));
    }
    follows_titles_ = !choices.table || titled.size() > 1;
    has_exponents_ = has_exponent && !has_factor;
    if (has_exponents_)
      findings.read_as(
          "the scales are read as powers of ten: with -1, the raw value 25 is the physical value 2.5");
    if (devices.size() > 1)
      findings.read_as(
          fmt::format("the list has rows for {} unit addresses, but a profile describes one; select its rows "
                      "with --where COLUMN=TEXT",
                      devices.size()));
  }

  /// Throws InputError if the row cannot be imported.
  ParsedRow parsed(const Entry& entry, const RowAddress& address) {
    ParsedRow row{.line = entry.line,
                  .address = address.place.address,
                  .extent = address.cell.count,
                  .bits = address.cell.bits,
                  .is_bit_offset = address.cell.is_bit_offset};
    read_texts(entry, row);
    read_size(entry, address.cell, row);
    read_type(entry, row);
    read_order(entry, row);
    read_table(entry, address.place.table, row);
    read_access(entry, row);
    if (entry.may_be_shifted()) {
      row.warnings.push_back(
          fmt::format("the row has {} cells but the header has {}, so its scale, range and default are not "
                      "imported; put quotes around a cell that contains a comma",
                      entry.record->cells.size(), entry.layout->size()));
    } else {
      read_scale(entry, row);
      read_bounds(entry, row);
    }
    return row;
  }

 private:
  static void read_texts(const Entry& entry, ParsedRow& row) {
    for (const std::string_view text : entry.cells(Role::name)) {
      if (row.name.empty()) {
        row.name = one_line(text);
      } else if (one_line(text) != row.name) {
        row.notes.push_back(one_line(text));
      }
    }
    for (const std::string_view text : entry.cells(Role::note)) row.notes.push_back(one_line(text));
    Words words = words_of(std::string_view{row.name}.substr(0, 60));
    std::erase_if(words, [](const std::string& word) { return is_digit(word[0]); });
    row.is_reserved = is_among(
        "reserved reserve spare unused notused reserviert réservé reservado 保留 预留 备用 резерв "
        "зарезервировано",
        join(words, ""));
  }

  /// Runs `read` on a cell that is not blank. If that fails the cell stays in the note, and false comes back.
  static bool try_cell(const Entry& entry, Role role, ParsedRow& row,
                       const std::function<void(std::string_view)>& read) {
    const std::string_view text = entry.cell(role);
    try {
      if (!text.empty()) read(text);
      return true;
    } catch (const InputError& error) {
      const std::string& name = role_names()[static_cast<std::size_t>(role)];
      row.warnings.push_back(fmt::format("{}: {}", name, error.what()));
      row.notes.push_back(fmt::format("{}: {}", name, one_line(text)));
      return false;
    }
  }

  void read_type(const Entry& entry, ParsedRow& row) const {
    if (const std::string_view text = entry.cell(Role::type); !text.empty()) {
      const auto own = own_types_.find(folded(text));
      row.type = own != own_types_.end() ? own->second : type_in(text);
      if (!row.type && !row.is_reserved) {
        const std::string cause =
            fmt::format("the type {0} is not known; say what it means with --type {0}=TYPE", in_quotes(text));
        if (!row.extent && !row.length) throw InputError(cause);
        row.warnings.push_back(cause);
        row.notes.push_back("type: " + one_line(text));
        row.type = TypeCell{DataType::record};
      }
    }
    row.is_reserved = row.is_reserved || (row.type && row.type->type == DataType::reserved);
  }

  static void read_order(const Entry& entry, ParsedRow& row) {
    std::optional<ByteOrder> orders[2];
    for (const bool of_words : {false, true}) {
      const bool is_known =
          try_cell(entry, of_words ? Role::word_order : Role::byte_order, row, [&](std::string_view text) {
            orders[of_words ? 1 : 0] = order_in(text, of_words);
            if (!orders[of_words ? 1 : 0])
              throw InputError(in_quotes(text) + " is not a byte order, such as ABCD, CDAB or big-endian");
          });
      row.has_unknown_conversion = row.has_unknown_conversion || !is_known;
    }
    const auto& [bytes, words] = orders;
    row.order = words ? words : bytes;
    // Beside a word order, a byte order applies within one register.
    if (bytes && words && bytes != ByteOrder::abcd && bytes != words)
      row.order = words == ByteOrder::cdab ? ByteOrder::dcba : ByteOrder::badc;
  }

  void read_size(const Entry& entry, const AddressCell& first, ParsedRow& row) const {
    if (const std::string_view text = entry.cell(Role::end); !text.empty()) {
      const unsigned last = parse_address(text, first.is_hex).number;
      if (last < first.number || last - first.number >= address_space)
        throw InputError(fmt::format("{} cannot be the last address of this row", in_quotes(text)));
      row.extent = last - first.number + 1;
    }
    if (const std::string_view text = entry.cell(Role::bit); !text.empty() && !row.bits) {
      row.bits = parse_bit_range(text);
      row.is_bit_offset = row.bits->count == 1;
    }
    row.is_length_in_bytes = entry.cell(Role::length).empty();
    const std::string_view text = entry.cell(row.is_length_in_bytes ? Role::bytes : Role::length);
    if (text.empty()) return;
    const std::size_t digits = std::min(text.find_first_not_of("0123456789.,"), text.size());
    const std::string measure = key_of(text.substr(digits, 40));
    const bool is_in_bits = is_among("bit bits 位 бит", measure);
    if (is_among("b byte bytes char chars characters 字节 байт байта", measure) || is_in_bits) {
      row.is_length_in_bytes = true;
    } else if (digits == 0 || (!measure.empty() &&
                               !is_among("w word words reg regs register registers 字 слово", measure))) {
      throw InputError(fmt::format("the length {} is not a number of registers or bytes", in_quotes(text)));
    }
    const double length = amount_in(text.substr(0, digits), style_);
    if (length < 1 || length > 2 * address_space || length != std::floor(length))
      throw InputError(fmt::format("{} is not a valid length", in_quotes(text)));
    row.length = static_cast<unsigned>(is_in_bits ? std::ceil(length / 8) : length);
  }

  void read_table(const Entry& entry, std::optional<Table> by_address, ParsedRow& row) {
    for (const std::string_view text : entry.cells(Role::function)) {
      const std::optional<std::set<Function>> functions = functions_in(text);
      if (!functions)
        throw InputError(in_quotes(text) + " does not name a function that reads or writes a table");
      row.functions.insert(functions->begin(), functions->end());
    }
    std::optional<Table> table = table_of(row.functions);
    if (!table && !row.functions.empty())
      throw InputError("the row's function codes belong to different tables");
    if (const std::string_view text = entry.cell(Role::table); !text.empty()) {
      const std::optional<Table> named = table_in(text);
      if (!named)
        throw InputError(
            fmt::format("the table {} is not one of coils, discrete, holding and input", in_quotes(text)));
      if (table && table != named && !row.functions.contains(read_function(*named)))
        throw InputError(
            fmt::format("the row's function codes do not belong to the {} table", name_of(*named)));
      table = named;
    }
    if (table && by_address && table != by_address && !row.functions.contains(read_function(*by_address)))
      throw InputError(fmt::format("the address belongs to the {} table, but the row says {}",
                                   name_of(*by_address), name_of(*table)));
    if (by_address) table = by_address;
    if (!table && follows_titles_) table = entry.titled_table;
    // "Coil" as a type.
    if (!table && key_of(entry.cell(Role::type)) == "coil") table = Table::coils;
    if (!table && !choices_.table)
      findings_.read_as(
          "rows that name no table are imported as holding registers; for another table, use --table");
    row.table = table.value_or(choices_.table.value_or(Table::holding));
  }

  void read_access(const Entry& entry, ParsedRow& row) const {
    const auto flag = [](std::string_view text) {
      const std::optional<bool> value = flag_in(text);
      if (!value) throw InputError(in_quotes(text) + " is not an access mode, such as R, RW, W, yes or no");
      return *value;
    };
    const auto by_flag = [&](Role role, bool yes_writes) {
      try_cell(entry, role, row, [&](std::string_view text) {
        row.access = access_in(text);
        if (!row.access) row.access = AccessCell{true, flag(text) == yes_writes};
      });
    };
    try_cell(entry, Role::access, row, [&](std::string_view text) {
      row.access = access_in(text);
      if (!row.access) throw InputError(in_quotes(text) + " is not an access mode, such as R, RW or W");
    });
    if (!row.access) by_flag(Role::read_only, false);
    if (!row.access) by_flag(Role::writable, true);
    if (!row.access && entry.has_column(Role::writable) && entry.cell(Role::writable).empty() &&
        !spells_out_no_ && !row.is_reserved)
      row.access = AccessCell{true, false};
    if (row.access && row.access->writes && entry.has_column(Role::readable)) {
      try_cell(entry, Role::readable, row,
               [&](std::string_view text) { row.access->reads = access_in(text) || flag(text); });
      if (entry.cell(Role::readable).empty()) row.access->reads = false;
    }
    // A read function alone is often only the one that a client polls with.
    if (!row.access && !row.functions.empty() && *row.functions.rbegin() > Function::read_input_registers)
      row.access = AccessCell{*row.functions.begin() <= Function::read_input_registers, true};
  }

  void read_scale(const Entry& entry, ParsedRow& row) const {
    const auto convert = [&](Role role, const std::function<void(ScaleCell)>& take) {
      const bool is_known = try_cell(entry, role, row, [&](std::string_view text) {
        const ScaleCell scale = scale_in(text, style_);
        const bool is_power = role == Role::decimals || has_exponents_;
        if (is_power ? std::abs(scale.number) > 12
                     : std::abs(scale.number) < 1e-15 || std::abs(scale.number) > 1e15)
          throw InputError(in_quotes(text) + " cannot be a scale");
        take(scale);
      });
      row.has_unknown_conversion = row.has_unknown_conversion || !is_known;
    };
    convert(Role::decimals, [&](ScaleCell places) { row.divisor = std::pow(10.0, places.number); });
    convert(Role::multiplier, [&](ScaleCell scale) { row.divisor = 1 / scale.number; });
    convert(Role::divisor,
            [&](ScaleCell scale) { row.divisor = scale.is_multiplier ? 1 / scale.number : scale.number; });
    convert(Role::scale, [&](ScaleCell scale) {
      if (has_exponents_ || scale.is_multiplier) {
        row.divisor = has_exponents_ ? std::pow(10.0, -scale.number) : 1 / scale.number;
      } else if (scale.number != 1) {
        row.factor = scale.number;
      }
    });
    try_cell(entry, Role::unit, row, [&](std::string_view text) {
      if (is_enumeration(text) || text.size() > 40) return row.notes.push_back(one_line(text));
      const UnitCell unit = unit_in(text, style_);
      const bool is_scaled = row.factor || row.divisor.value_or(1) != 1;
      const bool repeats_scale = unit.step && std::abs(*unit.step * row.divisor.value_or(0) - 1) < 1e-9;
      row.unit = unit.step && is_scaled && !repeats_scale ? one_line(text) : unit.unit;
      if (unit.step && !is_scaled) row.divisor = 1 / *unit.step;
      row.has_unknown_conversion = row.has_unknown_conversion || (unit.has_unclear_scale && !is_scaled);
    });
    const std::string_view offset = entry.cell(Role::offset);
    if (offset.find_first_not_of("0.,") != std::string_view::npos) row.has_unknown_conversion = true;
  }

  void read_bounds(const Entry& entry, ParsedRow& row) {
    const bool is_text = row.type && row.type->type == DataType::octet_string;
    const auto is_prose = [&](std::string_view text) {
      const bool is_list = is_enumeration(text);
      if (is_list)
        findings_.read_as(
            "values that are listed with their meanings are copied to the note and are not tested, because "
            "such lists are often incomplete");
      if (is_list || is_text) row.notes.push_back(one_line(text));
      return is_list || is_text;
    };
    try_cell(entry, Role::range, row, [&](std::string_view text) {
      if (!is_prose(text)) row.range = range_in(text, style_, row.unit);
    });
    for (const auto& [role, target] : {std::pair{Role::min, &row.range.range.min},
                                       {Role::max, &row.range.range.max},
                                       {Role::default_value, &row.default_value}}) {
      try_cell(entry, role, row, [&, amount = target](std::string_view text) {
        if (!is_prose(text)) *amount = amount_in(text, style_, row.unit);
      });
    }
    for (const Role role : {Role::range, Role::min, Role::max})
      row.shows_decimals =
          row.shows_decimals || (row.range.values.empty() && has_decimal_places(entry.cell(role), style_));
    if (row.range.range.min == 0.0 && row.range.range.max == 0.0) {
      findings_.read_as("a range from 0 to 0 is read as no range, which is what it means in exported lists");
      row.range = {};
      if (row.default_value == 0.0) row.default_value.reset();
    }
  }

  const Choices& choices_;
  Findings& findings_;
  NumberStyle style_;
  std::map<std::string, TypeCell> own_types_;
  /// So an empty cell under "writable" is not a no.
  bool spells_out_no_ = false;
  bool has_exponents_ = false;
  /// --table overrules a title that stands above all rows.
  bool follows_titles_ = true;
};

}  // namespace

std::vector<ParsedRow> parse_rows(const std::vector<Entry>& entries,
                                  const std::vector<std::optional<RowAddress>>& addresses,
                                  const Choices& choices, Findings& findings) {
  RowParser parser{entries, choices, findings};
  std::vector<ParsedRow> parsed_rows;
  for (std::size_t index = 0; index < entries.size(); ++index) {
    try {
      if (const std::optional<RowAddress>& address = addresses[index])
        parsed_rows.push_back(parser.parsed(entries[index], *address));
    } catch (const InputError& error) {
      findings.remarks.push_back({entries[index].line, Remark::Kind::left_out, error.what()});
    }
  }
  return parsed_rows;
}

}  // namespace mbconform::importer

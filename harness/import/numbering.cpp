#include "harness/import/numbering.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/import/spellings.hpp"
#include "harness/import/words.hpp"
#include "harness/input/text.hpp"

namespace mbconform::importer {
namespace {

constexpr std::string_view numbering_names[] = {"wire", "one-based", "modicon"};

struct WrittenAddress {
  std::string_view text;
  std::optional<AddressCell> cell;
  /// Why there is no cell.
  std::string cause = "the address is missing";
  /// What a heading such as "Input register" says.
  std::optional<Table> table;
};

/// The first, second or third way in which each entry gives its address.
struct AddressColumn {
  std::string name;
  std::string heading;
  std::vector<WrittenAddress> rows;

  std::size_t count(const std::function<bool(const AddressCell&)>& fits) const {
    return static_cast<std::size_t>(
        std::ranges::count_if(rows, [&](const WrittenAddress& row) { return row.cell && fits(*row.cell); }));
  }
  bool mostly(const std::function<bool(const AddressCell&)>& fits) const {
    return 2 * count(fits) > count([](const AddressCell&) { return true; });
  }
};

std::optional<TableAddress> place_if_any(const AddressCell& cell, ListNumbering numbering) {
  try {
    return place_of(cell, numbering);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

/// What one cell cannot show, but its column does.
void read_as_a_column(AddressColumn& column) {
  // 100.0 is how some programs export the number 100.
  const auto has_bit_zero = [](const AddressCell& cell) {
    return cell.is_bit_offset && cell.bits && cell.bits->first == 0;
  };
  const bool is_float = column.mostly(has_bit_zero) &&
                        column.count(has_bit_zero) ==
                            column.count([](const AddressCell& cell) { return cell.bits.has_value(); });
  const bool has_prefixes =
      column.count([](const AddressCell& cell) { return cell.table && !cell.numbering; }) > 0;
  for (WrittenAddress& row : column.rows) {
    if (row.cell && is_float) row.cell->bits.reset();
    // Beside 4x0001, 0x0001 is a coil.
    if (has_prefixes && row.text.starts_with("0x") && is_address(row.text.substr(2), false)) {
      row.cell = parse_address(row.text.substr(2), false);
      row.cell->table = Table::coils;
    }
  }
}

struct AddressSource {
  const Column* column = nullptr;
  std::optional<Table> table;
  std::string_view text;
};

std::vector<AddressSource> address_sources(const Layout& layout) {
  std::vector<AddressSource> sources;
  for (const Column& column : layout) {
    if (column.holds_addresses()) sources.push_back({&column, table_in_title(column.heading)});
  }
  return sources;
}

std::vector<AddressSource> filled_from(const CsvRecord& row, std::vector<AddressSource> sources) {
  for (AddressSource& source : sources) source.text = source.column->in(row);
  // With a column for each table, a row fills one.
  if (std::ranges::all_of(sources, [](const AddressSource& source) { return source.table.has_value(); }))
    std::erase_if(sources, [](const AddressSource& source) { return is_blank(source.text); });
  if (sources.size() != 1) return sources;
  const AddressSource only = sources.front();
  const auto [first, second_address] = split_double_address(only.text);
  if (second_address.empty()) return sources;
  return {{only.column, only.table, first}, {only.column, only.table, second_address}};
}

std::vector<AddressColumn> address_columns(const std::vector<Entry>& entries) {
  constexpr std::size_t most_columns = 4;
  std::vector<AddressColumn> columns;
  std::vector<AddressSource> sources;
  for (std::size_t index = 0; index < entries.size(); ++index) {
    if (index == 0 || entries[index].layout != entries[index - 1].layout)
      sources = address_sources(*entries[index].layout);
    const std::vector<AddressSource> ways = filled_from(*entries[index].address_record, sources);
    for (std::size_t way = 0; way < std::min(ways.size(), most_columns); ++way) {
      const auto& [column, table, text] = ways[way];
      if (way == columns.size())
        columns.push_back({column->describe(), column->heading, std::vector<WrittenAddress>(entries.size())});
      WrittenAddress& row = columns[way].rows[index];
      row.text = text;
      row.table = table;
      try {
        if (!is_blank(text)) row.cell = parse_address(text, column->meaning.role == Role::address_hex);
      } catch (const InputError& error) {
        row.cause = error.what();
      }
    }
  }
  for (AddressColumn& column : columns) read_as_a_column(column);
  return columns;
}

/// How a second column's numbers follow from the first's.
enum class Relation : std::uint8_t { one_more, modicon_of, prefixed, same };

bool follows(Relation relation, const AddressCell& first, const AddressCell& second) {
  if (relation == Relation::same) return second.number == first.number;
  if (relation == Relation::one_more) return second.number == first.number + 1;
  if (second.is_hex || (second.number == first.number && !second.table && second.digits == first.digits))
    return false;
  const unsigned size = second.digits > 5 ? 100'000 : 10'000;
  return second.number % size == first.number + (relation == Relation::modicon_of ? 1 : 0);
}

struct NumberingChoice {
  const AddressColumn* main = nullptr;
  const AddressColumn* second = nullptr;
  Relation relation = Relation::same;
  std::optional<ListNumbering> numbering;
  std::string reason;
};

NumberingChoice pair_columns(const std::vector<AddressColumn>& columns) {
  for (const Relation relation :
       {Relation::one_more, Relation::modicon_of, Relation::same, Relation::prefixed}) {
    for (const AddressColumn& first : columns) {
      for (const AddressColumn& second : columns) {
        std::size_t both = 0;
        std::size_t fitting = 0;
        for (std::size_t row = 0; row < first.rows.size() && &first != &second; ++row) {
          const auto& one = first.rows[row].cell;
          const auto& other = second.rows[row].cell;
          both += one && other ? 1 : 0;
          fitting += one && other && follows(relation, *one, *other) ? 1 : 0;
        }
        const bool prefers_other = relation == Relation::same && first.mostly(&AddressCell::is_hex) &&
                                   !second.mostly(&AddressCell::is_hex);
        if (2 * both > first.rows.size() && 3 * fitting >= 2 * both && !prefers_other)
          return {&first, &second, relation};
      }
    }
  }
  return {&columns.front()};
}

std::optional<ListNumbering> numbering_in_heading(std::string_view heading) {
  const std::string key = key_of(heading);
  if (contains_any(key, "0based zerobased base0 0indexed pdu wire")) return ListNumbering::wire;
  if (contains_any(key, "modicon")) return ListNumbering::modicon;
  if (contains_any(key, "1based onebased base1 1indexed")) return ListNumbering::one_based;
  return std::nullopt;
}

/// One table alone proves nothing: some devices have holding registers at wire address 40001.
bool prefixes_match_tables(const AddressColumn& column, const std::vector<Entry>& entries) {
  std::set<Table> tables;
  for (std::size_t row = 0; row < entries.size(); ++row) {
    std::optional<Table> table = table_in(entries[row].cell(Role::table));
    if (const auto functions = functions_in(entries[row].cell(Role::function)); functions && !table)
      table = table_of(*functions);
    if (!table) table = entries[row].titled_table;
    const std::optional<AddressCell>& cell = column.rows[row].cell;
    if (!table || !cell) continue;
    if (place_if_any(*cell, ListNumbering::modicon).value_or(TableAddress{}).table != table) return false;
    tables.insert(*table);
  }
  return tables.size() > 1;
}

void decide_from_list(NumberingChoice& plan, const std::vector<Entry>& entries) {
  const AddressColumn& main = *plan.main;
  const auto decide = [&](ListNumbering numbering, std::string reason) {
    if (plan.numbering) return;
    plan.numbering = numbering;
    plan.reason = std::move(reason);
  };
  if (plan.second != nullptr && plan.relation <= Relation::modicon_of)
    decide(ListNumbering::wire,
           fmt::format("because {} counts the same registers from 1", plan.second->name));
  if (main.count([](const AddressCell& cell) { return !cell.numbering; }) == 0)
    decide(ListNumbering::wire, "because addresses such as %MW100 count from 0");
  const bool looks_modicon =
      main.mostly([](const AddressCell& cell) { return !cell.is_hex && cell.number >= 30000; });
  if (const auto stated = numbering_in_heading(main.heading);
      stated && (stated != ListNumbering::one_based || !looks_modicon))
    decide(*stated, "as the heading says");
  const bool has_zero = main.count([](const AddressCell& cell) { return cell.number == 0; }) > 0;
  if (has_zero && !looks_modicon) decide(ListNumbering::wire, "because there is an address 0");
  if (has_zero || main.count([](const AddressCell& cell) { return cell.number % 100'000 == 0; }) > 0) return;
  if (main.mostly([](const AddressCell& cell) {
        return !cell.is_hex && (cell.number > address_space || cell.table);
      }))
    decide(ListNumbering::modicon, "because the numbers start with the digit of their table");
  if (prefixes_match_tables(main, entries))
    decide(ListNumbering::modicon, "because the first digits match the tables");
}

void decide_from_option(NumberingChoice& plan, ListNumbering chosen) {
  const bool has_modicon = plan.relation == Relation::modicon_of || plan.relation == Relation::prefixed;
  plan.reason = "as --numbering says";
  plan.numbering = chosen;
  // --numbering may refer to either column.
  if (plan.relation == Relation::prefixed && chosen == ListNumbering::modicon)
    plan.numbering = ListNumbering::one_based;
  if ((plan.relation == Relation::one_more && chosen == ListNumbering::one_based) ||
      (plan.relation == Relation::modicon_of && chosen != ListNumbering::wire)) {
    plan.numbering = ListNumbering::wire;
    plan.reason = fmt::format("because {} counts the same registers from 1", plan.second->name);
  } else if (!has_modicon && plan.relation == Relation::one_more && chosen == ListNumbering::modicon) {
    plan = {plan.second, nullptr, Relation::same, chosen, plan.reason};
  }
}

std::string meaning_under(const WrittenAddress& row, ListNumbering numbering) {
  const std::optional<TableAddress> place = row.cell ? place_if_any(*row.cell, numbering) : std::nullopt;
  if (!place) return one_line(row.text) + " is not possible";
  return fmt::format("{0} is {1}address {2} (0x{2:04X})", one_line(row.text),
                     place->table ? fmt::format("{} ", name_of(*place->table)) : "", place->address.value);
}

[[noreturn]] void ask_for_numbering(const AddressColumn& column, const std::vector<Entry>& entries,
                                    const WrittenAddress& example) {
  std::string text =
      fmt::format("the list does not say how {} is numbered. For {}, on the wire:", column.name,
                  entries[static_cast<std::size_t>(&example - column.rows.data())].line.describe());
  for (const ListNumbering numbering :
       {ListNumbering::wire, ListNumbering::one_based, ListNumbering::modicon})
    text += fmt::format("\n  --numbering {:<10} {}", numbering_names[static_cast<std::size_t>(numbering)],
                        meaning_under(example, numbering));
  throw InputError(text +
                   "\nTo find the right one, look at an example frame in the manual, or run 'mbconform "
                   "probe' to see at which addresses the device answers");
}

RowAddress address_at(const NumberingChoice& plan, std::size_t row, ListNumbering numbering) {
  const WrittenAddress& written = plan.main->rows[row];
  if (!written.cell) throw InputError(written.cause);
  RowAddress address{*written.cell, place_of(*written.cell, numbering)};
  if (!address.place.table) address.place.table = written.table;
  if (plan.second == nullptr) return address;
  const std::optional<AddressCell>& second = plan.second->rows[row].cell;
  if (!second) return address;
  // The Modicon number of a coil may look like any other.
  const bool is_coil = plan.relation == Relation::prefixed && second->number == address.cell.number;
  if (!follows(plan.relation, address.cell, *second) && !is_coil)
    throw InputError(fmt::format(
        "{} and {} are different registers, but in the other rows these two columns give the same register",
        in_quotes(written.text), in_quotes(plan.second->rows[row].text)));
  if (plan.relation == Relation::modicon_of || plan.relation == Relation::prefixed) {
    AddressCell first_of_table = *second;
    first_of_table.number = second->number - second->number % (second->digits > 5 ? 100'000 : 10'000) + 1;
    address.place.table = place_of(first_of_table, ListNumbering::modicon).table;
  }
  if (!address.cell.count) address.cell.count = second->count;
  if (!address.cell.bits)
    std::tie(address.cell.bits, address.cell.is_bit_offset) = std::pair{second->bits, second->is_bit_offset};
  return address;
}

void report_numbering(const NumberingChoice& plan, const std::vector<AddressColumn>& columns,
                      Findings& findings) {
  const std::size_t hex = plan.main->count(&AddressCell::is_hex);
  if (hex > 0 &&
      plan.main->count([](const AddressCell& cell) { return !cell.is_hex && cell.number > 9; }) > 0)
    findings.read_as(
        "addresses without 0x or H are read as decimal, although others are hex; to read all as hex, use "
        "--column address-hex=COLUMN");
  const auto may_be_hex = [](const WrittenAddress& row) {
    if (!row.cell) return is_address(row.text, true);
    return !row.cell->is_hex && row.cell->digits == 4 && row.cell->number > 9 && row.text.starts_with('0');
  };
  if (const auto padded = std::ranges::find_if(plan.main->rows, may_be_hex);
      hex == 0 && plan.second == nullptr && padded != plan.main->rows.end())
    findings.read_as(
        fmt::format("the addresses are read as decimal, although {} may be hex; to read all as hex, use "
                    "--column address-hex=COLUMN",
                    in_quotes(padded->text)));
  for (const AddressColumn& column : columns) {
    if (&column != plan.main && &column != plan.second && column.name != plan.main->name)
      findings.read_as(fmt::format(
          "the addresses in {} are not imported; to import them instead, use --column address=COLUMN",
          column.name));
  }
}

/// A second list beside the first, or an address to write to, is another register in the same row.
void report_other_registers(const NumberingChoice& plan, const AddressColumn& column,
                            const std::vector<Entry>& entries, Findings& findings) {
  if (&column == plan.main || &column == plan.second) return;
  const bool is_other = column.heading == plan.main->heading ||
                        contains_any(folded(column.heading), "write read schreib 写 запис");
  for (std::size_t row = 0; row < entries.size(); ++row) {
    const WrittenAddress& written = column.rows[row];
    const WrittenAddress& taken = plan.main->rows[row];
    if (!written.cell || !taken.cell || (written.text == taken.text && written.table == taken.table) ||
        (!is_other && !written.table))
      continue;
    findings.remarks.push_back({entries[row].line, Remark::Kind::warning,
                                fmt::format("the row's other address, {} in {}, is not imported",
                                            in_quotes(written.text), column.name)});
  }
}

/// The table whose address 0 each number is.
using Bases = std::map<unsigned, Table>;

Bases bases_of(const Choices& choices) {
  if (!choices.bases.empty() && choices.numbering)
    throw InputError("--base and --numbering cannot be used together; give only one of them");
  Bases bases;
  for (const std::string& choice : choices.bases) {
    const auto [name, number] = split_choice("--base", choice);
    const std::optional<Table> table = table_in(name);
    if (!table || !is_address(number, false) ||
        !bases.emplace(parse_address(number, false).number, *table).second)
      throw InputError(fmt::format(
          "--base: {} must be a table and a number that no other --base has, such as holding=40000",
          in_quotes(choice)));
  }
  return bases;
}

RowAddress address_from(const Bases& bases, const WrittenAddress& written) {
  if (!written.cell) throw InputError(written.cause);
  const auto above = bases.upper_bound(written.cell->number);
  if (above == bases.begin() || written.cell->number - std::prev(above)->first >= address_space)
    throw InputError(fmt::format("{} is outside every table given with --base", in_quotes(written.text)));
  const auto [base, table] = *std::prev(above);
  return {*written.cell, {table, WireAddress{written.cell->number - base}}};
}

}  // namespace

std::vector<std::optional<RowAddress>> addresses_of(const std::vector<Entry>& entries, const Choices& choices,
                                                    Findings& findings) {
  std::vector<AddressColumn> columns = address_columns(entries);
  if (columns.empty()) columns.push_back({{}, {}, std::vector<WrittenAddress>(entries.size())});
  const Bases bases = bases_of(choices);
  NumberingChoice plan = bases.empty() ? pair_columns(columns) : NumberingChoice{&columns.front()};
  choices.numbering ? decide_from_option(plan, *choices.numbering) : decide_from_list(plan, entries);
  const auto example =
      std::ranges::find_if(plan.main->rows, [](const WrittenAddress& row) { return row.cell.has_value(); });
  const ListNumbering numbering = plan.numbering.value_or(ListNumbering::wire);
  if (example != plan.main->rows.end() && bases.empty()) {
    if (!plan.numbering) ask_for_numbering(*plan.main, entries, *example);
    findings.read_as(fmt::format("{} is numbered {}, {}: {}", plan.main->name,
                                 numbering_names[static_cast<std::size_t>(numbering)], plan.reason,
                                 meaning_under(*example, numbering)));
  }
  report_numbering(plan, columns, findings);
  for (const AddressColumn& column : columns) report_other_registers(plan, column, entries, findings);

  std::vector<std::optional<RowAddress>> addresses(entries.size());
  for (std::size_t row = 0; row < entries.size(); ++row) {
    try {
      addresses[row] =
          bases.empty() ? address_at(plan, row, numbering) : address_from(bases, plan.main->rows[row]);
    } catch (const InputError& error) {
      findings.remarks.push_back({entries[row].line, Remark::Kind::left_out, error.what()});
    }
  }
  return addresses;
}

}  // namespace mbconform::importer

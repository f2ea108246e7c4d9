#include "harness/import/layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "harness/import/spellings.hpp"
#include "harness/import/words.hpp"
#include "harness/input/text.hpp"

namespace mbconform::importer {
namespace {

constexpr unsigned by_content = 1000;

/// Some of a column's cells, spread over the rows.
class Sample {
 public:
  Sample(const Column& column, std::span<const CsvRecord> rows) {
    for (std::size_t index = 0; index < rows.size(); index += 1 + rows.size() / 300) {
      const std::string_view cell = column.in(rows[index]);
      // A row of one cell is a title.
      const bool is_title = rows[index].cells.size() == 1 && !is_digit(rows[index].cells[0][0]);
      if (!is_title && !is_blank(cell)) cells_.push_back(cell);
    }
  }

  bool is_empty() const { return cells_.empty(); }
  double share(const std::function<bool(std::string_view)>& fits) const {
    return static_cast<double>(std::ranges::count_if(cells_, fits)) /
           static_cast<double>(std::max<std::size_t>(cells_.size(), 1));
  }

  double share_of_distinct() const {
    std::set<std::string_view> seen;
    return share([&](std::string_view cell) { return seen.insert(cell).second; });
  }

 private:
  std::vector<std::string_view> cells_;
};

void check_words(Column& column, const Sample& sample) {
  const std::pair<Role, double> shares[] = {
      {Role::table, sample.share([](std::string_view cell) { return table_in(cell).has_value(); })},
      {Role::type, sample.share([](std::string_view cell) { return type_in(cell).has_value(); })},
      {Role::access, sample.share([](std::string_view cell) { return access_in(cell).has_value(); })},
      {Role::function, sample.share([](std::string_view cell) { return functions_in(cell).has_value(); })}};
  Role& role = column.meaning.role;
  const auto& [best, share] = *std::ranges::max_element(shares, {}, &std::pair<Role, double>::second);
  const auto* const own = std::ranges::find(shares, role, &std::pair<Role, double>::first);
  if (own == std::end(shares)) {
    // A column of "W" holds units, and one of small numbers anything.
    const bool is_watts = sample.share([](std::string_view cell) { return cell == "W"; }) == 1;
    if (share > 0.9 && best != Role::function && !is_watts) column.meaning = {best, by_content};
  } else if (share > 0.5 && own->second < (best == Role::table && share > 0.9 ? share : share / 2) &&
             (best != Role::function || role != Role::type)) {
    column.meaning = {best, by_content};
  } else if (own->second < 0.2 && !sample.is_empty()) {
    if (role == Role::function) column.meaning = {Role::name, by_content};
    if (role == Role::table) role = Role::ignore;
    if (role == Role::type || role == Role::access) column.meaning.rank += 2 * by_content;
  }
}

void check_addresses(Column& column, const Sample& sample) {
  const double as_hex = sample.share([](std::string_view cell) { return is_address(cell, true); });
  const double as_decimal = sample.share([](std::string_view cell) { return is_address(cell, false); });
  // One unusual cell among hundreds is a typing error, and not a sign of hex.
  if (as_hex > as_decimal + 0.04) column.meaning.role = Role::address_hex;
  if (as_hex >= 0.3 || as_decimal >= 0.3) return;
  // "Register" may hold types, tables or names.
  column.meaning = {Role::ignore};
  check_words(column, sample);
  if (column.meaning.role == Role::ignore && !sample.is_empty()) column.meaning = {Role::name, by_content};
}

/// "Size" may hold u8 and s16, and "Quantity" what is measured.
void check_lengths(Column& column, const Sample& sample) {
  if (sample.is_empty() || sample.share([](std::string_view cell) { return is_digit(cell[0]); }) >= 0.2)
    return;
  const bool has_types = sample.share([](std::string_view cell) { return type_in(cell).has_value(); }) > 0.5;
  column.meaning = {has_types ? Role::type : Role::name, by_content};
}

/// Where no heading says so, the first column of texts that differ from row to row.
void find_names(Layout& layout, std::span<const CsvRecord> rows) {
  if (std::ranges::any_of(layout, [](const Column& column) { return column.meaning.role == Role::name; }))
    return;
  for (Column& column : layout) {
    if (column.is_chosen || column.meaning.role != Role::ignore) continue;
    const Sample sample{column, rows};
    if (sample.share([](std::string_view cell) { return !is_digit(cell[0]); }) < 0.8 ||
        sample.share_of_distinct() < 0.7)
      continue;
    column.meaning = {Role::name, by_content};
    return;
  }
}

void sort_columns(Layout& layout) {
  std::ranges::stable_sort(layout, {}, [](const Column& column) {
    return std::pair{!column.is_chosen, column.meaning.rank};
  });
}

bool is_same_kind_of_role(Role one, Role other) {
  const auto job = [](Role role) {
    if (role == Role::address_hex) return Role::address;
    if (role == Role::bytes) return Role::length;
    return role >= Role::scale && role <= Role::decimals ? Role::scale : role;
  };
  return job(one) == job(other) && one != Role::note;
}

}  // namespace

std::string Column::describe() const {
  return column_letters(index) + (heading.empty() ? "" : " " + in_quotes(heading));
}

std::pair<std::string, std::string> split_choice(std::string_view option, std::string_view text) {
  const std::size_t equals = text.find('=');
  if (equals == 0 || equals == std::string_view::npos)
    throw InputError(fmt::format("{}: {} needs a name, then '=' and a value", option, in_quotes(text)));
  return {std::string{trimmed(text.substr(0, equals))}, std::string{trimmed(text.substr(equals + 1))}};
}

const Column* column_named(const Layout& layout, std::string_view name) {
  const std::string wanted = folded(one_line(name));
  auto found = std::ranges::find_if(layout, [&](const Column& column) {
    return !wanted.empty() && column.heading.size() < 4 * name.size() + 16 &&
           folded(one_line(column.heading)) == wanted;
  });
  if (found == layout.end())
    found = std::ranges::find_if(layout, [&](const Column& column) {
      return column_index(name) == column.index || name == std::to_string(column.index + 1);
    });
  return found == layout.end() ? nullptr : &*found;
}

Layout layout_of(const std::vector<std::string>& headings, const Choices& choices) {
  Layout layout;
  for (const std::string& heading : headings)
    layout.push_back({layout.size(), heading, meaning_of(heading).value_or(HeadingMeaning{Role::ignore})});
  for (const std::string& choice : choices.columns) {
    const auto [role_name, name] = split_choice("--column", choice);
    const auto known = std::ranges::find(role_names(), lower_case(role_name));
    if (known == role_names().end())
      throw InputError(fmt::format("--column: unknown role {}; {}", in_quotes(role_name),
                                   suggest(role_name, role_names())));
    const auto role = static_cast<Role>(known - role_names().begin());
    const Column* chosen = column_named(layout, name);
    if (chosen == nullptr) continue;
    for (Column& other : layout) {
      if (!other.is_chosen && is_same_kind_of_role(other.meaning.role, role))
        other.meaning.role = role == Role::name ? Role::note : Role::ignore;
    }
    layout[chosen->index].meaning = {role};
    layout[chosen->index].is_chosen = true;
  }
  sort_columns(layout);
  return layout;
}

void check_against(Layout& layout, std::span<const CsvRecord> rows) {
  if (rows.empty()) return;
  for (Column& column : layout) {
    if (column.is_chosen) continue;
    const Role role = column.meaning.role;
    const Sample sample{column, rows};
    if (column.holds_addresses()) check_addresses(column, sample);
    if (role == Role::ignore || role == Role::type || role == Role::table || role == Role::access ||
        role == Role::function)
      check_words(column, sample);
    if (role == Role::length) check_lengths(column, sample);
    // "Bits" may give each row's width.
    if (role == Role::bit &&
        sample.share([](std::string_view cell) { return is_among("1 8 16 32 64", cell); }) == 1 &&
        sample.share([](std::string_view cell) { return is_among("16 32 64", cell); }) > 0)
      column.meaning.role = Role::ignore;
  }
  if (std::ranges::none_of(layout, &Column::holds_addresses)) {
    const auto offset = std::ranges::find_if(layout, [](const Column& column) {
      return column.meaning.role == Role::offset && !column.is_chosen;
    });
    if (offset != layout.end()) {
      offset->meaning.role = Role::address;
      check_addresses(*offset, Sample{*offset, rows});
    }
  }
  find_names(layout, rows);
  sort_columns(layout);
  // Of several types or accesses only the likeliest counts.
  for (const Role role : {Role::type, Role::access, Role::table}) {
    bool is_taken = false;
    for (Column& column : layout) {
      if (column.meaning.role == role && std::exchange(is_taken, true) && !column.is_chosen)
        column.meaning.role = Role::ignore;
    }
  }
}

std::string describe(const Layout& layout) {
  Layout in_order = layout;
  std::ranges::sort(in_order, {}, &Column::index);
  std::vector<std::string> used;
  std::vector<std::string> unused;
  for (const Column& column : in_order) {
    if (column.meaning.role != Role::ignore) {
      used.push_back(fmt::format("{} is {}", column.describe(),
                                 role_names()[static_cast<std::size_t>(column.meaning.role)]));
    } else if (!column.heading.empty()) {
      unused.push_back(column.describe());
    }
  }
  return join(used) + (unused.empty() ? "" : "; not used: " + join(unused));
}

}  // namespace mbconform::importer

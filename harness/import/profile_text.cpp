#include "harness/import/profile_text.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"

namespace mbconform::importer {
namespace {

std::string csv_cell(const std::string& text) {
  // A spreadsheet would run it as a formula; the loader trims the space.
  const bool is_formula = !text.empty() && std::string_view{"=+-@"}.find(text[0]) != std::string_view::npos;
  if (!is_formula && text.find_first_of(",;\"") == std::string::npos) return text;
  std::string cell = is_formula ? "\" " : "\"";
  for (const char letter : text) cell.append(letter == '"' ? 2 : 1, letter);
  return cell + '"';
}

std::string number_cell(std::optional<double> number) {
  return number ? fmt::format("{}", *number) : "";
}

std::string_view type_name(DataType type) {
  constexpr std::string_view names[] = {"INT16U",   "INT16",  "INT32U",   "INT32",    "INT64U",
                                        "INT64",    "SFIXPT", "FLOAT32",  "FLOAT64",  "OCTET_STRING",
                                        "MOD10000", "DATE",   "XDATE",    "DATETIME", "ULP_DATE",
                                        "BITS",     "RECORD", "RESERVED", "BIT"};
  static_assert(std::size(names) == static_cast<std::size_t>(DataType::bit) + 1);
  return names[static_cast<std::size_t>(type)];
}

std::string map_line(const ListedRow& row) {
  constexpr std::string_view accesses[] = {"", "r", "r-wc", "rw", "w"};
  constexpr std::string_view orders[] = {"", "cdab", "badc", "dcba"};
  const Register& entry = row.entry;
  std::string bits = entry.bits ? std::to_string(entry.bits->first) : "";
  if (entry.bits && entry.bits->count > 1)
    bits += fmt::format("..{}", entry.bits->first + entry.bits->count - 1);
  std::vector<std::string> values;
  values.reserve(entry.values.size());
  for (const double value : entry.values) values.push_back(number_cell(value));
  return fmt::format("{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{}\n", name_of(entry.span.table),
                     entry.span.first.value, entry.span.count, bits, csv_cell(entry.name),
                     type_name(entry.type), orders[static_cast<std::size_t>(entry.order)],
                     accesses[static_cast<std::size_t>(entry.access)], csv_cell(entry.unit),
                     entry.scale == 1 ? "" : number_cell(entry.scale), number_cell(entry.range.min),
                     number_cell(entry.range.max), join(values, " "), number_cell(row.default_value),
                     csv_cell(entry.section), csv_cell(entry.note));
}

/// Runs of addresses with one access. Where rows share a register, it can do what any of them can.
std::vector<Block> blocks_of(const std::vector<ListedRow>& rows) {
  constexpr unsigned reads = 1;
  constexpr unsigned writes = 2;
  constexpr unsigned clears = 4;
  std::vector<Block> blocks;
  for (const Table table : all_tables) {
    std::vector<unsigned> traits(address_space);
    for (const ListedRow& row : rows) {
      const RegisterAccess access = row.entry.access;
      if (row.entry.span.table != table || access == RegisterAccess::none) continue;
      const unsigned own = (access != RegisterAccess::write ? reads : 0) |
                           (access != RegisterAccess::read ? writes : 0) | (row.read_clears ? clears : 0);
      for (unsigned at = row.entry.span.first.value; at < row.entry.span.end(); ++at) traits[at] |= own;
    }
    for (unsigned at = 0; at < address_space; ++at) {
      const unsigned own = traits[at];
      if (own == 0) continue;
      if (at > 0 && traits[at - 1] == own) {
        ++blocks.back().span.count;
      } else {
        blocks.push_back({.span = {table, WireAddress{at}, 1},
                          .readable = (own & reads) != 0,
                          .writable = (own & writes) != 0,
                          .read_effect = (own & clears) != 0 ? Effect::erase : Effect::read});
      }
    }
  }
  return blocks;
}

}  // namespace

std::string map_text(const RegisterList& list) {
  std::string text =
      "table,register,count,bits,name,type,order,access,unit,scale,min,max,values,default,section,note\n";
  for (const ListedRow& row : list.rows) text += map_line(row);
  // Without the mark, Excel takes the file for one in its own code page.
  return std::ranges::all_of(text, [](char letter) { return static_cast<std::uint8_t>(letter) < 0x80; })
             ? text
             : "\xEF\xBB\xBF" + text;
}

std::string profile_text(const RegisterList& list, const std::filesystem::path& profile_file,
                         const std::filesystem::path& map_file, const std::filesystem::path& source) {
  const std::vector<Block> blocks = blocks_of(list.rows);
  std::set<Function> functions;
  for (const Block& block : blocks) {
    if (block.readable && block.read_effect == Effect::read)
      functions.insert(read_function(block.span.table));
  }
  if (functions.empty())
    throw InputError(fmt::format(
        "{}: a profile needs at least one row that can be read without side effects, and this list has none",
        source.string()));
  for (const Function function : list.functions) {
    const auto is_written = [&](const Block& block) {
      return block.writable && holds_bits(block.span.table) ==
                                   (function == Function::write_coil || function == Function::write_coils);
    };
    if (function > Function::read_input_registers && std::ranges::any_of(blocks, is_written))
      functions.insert(function);
  }
  const XmlWriter writer{"profile", 1};
  const XmlNode profile = writer.root();
  set_profile_names(profile, profile_file);
  profile.comment(fmt::format(
      "Imported from {}. This profile states only what that list says. Addresses count from 0.\n"
      "To test more, add what the manual says: the write functions, the absent functions, the response "
      "time,\n"
      "whether other addresses are refused, and which blocks are safe to overwrite. See importing.md.",
      source.filename().string()));
  profile.add("functions").set("supported", function_list(functions));
  profile.add("registers").set("file", map_file.filename().string()).set("numbering", "wire");
  for (const Block& block : blocks) add_block_element(profile, block);
  return writer.text();
}

void set_profile_names(const XmlNode& profile, const std::filesystem::path& file) {
  const std::string name = file.stem();
  std::string id = name;
  std::ranges::replace_if(
      id, [](unsigned char letter) { return std::isalnum(letter) == 0 && letter != '_' && letter != '.'; },
      '-');
  if (id.find_first_not_of('-') == std::string::npos) id = "device";
  profile.set("id", id).set("name", name);
}

void add_block_element(const XmlNode& profile, const Block& block) {
  const XmlNode element = profile.add("block");
  element.set("table", name_of(block.span.table))
      .set_number("from", block.span.first.value)
      .set_number("to", block.span.last().value)
      .set("access", fmt::format("{}{}", block.readable ? "r" : "", block.writable ? "w" : ""));
  if (block.read_group > 1) element.set_number("read-group", block.read_group);
  if (block.read_effect != Effect::read) element.set("read-effect", to_string(block.read_effect));
  if (includes(block.write_effect, Effect::operate)) element.set("write-effect", "operate");
}

std::string function_list(const std::set<Function>& functions) {
  std::vector<std::string> codes;
  codes.reserve(functions.size());
  for (const Function function : functions) codes.push_back(std::to_string(raw(function)));
  return join(codes, " ");
}

}  // namespace mbconform::importer

#include <fmt/core.h>
#include <zip.h>

#include <algorithm>
#include <charconv>
#include <filesystem>
#include <map>
#include <memory>
#include <pugixml.hpp>

#include "harness/import/sheet.hpp"
#include "harness/input/files.hpp"
#include "harness/input/text.hpp"

// Office Open XML (ECMA-376), as far as the values of cells go.

namespace mbconform::importer {
namespace {

constexpr std::size_t most_unpacked_mebibytes = 128;
constexpr std::size_t most_sheets = 1000;
/// These bound the memory that a small file can claim: a tag becomes a node, and a cell or a merge copies
/// text.
constexpr std::size_t most_tags = 8'000'000;
constexpr std::size_t most_cell_bytes = 256U << 20U;

/// Some writers give every element a prefix.
bool is_named(const char* name, std::string_view wanted) {
  const std::string_view whole{name};
  return whole.substr(whole.find(':') + 1) == wanted;
}

std::vector<pugi::xml_node> children_named(pugi::xml_node parent, std::string_view name) {
  std::vector<pugi::xml_node> found;
  for (const pugi::xml_node child : parent.children()) {
    if (is_named(child.name(), name)) found.push_back(child);
  }
  return found;
}

pugi::xml_node child_named(pugi::xml_node parent, std::string_view name) {
  return parent.find_child([&](pugi::xml_node child) { return is_named(child.name(), name); });
}

/// Of a string that may come in runs of several fonts. Phonetic guides are left out.
std::string rich_text(pugi::xml_node item) {
  std::string text = child_named(item, "t").text().get();
  for (const pugi::xml_node run : children_named(item, "r")) text += child_named(run, "t").text().get();
  std::string plain;
  for (std::size_t index = 0; index < text.size(); ++index) {
    const bool is_return = text.compare(index, 7, "_x000D_") == 0;
    plain += is_return ? ' ' : text[index];
    index += is_return ? 6 : 0;
  }
  return std::string{trimmed(plain)};
}

bool is_date_format(unsigned id, std::string_view code) {
  if (code.empty())
    return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47) ||
           (id >= 50 && id <= 58);
  for (std::size_t index = 0; index < code.size(); ++index) {
    const char letter = code[index];
    if (letter == '\\' || letter == '_' || letter == '*') ++index;
    if (letter == '"' || letter == '[')
      index = std::min(code.find(letter == '"' ? '"' : ']', index + 1), code.size());
    if (std::string_view{"dmyhDMYH"}.find(letter) != std::string_view::npos) return true;
  }
  return false;
}

class Archive {
 public:
  Archive(std::string_view bytes, std::string origin) : origin_(std::move(origin)) {
    zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    if (source != nullptr) zip_.reset(zip_open_from_source(source, ZIP_RDONLY, nullptr));
    if (zip_) return;
    zip_source_free(source);
    refuse("the workbook is damaged or incomplete");
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(origin_ + ": " + sanitised(cause));
  }
  bool has(const std::string& name) const {
    return zip_name_locate(zip_.get(), name.c_str(), ZIP_FL_NOCASE) >= 0;
  }

  std::unique_ptr<pugi::xml_document> xml(const std::string& name) {
    const std::string text = unpack(name);
    tags_ += static_cast<std::size_t>(std::ranges::count(text, '<') + std::ranges::count(text, '=') / 2);
    if (tags_ > most_tags)
      refuse(fmt::format(
          "the workbook has more than {} XML tags; save the register list in a file of its own", most_tags));
    auto document = std::make_unique<pugi::xml_document>();
    const pugi::xml_parse_result result =
        document->load_buffer(text.data(), text.size(), pugi::parse_default | pugi::parse_ws_pcdata_single);
    if (!result)
      refuse(fmt::format("the workbook is damaged: {}: {}", name, lower_case(result.description())));
    return document;
  }

 private:
  std::string unpack(const std::string& name) {
    zip_stat_t stated{};
    if (zip_stat(zip_.get(), name.c_str(), ZIP_FL_NOCASE, &stated) != 0)
      refuse("the workbook is damaged: it lacks " + name);
    if (stated.size > room_)
      refuse(
          fmt::format("the workbook unpacks to more than {} MiB; save the register list in a file of its own",
                      most_unpacked_mebibytes));
    room_ -= stated.size;
    const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file{
        zip_fopen_index(zip_.get(), stated.index, 0), &zip_fclose};
    // The stated size may be wrong, so no more is unpacked. The read past the end checks the CRC.
    std::string text(stated.size, '\0');
    char beyond = 0;
    if (!file || zip_fread(file.get(), text.data(), text.size()) != static_cast<zip_int64_t>(text.size()) ||
        zip_fread(file.get(), &beyond, 1) != 0)
      refuse(fmt::format("the workbook is damaged: {} cannot be unpacked", name));
    return text;
  }

  std::string origin_;
  std::unique_ptr<zip_t, decltype(&zip_discard)> zip_{nullptr, &zip_discard};
  std::size_t room_ = most_unpacked_mebibytes << 20U;
  std::size_t tags_ = 0;
};

struct CellPlace {
  std::size_t column = 0;
  int line = 0;
};

class Workbook {
 public:
  Workbook(std::string_view bytes, const std::string& origin) : archive_(bytes, origin) {}

  std::vector<Sheet> read() {
    if (!archive_.has("xl/workbook.xml"))
      archive_.refuse("this archive is not an xlsx workbook; save it as xlsx or CSV");
    const std::map<std::string, std::string> parts = read_parts();
    const auto book = archive_.xml("xl/workbook.xml");
    const std::vector<pugi::xml_node> listed =
        children_named(child_named(book->document_element(), "sheets"), "sheet");
    if (listed.size() > most_sheets)
      archive_.refuse(fmt::format("the workbook has more than {} sheets", most_sheets));
    std::vector<Sheet> sheets;
    for (const pugi::xml_node entry : listed) {
      const std::string name = entry.attribute("name").value();
      const auto part = parts.find(
          entry.find_attribute([](pugi::xml_attribute id) { return is_named(id.name(), "id"); }).value());
      if (part == parts.end())
        archive_.refuse(fmt::format("the workbook is damaged: it lacks sheet '{}'", name));
      sheets.push_back({sanitised(name), 0, read_rows(archive_.xml(part->second)->document_element())});
    }
    return sheets;
  }

 private:
  /// Reads the strings and the styles, and returns the path of each part by its id.
  std::map<std::string, std::string> read_parts() {
    std::map<std::string, std::string> parts;
    const auto relations = archive_.xml("xl/_rels/workbook.xml.rels");
    for (const pugi::xml_node relation : relations->document_element().children()) {
      const std::string path = (std::filesystem::path{"/xl"} / relation.attribute("Target").value())
                                   .lexically_normal()
                                   .relative_path();
      const std::string_view type = relation.attribute("Type").value();
      parts[relation.attribute("Id").value()] = path;
      if (type.ends_with("/styles") && archive_.has(path))
        read_styles(archive_.xml(path)->document_element());
      if (!type.ends_with("/sharedStrings") || !archive_.has(path)) continue;
      const auto strings = archive_.xml(path);
      for (const pugi::xml_node item : children_named(strings->document_element(), "si"))
        strings_.push_back(rich_text(item));
    }
    return parts;
  }

  void read_styles(pugi::xml_node root) {
    std::map<unsigned, bool> own_formats;
    for (const pugi::xml_node format : child_named(root, "numFmts").children()) {
      const unsigned id = format.attribute("numFmtId").as_uint();
      own_formats[id] = is_date_format(id, format.attribute("formatCode").value());
    }
    for (const pugi::xml_node style : children_named(child_named(root, "cellXfs"), "xf")) {
      const unsigned id = style.attribute("numFmtId").as_uint();
      shows_date_.push_back(own_formats.contains(id) ? own_formats[id] : is_date_format(id, {}));
    }
  }

  std::string value_of(pugi::xml_node cell) const {
    const std::string_view kind = cell.attribute("t").value();
    if (kind == "inlineStr") return rich_text(child_named(cell, "is"));
    const pugi::xml_text stored = child_named(cell, "v").text();
    const std::string_view text = trimmed(stored.get());
    // A formula that no spreadsheet has computed yet has no value.
    if (text.empty()) return kind != "str" && !child_named(cell, "f").empty() ? "#FORMULA" : "";
    if (kind == "b") return text == "1" ? "TRUE" : "FALSE";
    if (kind == "s") {
      if (stored.as_ullong() >= strings_.size())
        archive_.refuse(
            fmt::format("the workbook is damaged: cell {} has no text", cell.attribute("r").value()));
      return strings_[stored.as_ullong()];
    }
    double number = 0;
    if ((!kind.empty() && kind != "n") || std::from_chars(text.begin(), text.end(), number).ptr != text.end())
      return std::string{text};
    // What was typed as 1-10 or 1.5 may have become a count of days.
    const unsigned style = cell.attribute("s").as_uint();
    return style < shows_date_.size() && shows_date_[style] ? "#DATE" : fmt::format("{:.15g}", number);
  }

  CellPlace place_of(std::string_view reference) const {
    const std::size_t digits = std::min(reference.find_first_of("0123456789"), reference.size());
    const std::optional<std::size_t> column = column_index(reference.substr(0, digits));
    int line = 0;
    std::from_chars(reference.begin() + digits, reference.end(), line);
    if (!column)
      archive_.refuse(
          fmt::format("the workbook is damaged: '{}' is not a cell reference", reference.substr(0, 20)));
    return {*column, line};
  }

  void put(CsvRecord& row, std::size_t column, std::string text) {
    if (text.empty()) return;
    if (column >= most_table_columns)
      archive_.refuse(fmt::format("row {} has more than {} columns", row.line, most_table_columns));
    const std::size_t size = std::max(row.cells.size(), column + 1);
    count_cell_bytes(text.size() + (size - row.cells.size()) * sizeof(std::string));
    row.cells.resize(size);
    row.cells[column] = std::move(text);
  }

  void count_cell_bytes(std::size_t bytes) {
    cell_bytes_ += bytes;
    if (cell_bytes_ > most_cell_bytes)
      archive_.refuse(
          fmt::format("the cells hold more than {} MiB; save the register list in a file of its own",
                      most_cell_bytes >> 20U));
  }

  std::vector<CsvRecord> read_rows(pugi::xml_node sheet) {
    constexpr unsigned last_line = 1U << 24U;
    std::vector<CsvRecord> rows;
    unsigned line = 0;
    for (const pugi::xml_node source : children_named(child_named(sheet, "sheetData"), "row")) {
      line = std::min(source.attribute("r").as_uint(line + 1), last_line);
      CsvRecord row{static_cast<int>(line), {}};
      std::size_t column = 0;
      for (const pugi::xml_node cell : children_named(source, "c")) {
        if (const pugi::xml_attribute reference = cell.attribute("r"))
          column = place_of(reference.value()).column;
        put(row, column++, value_of(cell));
      }
      if (row.cells.empty()) continue;
      if (++row_count_ > most_table_rows)
        archive_.refuse(fmt::format("the workbook has more than {} rows", most_table_rows));
      rows.push_back(std::move(row));
    }
    std::ranges::stable_sort(rows, {}, &CsvRecord::line);
    for (const pugi::xml_node merge : children_named(child_named(sheet, "mergeCells"), "mergeCell"))
      fill_down(rows, merge.attribute("ref").value());
    return rows;
  }

  /// A cell that is merged down over several rows belongs to each.
  void fill_down(std::vector<CsvRecord>& rows, std::string_view area) {
    const CellPlace first = place_of(area.substr(0, area.find(':')));
    const CellPlace last = place_of(area.substr(area.find(':') + 1));
    const auto top = std::ranges::lower_bound(rows, first.line, {}, &CsvRecord::line);
    if (top == rows.end() || top->line != first.line || first.column >= top->cells.size()) return;
    for (auto row = top + 1; row != rows.end() && row->line <= last.line; ++row) {
      count_cell_bytes(sizeof(std::string));
      put(*row, first.column, top->cells[first.column]);
    }
  }

  Archive archive_;
  std::vector<std::string> strings_;
  std::vector<bool> shows_date_;
  std::size_t row_count_ = 0;
  std::size_t cell_bytes_ = 0;
};

}  // namespace

std::vector<Sheet> read_workbook(std::string_view bytes, const std::string& origin) {
  return Workbook{bytes, origin}.read();
}

}  // namespace mbconform::importer

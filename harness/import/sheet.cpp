#include "harness/import/sheet.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/import/headings.hpp"
#include "harness/input/encoding.hpp"

namespace mbconform::importer {

std::vector<Sheet> read_sheets(std::string bytes, const std::string& origin, const std::string& encoding) {
  if (bytes.starts_with("PK\3\4")) return read_workbook(bytes, origin);
  if (bytes.starts_with("\xD0\xCF\x11\xE0"))
    throw InputError(origin +
                     ": this is an xls workbook, or a workbook with a password; save it as xlsx without a "
                     "password, or as CSV");
  if (bytes.starts_with("%PDF"))
    throw InputError(origin + ": this is a PDF; paste its table into a spreadsheet first");

  const std::string used = encoding.empty() ? guess_encoding(bytes) : encoding;
  const std::string text = decode_text(
      std::move(bytes), origin, used, "name its encoding, such as --encoding gbk or --encoding windows-1251");
  if (const auto zero = std::ranges::find(text, '\0'); zero != text.end())
    throw InputError(
        fmt::format("{}:{}: the file contains a NUL byte, so it is neither text nor an xlsx workbook", origin,
                    std::count(text.begin(), zero, '\n') + 1));
  CsvTable table =
      split_csv(text, origin, [](std::string_view cell) { return meaning_of(cell).has_value(); });
  std::vector<Sheet> sheets;
  sheets.push_back(
      {{}, table.separator, std::move(table.records), encoding.empty() && used != "UTF-8" ? used : ""});
  return sheets;
}

std::string column_letters(std::size_t index) {
  return (index < 26 ? "" : column_letters(index / 26 - 1)) + static_cast<char>('A' + index % 26);
}

std::optional<std::size_t> column_index(std::string_view letters) {
  if (letters.empty() || letters.size() > 3) return std::nullopt;
  std::size_t number = 0;
  for (const char letter : letters) {
    if (letter < 'A' || letter > 'Z') return std::nullopt;
    number = number * 26 + static_cast<std::size_t>(letter - 'A') + 1;
  }
  return number - 1;
}

}  // namespace mbconform::importer

#include "app/commands/import.hpp"

#include "app/cli/printing.hpp"
#include "app/cli/subcommand.hpp"
#include "app/target_request.hpp"

namespace mbconform::cli {
namespace {

struct ImportOptions {
  /// Without what the texts below become.
  app::ImportRequest request;
  std::string numbering;
  std::string table;
  std::string order;
  std::string ranges;
};

const std::vector<std::string> numbering_choices{"wire", "one-based", "modicon"};
const std::vector<std::string> table_choices{"coils", "discrete", "holding", "input"};
const std::vector<std::string> order_choices{"abcd", "cdab", "badc", "dcba"};

struct ImportPrinter final : app::ImportObserver {
  void on_list_read(const importer::RegisterList& list) override {
    constexpr std::string_view kinds[] = {"ignored", "in part", "left out"};
    std::set<importer::Line> lines[std::size(kinds)];
    for (const std::string& reading : list.findings.readings) print_line("{}: {}", file, reading);
    for (const importer::Remark& remark : list.findings.remarks) {
      const auto kind = static_cast<std::size_t>(remark.kind);
      lines[kind].insert(remark.line);
      const std::string sheet = remark.line.sheet.empty() ? "" : "[" + remark.line.sheet + "]";
      if (!remark.text.empty())
        print_line("{}{}:{}: {}: {}", file, sheet, remark.line.number, kinds[kind], remark.text);
    }
    const auto& [ignored, in_part, left_out] = lines;
    const auto partial = std::ranges::count_if(
        list.rows,
        [&doubted = in_part](const importer::ListedRow& row) { return doubted.contains(row.line); });
    print_line("Rows: {} imported ({} of them in part), {} left out, {} ignored.", list.rows.size(), partial,
               left_out.size(), ignored.size());
  }

  void on_written(const std::filesystem::path& profile, const std::filesystem::path& map) override {
    print_line(
        "Wrote {} and {}.\nNo register is marked as safe to overwrite, so write tests will be skipped. To "
        "run them, add "
        "scratch=\"true\" to a block.\nAddresses that are not in the list will not be tested.\n"
        "Try it: mbconform run --profile {} --sim",
        profile.string(), map.string(), app::shell_quoted(profile));
  }

  std::string file;
};

ExitStatus import_list(const ImportOptions& given, const StopToken& stop) {
  app::ImportRequest request = given.request;
  request.choices.numbering = choice_among<importer::ListNumbering>(numbering_choices, given.numbering);
  request.choices.table = choice_among<Table>(table_choices, given.table);
  request.choices.order = choice_among<ByteOrder>(order_choices, given.order);
  if (!given.ranges.empty()) request.choices.are_ranges_raw = given.ranges == "raw";
  ImportPrinter printer;
  printer.file = request.file;
  return app::import_list(request, printer, stop);
}

}  // namespace

Subcommand import_command() {
  const auto given = std::make_shared<ImportOptions>();
  app::ImportRequest& request = given->request;
  importer::Choices& choices = request.choices;
  return {
      "import",
      "Make a profile and its register map from a register list",
      {{"file", &request.file, "FILE", "The list, as CSV, TSV or xlsx", true},
       {"--out", &request.out, "FILE", "The profile to write; its map goes beside it, as NAME-registers.csv",
        true},
       {"--numbering", &given->numbering, "NAME",
        "Whether the first register is 0, 1 or 40001; needed if the list does not show it", false,
        numbering_choices},
       {"--base", &choices.bases, "TABLE=NUMBER",
        "For any other numbering, the number of a table's address 0, such as holding=40000; may be repeated"},
       {"--table", &given->table, "NAME", "The table of rows that name none (default holding)", false,
        table_choices},
       {"--sheet", &choices.sheets, "NAME", "A sheet of the workbook, by name or number; may be repeated"},
       {"--column", &choices.columns, "ROLE=COLUMN",
        "What a column holds, by its heading or letter, such as address=C; may be repeated"},
       {"--where", &choices.conditions, "COLUMN=TEXT",
        "Only the rows with this text, in which * matches anything; may be repeated"},
       {"--type", &choices.types, "SPELLING=TYPE",
        "What one of the list's own type names means, such as T5=uint32; may be repeated"},
       {"--order", &given->order, "NAME",
        "The byte order of 32-bit and 64-bit values that state none; A is the highest byte (default abcd)",
        false, order_choices},
       {"--ranges",
        &given->ranges,
        "NAME",
        "Whether the ranges and defaults of scaled rows are raw or physical values",
        false,
        {"raw", "physical"}},
       {"--encoding", &request.encoding, "NAME",
        "The encoding of text that is not Unicode or Windows-1252, such as gbk or windows-1251"},
       {"--strict", &request.strict, "", "Exit with 1 if a row is left out or imported only in part"},
       {"--force", &request.force, "", "Replace the profile and the map if they exist"}},
      [given](const StopToken& stop) { return import_list(*given, stop); }};
}

}  // namespace mbconform::cli

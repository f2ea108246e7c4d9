#include "register_lists.hpp"

#include <boost/crc.hpp>

#include "harness/import/profile_text.hpp"
#include "harness/profile/load.hpp"

namespace mbconform::fuzz {
namespace {

using namespace importer;

Bytes bytes_of(std::string_view text) {
  return {text.begin(), text.end()};
}

void require_every_row(const Sheet& sheet, const RegisterList& list) {
  std::set<int> known;
  for (const Line& line : list.findings.headers) known.insert(line.number);
  for (const ListedRow& row : list.rows) known.insert(row.line.number);
  for (const Remark& remark : list.findings.remarks) known.insert(remark.line.number);
  for (const CsvRecord& row : sheet.rows)
    require(known.contains(row.line), "a row is a header, imported or reported");
}

bool imports_with(const std::string& bytes, const Choices& choices) {
  std::string profile;
  try {
    const std::vector<Sheet> sheets = read_sheets(bytes, "list");
    const RegisterList list = read_register_list(sheets, "list", choices);
    if (sheets.size() == 1) require_every_row(sheets.front(), list);
    const MemoryFile map{bytes_of(map_text(list))};
    const MemoryFile draft{bytes_of(profile = profile_text(list, "draft.xml", map.path(), "list"))};
    load_profile(draft.path());
    return true;
  } catch (const InputError& error) {
    require(profile.empty(), error.what());
    return false;
  }
}

bool imports(const std::string& bytes) {
  return imports_with(bytes, {}) ||
         imports_with(
             bytes, {.numbering = bytes.size() % 2 == 0 ? ListNumbering::one_based : ListNumbering::modicon});
}

std::string little_endian(std::size_t number, unsigned size) {
  std::string bytes;
  for (unsigned index = 0; index < size; ++index) bytes += static_cast<char>(number >> (8 * index));
  return bytes;
}

/// A zip archive without compression.
std::string packed(std::string_view parts) {
  constexpr std::string_view names[] = {"xl/workbook.xml", "xl/_rels/workbook.xml.rels", "xl/strings.xml",
                                        "xl/styles.xml", "xl/sheet.xml"};
  std::string archive;
  std::string directory;
  for (const std::string_view name : names) {
    const std::string_view part = parts.substr(0, parts.find('\f'));
    parts.remove_prefix(std::min(part.size() + 1, parts.size()));
    boost::crc_32_type crc;
    crc.process_bytes(part.data(), part.size());
    const std::string sizes = little_endian(10, 2) + std::string(8, '\0') + little_endian(crc.checksum(), 4) +
                              little_endian(part.size(), 4) + little_endian(part.size(), 4) +
                              little_endian(name.size(), 4);
    directory.append("PK\1\2\12\3")
        .append(sizes)
        .append(10, '\0')
        .append(little_endian(archive.size(), 4))
        .append(name);
    archive.append("PK\3\4").append(sizes).append(name).append(part);
  }
  const std::string count = little_endian(std::size(names), 2);
  return archive + directory + "PK\5\6" + std::string(4, '\0') + count + count +
         little_endian(directory.size(), 4) + little_endian(archive.size(), 4) + std::string(2, '\0');
}

}  // namespace

bool import_text(ByteView bytes) {
  return imports({bytes.begin(), bytes.end()});
}

std::vector<Bytes> text_list_seeds() {
  return {bytes_of("Meter;;\r\n;;\r\nAdresse;Name;Datentyp;Zugriff;Faktor;Einheit;Min;Max;Default\r\n40001;T;"
                   "INT16;R;0,1;\xB0"
                   "C;-40,0;85,5\r\n40002-40003;U;float CDAB;R/W;;V;0;1.000,0;230\r\n"),
          bytes_of("Input "
                   "registers\nAddress,Hex,Bit,Name,Type,Length,FC,Range\n16,0x10,,a,u32,2,04,0..9\n,,3-5,b,,"
                   ",04,\"1, 2, 4\"\n18,12H,,c,string[4],2,03/10H,\nCoils\nAddress,Hex,Name,R/W\n1,1,d,RW\n"),
          bytes_of("Register\tName\tType\tUnit\tWritable\n4x0001.b8\ta\tbyte\t0."
                   "1V\tyes\n4x0002\tReserved\n4x0003\tb\tint64\t\tno\n")};
}

bool import_workbook(ByteView bytes) {
  const std::string text{bytes.begin(), bytes.end()};
  return imports(text.starts_with("PK") ? text : packed(text));
}

std::vector<Bytes> workbook_seeds() {
  constexpr std::string_view parts =
      R"(<workbook><sheets><sheet name="Map" r:id="c"/></sheets></workbook>)"
      "\f"
      R"(<Relationships><R Id="a" Type="/sharedStrings" Target="strings.xml"/><R Id="b" Type="/styles" Target="styles.xml"/><R Id="c" Target="/xl/sheet.xml"/></Relationships>)"
      "\f"
      R"(<sst><si><t>Address</t></si><si><r><t>Na</t></r><r><t>me</t></r></si><si><t>Range</t></si></sst>)"
      "\f"
      R"(<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]d\-mmm"/></numFmts><cellXfs><xf/><xf numFmtId="164"/></cellXfs></styleSheet>)"
      "\f"
      R"(<worksheet><sheetData><row r="2"><c r="A2" t="s"><v>0</v></c><c t="s"><v>1</v></c><c r="D2" t="s"><v>2</v></c></row>)"
      R"(<row><c><v>40001</v></c><c t="inlineStr"><is><t>a</t></is></c><c t="b"><v>1</v></c><c s="1"><v>45000</v></c></row>)"
      R"(<row><c><f>A3+1</f><v>40002</v></c></row></sheetData><mergeCells><mergeCell ref="B3:B4"/></mergeCells></worksheet>)";
  return {bytes_of(parts), bytes_of(packed(parts))};
}

}  // namespace mbconform::fuzz

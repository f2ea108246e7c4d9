#include "harness/import/register_list.hpp"

#include <gtest/gtest.h>

#include "harness/import/amounts.hpp"
#include "harness/import/profile_text.hpp"
#include "harness/import/spellings.hpp"
#include "harness/input/text.hpp"

namespace mbconform::importer {
namespace {

using Lines = std::vector<std::string>;

const Choices on_wire{.numbering = ListNumbering::wire};
const Choices by_modicon{.numbering = ListNumbering::modicon};

RegisterList list_of(const std::string& text, const Choices& choices, const std::string& encoding = {}) {
  return read_register_list(read_sheets(text, "list.csv", encoding), "list.csv", choices);
}

/// The map's rows, up to the default and without the empty cells at the end.
Lines rows_of(const RegisterList& list) {
  Lines rows;
  for (ListedRow row : list.rows) {
    row.entry.section = row.entry.note = "";
    std::string line = map_text({{row}});
    line.erase(0, line.find('\n') + 1);
    rows.push_back(line.substr(0, line.find_last_not_of(",\n") + 1));
  }
  return rows;
}

Lines rows_of(const std::string& text, const Choices& choices = on_wire) {
  const RegisterList list = list_of(text, choices);
  for (const Remark& remark : list.findings.remarks)
    EXPECT_EQ(remark.kind, Remark::Kind::passed_over) << remark.text;
  return rows_of(list);
}

Lines remarks_of(const RegisterList& list) {
  Lines remarks;
  for (const Remark& remark : list.findings.remarks)
    remarks.push_back(std::to_string(remark.line.number) + " " + remark.text);
  return remarks;
}

std::string refusal_of(const std::string& text, const Choices& choices = {}) {
  try {
    list_of(text, choices);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

void expect_part(const std::string& text, const std::string& part) {
  EXPECT_NE(text.find(part), std::string::npos) << text;
}

TEST(Import, FindsTheHeaderUnderTitlesAndReadsDecimalCommas) {
  EXPECT_EQ(
      rows_of("Z\xE4hler, Registerliste;;;\r\nStand;3. "
              "Mai\r\n;;;\r\nAdresse;Bezeichnung;Datentyp;Zugriff;Faktor;Einheit;Min;Max;Werkseinstellung\r\n"
              "40001;Temperatur;INT16;Lesen;0,1;\xB0"
              "C;-40,0;85,5;\r\n40.002;Sollwert;UINT16;R/W;0,1;V;0;1.000,0;230\r\n",
              by_modicon),
      (Lines{"holding,0,1,,Temperatur,INT16,,r,°C,10,-400,855",
             "holding,1,1,,Sollwert,INT16U,,rw,V,10,0,10000,,2300"}));
}

TEST(Import, ReadsEachFormOfAddress) {
  const std::tuple<const char*, unsigned, unsigned> forms[] = {{"0x7CFF", 0x7CFF, 0},
                                                               {"7CFFH", 0x7CFF, 0},
                                                               {"16#10", 16, 0},
                                                               {"100-103", 100, 4},
                                                               {"100 … 103", 100, 4},
                                                               {"40001-04", 40001, 4},
                                                               {"0x011A~011B", 0x11A, 2},
                                                               {"7CF0-7CFFH", 0x7CF0, 16},
                                                               {"100,101", 100, 2},
                                                               {"40,001", 40001, 0},
                                                               {"7/8", 7, 2},
                                                               {"%MW100", 100, 0}};
  for (const auto& [text, number, count] : forms) {
    const AddressCell cell = parse_address(text, false);
    EXPECT_EQ(std::pair(cell.number, cell.count.value_or(0)), std::pair(number, count)) << text;
    EXPECT_FALSE(cell.bits) << text;
  }
  for (const char* text : {"40001.8", "40001:8", "0x100.b8", "40001 bit 8", "40001,8", "40001 high byte"})
    EXPECT_EQ(parse_address(text, false).bits.value_or(BitRange{}).first, 8U) << text;
  for (const char* text :
       {"", "n", "-1", "12A", "103-100", "1.00E+02", "100+n", "40001.32", "99999999999", "1 2 4"})
    EXPECT_FALSE(is_address(text, false)) << text;
}

TEST(Import, AsksForANumberingThatTheListDoesNotShow) {
  const std::string question = refusal_of("Address,Name\n30001,a\n30003,b\n");
  expect_part(question, "--numbering wire       30001 is address 30001 (0x7531)");
  expect_part(question, "--numbering one-based  30001 is address 30000 (0x7530)");
  expect_part(question, "--numbering modicon    30001 is input address 0 (0x0000)");
  expect_part(refusal_of("Address,Name,Table\n40001,a,holding\n"), "--numbering");
  expect_part(refusal_of("Address,Name\n0x10,a\n"), "--numbering modicon    0x10 is not possible");
}

TEST(Import, TakesTheNumberingThatTheListShows) {
  const Lines first{"holding,0,1,,a,INT16U,,rw"};
  for (const char* text : {"Address,Name\n0,a\n", "Address,Name\n400001,a\n", "Address,Name\n4x0001,a\n",
                           "Register (1-based),Name\n1,a\n", "Register,Address,Name\n1,0x0,a\n",
                           "Address,Name\n40001 (0x0000),a\n"})
    EXPECT_EQ(rows_of(text, {}), first) << text;
  EXPECT_EQ(rows_of("Address,Name,Type\n30002,a,Input register\n00003,b,Coil\n", {}),
            (Lines{"coils,2,1,,b,BIT,,rw", "input,1,1,,a,INT16U,,r"}));
}

TEST(Import, LeavesOutARowWhoseTwoAddressesDisagree) {
  const RegisterList list =
      list_of("Address,Register,Name\n0x7CFF,32000,a\n0x7D00,32001,b\n0x7D01,32020,c\n", {});
  EXPECT_EQ(rows_of(list), (Lines{"holding,31999,1,,a,INT16U,,rw", "holding,32000,1,,b,INT16U,,rw"}));
  EXPECT_EQ(remarks_of(list), Lines{"4 '0x7D01' and '32020' are different registers, but in the other rows "
                                    "these two columns give the same register"});
}

TEST(Import, ReadsAColumnOfBareHexAsHex) {
  EXPECT_EQ(rows_of("Addr,Name\n000A,a\n0010,b\n"),
            (Lines{"holding,10,1,,a,INT16U,,rw", "holding,16,1,,b,INT16U,,rw"}));
}

TEST(Import, KnowsTheUsualTypes) {
  const std::pair<const char*, DataType> types[] = {{"UINT16", DataType::int16u},
                                                    {"U_WORD", DataType::int16u},
                                                    {"16-bit unsigned integer", DataType::int16u},
                                                    {"S16", DataType::int16},
                                                    {"uint32_t", DataType::int32u},
                                                    {"DINT", DataType::int32},
                                                    {"Signed 32 bit", DataType::int32},
                                                    {"IEEE 754 float", DataType::float32},
                                                    {"REAL", DataType::float32},
                                                    {"double", DataType::float64},
                                                    {">f", DataType::float32},
                                                    {"STR16", DataType::octet_string},
                                                    {"bitfield16", DataType::bits}};
  for (const auto& [text, type] : types)
    EXPECT_EQ(type_in(text).value_or(TypeCell{DataType::date}).type, type) << text;
  for (const char* text : {"in16", "unit32", "int24", "T5", "float16"}) EXPECT_FALSE(type_in(text)) << text;
  const std::pair<const char*, ByteOrder> orders[] = {
      {"floatbe", ByteOrder::abcd},       {"floatsw", ByteOrder::cdab},
      {"uint32le", ByteOrder::dcba},      {"Float (CD AB)", ByteOrder::cdab},
      {"swapped float", ByteOrder::cdab}, {"INT32 BADC", ByteOrder::badc}};
  for (const auto& [text, order] : orders) EXPECT_EQ(type_in(text).value_or(TypeCell{}).order, order) << text;
}

TEST(Import, TellsBytesFromRegistersAndCharactersFromWords) {
  EXPECT_EQ(
      rows_of("Address,Name,Type,Size\n0,a,uint16,2\n1,b,float,4\n3,c,string,8\n"),
      (Lines{"holding,0,1,,a,INT16U,,rw", "holding,1,2,,b,FLOAT32,,rw", "holding,3,4,,c,OCTET_STRING,,rw"}));
  EXPECT_EQ(rows_of("Address,Name,Type\n0,a,string[6]\n6,b,word\n")[0], "holding,0,6,,a,OCTET_STRING,,rw");
  EXPECT_EQ(rows_of("Address,Name,Type\n0,a,string[6]\n3,b,word\n")[0], "holding,0,3,,a,OCTET_STRING,,rw");
}

TEST(Import, GivesBitsTheAddressAboveThem) {
  EXPECT_EQ(rows_of("Address,Bit,Name,Access\n5,,status,R\n,0,ready,R\n,4-6,mode,R\n"),
            (Lines{"holding,5,1,,status,INT16U,,r", "holding,5,1,0,ready,INT16U,,r",
                   "holding,5,1,4..6,mode,INT16U,,r"}));
}

TEST(Import, FollowsTitlesAndRepeatedHeaders) {
  EXPECT_EQ(rows_of("Input Registers (FC04)\nAddress,Name,Type\n0,a,u16\nCoils\nName,Address,R/W\nb,0,RW\n"),
            (Lines{"coils,0,1,,b,BIT,,rw", "input,0,1,,a,INT16U,,r"}));
}

TEST(Import, TakesATableFromATitleThatNamesOnlyOne) {
  EXPECT_EQ(
      rows_of("Address,Name\nMeasurements (function code 04)\n0,a\n2.1 Settings - holding registers\n0,b\n"),
      (Lines{"holding,0,1,,b,INT16U,,rw", "input,0,1,,a,INT16U,,r"}));
  const Lines holding{"holding,0,1,,a,INT16U,,rw"};
  EXPECT_EQ(rows_of("03,Read holding registers\n04,Read input registers\nAddress,Name\n0,a\n"), holding);
  EXPECT_EQ(rows_of("See also the input registers\nAddress,Name\n0,a\n", {.table = Table::holding}), holding);
}

TEST(Import, TakesARangeOfZerosAsNoneAndASizeAsAType) {
  EXPECT_EQ(rows_of("Register;Title;Size;Division factor;Min;Max;Default;Mode\n0;a;s16;10;0;0;0;R\n"),
            Lines{"holding,0,1,,a,INT16,,r,,10"});
}

TEST(Import, SaysThatPaddedAddressesMayBeHex) {
  expect_part(join(list_of("Addr,Name\n0000,a\n0010,b\n", {}).findings.readings), "'0010' may be hex");
}

TEST(Import, LeavesOutARowOfUnknownSize) {
  const RegisterList list = list_of("Address,Name,Type\n0,a,u16\n1,b,T5\n", {});
  EXPECT_EQ(list.rows.size(), 1U);
  expect_part(remarks_of(list).at(0), "3 the type 'T5' is not known; say what it means with --type");
}

TEST(Import, TakesATableFromTheHeadingOfTheAddresses) {
  EXPECT_EQ(rows_of("Name,Coil,Input register\na,0,\nb,,5\n"),
            (Lines{"coils,0,1,,a,BIT,,rw", "input,5,1,,b,INT16U,,r"}));
}

TEST(Import, ReportsASecondRegisterInARow) {
  EXPECT_EQ(remarks_of(list_of("Address,Name,,Address,Name\n0,a,,100,x\n", {})),
            Lines{"2 the row's other address, '100' in D 'Address', is not imported"});
}

TEST(Import, FindsNamesUnderAnyHeading) {
  for (const std::string heading : {"Quantity", "Suure"})
    EXPECT_EQ(rows_of(heading + ",Address,Size\nVoltage,0,1\n"), Lines{"holding,0,1,,Voltage,INT16U,,rw"});
}

TEST(Import, CountsFromTheBaseOfEachTable) {
  const RegisterList list =
      list_of("Address,Name\n30000,a\n97345,b\n7,c\n", {.bases = {"input=30000", "holding=40001"}});
  EXPECT_EQ(rows_of(list), (Lines{"holding,57344,1,,b,INT16U,,rw", "input,0,1,,a,INT16U,,r"}));
  EXPECT_EQ(remarks_of(list), Lines{"4 '7' is outside every table given with --base"});
}

TEST(Import, FindsTypesUnderTheHeadingOfAnAddress) {
  EXPECT_EQ(rows_of("Name,Modbus Register,Point Address\na,>f,0\n"), Lines{"holding,0,2,,a,FLOAT32,,rw"});
}

TEST(Import, TakesAHeaderWithFigures) {
  EXPECT_EQ(rows_of("Address,Name,3 phase\n0,a,x\n").size(), 1U);
  EXPECT_EQ(rows_of("Address,Name,Type,Unit,630\n0,a,u16,V,x\n").size(), 1U);
}

TEST(Import, PromisesNoRangeWhoseDecimalsHintAtAScale) {
  const RegisterList list = list_of("Address,Name,Range\n0,a,0.00Hz~50.00Hz\n", {});
  EXPECT_EQ(rows_of(list), Lines{"holding,0,1,,a,INT16U,,rw"});
  expect_part(remarks_of(list).at(0), "decimal places");
}

TEST(Import, ReadsFullWidthLettersAndDigits) {
  EXPECT_EQ(rows_of("地址,名称,读写\n１Ｆｈ,a,Ｒ\n"), Lines{"holding,31,1,,a,INT16U,,r"});
}

TEST(Import, ReportsWhatContradictsItself) {
  const Lines remarks =
      remarks_of(list_of("Address,Name,Type,Min,Values\n0,a,float\n1.3,b,bool\n2,c,u16,2,1/2/5\n", {}));
  expect_part(remarks.at(0), "3 'b' at holding 1 overlaps 'a'");
  expect_part(remarks.at(1), "a listed value is outside the range");
}

TEST(Import, JoinsAHeaderOfTwoRows) {
  EXPECT_EQ(rows_of("Address,,Name,Range,\nDec,Hex,,Min,Max\n16,10,a,1,5\n"),
            Lines{"holding,16,1,,a,INT16U,,rw,,,1,5"});
}

TEST(Import, TakesTableAccessAndWriteFunctionsFromFunctionCodes) {
  const RegisterList list = list_of("Address,Name,FC\n0,a,04\n0,b,03/10H\n", on_wire);
  EXPECT_EQ(rows_of(list), (Lines{"holding,0,1,,b,INT16U,,rw", "input,0,1,,a,INT16U,,r"}));
  expect_part(profile_text(list, "m.xml", "m.csv", "list.csv"), R"(supported="3 4 16")");
}

TEST(Import, PromisesNoBoundsThatMayBeRawOrPhysical) {
  const std::string text = "Address,Name,Multiplier,Range\n0,a,0.1,0..100\n";
  const RegisterList unsure = list_of(text, on_wire);
  EXPECT_EQ(rows_of(unsure), Lines{"holding,0,1,,a,INT16U,,rw,,10"});
  expect_part(remarks_of(unsure).at(0), "--ranges");
  EXPECT_EQ(rows_of(text, {.are_ranges_raw = true}), Lines{"holding,0,1,,a,INT16U,,rw,,10,0,100"});
  EXPECT_EQ(rows_of(text, {.are_ranges_raw = false}), Lines{"holding,0,1,,a,INT16U,,rw,,10,0,1000"});
}

TEST(Import, ReadsTheUsualRanges) {
  for (const char* text :
       {"-10..10", "-10 to +10", "-10~10", "-10 – 10", "-10-10", "±10", "[-10; 10]", "-10V...10V"}) {
    const Range range = range_in(text, {}, "V").range;
    EXPECT_TRUE(range.min == -10 && range.max == 10) << text;
  }
  EXPECT_EQ(range_in("1, 2, 5", {}, "").values, (std::vector<double>{1, 2, 5}));
  for (const char* text : {"0..10 kV", "1-5, 9", "01.10.2024", "10-Jan", "5"})
    EXPECT_THROW(range_in(text, {}, "V"), InputError) << text;
}

TEST(Import, ReportsEveryRowThatItDoesNotUnderstand) {
  const RegisterList list = list_of(
      "Address,Name,Type,Length,Access,Range\n0,a,u32,2,R,\n1,b,u16,1,R,\n70000,c,u16,1,R,\nTBD,d,u16,1,R,\n,"
      "e,u16,1,R,\n5,f,u61,1,R,\n6,g,u32,1,R,\n8,h,u16,1,maybe,\n9,i,u16,1,R,-5..5\n65535,j,u32,2,R,\n10,k,"
      "u16,1,R,1,5\n",
      on_wire);
  EXPECT_EQ(rows_of(list),
            (Lines{"holding,0,2,,a,INT32U,,r", "holding,5,1,,f,RECORD,,r", "holding,8,1,,h,INT16U,,rw",
                   "holding,9,1,,i,INT16U,,r", "holding,10,1,,k,INT16U,,r"}));
  const Lines causes{"3 'b' at holding 1 overlaps 'a' on line 2",
                     "4 70000 is not a wire number",
                     "5 'TBD' is not an address",
                     "6 no address",
                     "7 the type 'u61'",
                     "8 the row's length is 1",
                     "9 access: 'maybe'",
                     "10 the range",
                     "11 the row ends after",
                     "12 the row has 7 cells"};
  const Lines remarks = remarks_of(list);
  ASSERT_EQ(remarks.size(), causes.size()) << join(remarks, "\n");
  for (std::size_t index = 0; index < causes.size(); ++index) expect_part(remarks[index], causes[index]);
}

TEST(Import, ReportsRowsThatDittoMarksSwallow) {
  expect_part(remarks_of(list_of("Address,Name,Unit\n0,a,V\n1,b,\"\n2,c,\"\n3,d,A\n", on_wire)).at(0),
              "3 a quoted cell continues");
}

TEST(Import, NeverCallsARegisterReadOnlyThatAnotherRowWrites) {
  EXPECT_EQ(rows_of(list_of("Address,Name,Access\n0,state,R\n0,command,W\n", on_wire)),
            Lines{"holding,0,1,,state,INT16U,,rw"});
}

TEST(Import, LetsTheUserSettleColumnsTypesAndRows) {
  const std::string text = "Wo,Was,Art,Modell\n0,a,T5,x\n0,b,T5,y\n";
  expect_part(refusal_of(text), "A 'Wo', B 'Was'");
  EXPECT_EQ(rows_of(text, {.columns = {"address=Wo", "name=B", "type=3"},
                           .conditions = {"Modell=y"},
                           .types = {"T5=uint32"},
                           .order = ByteOrder::cdab}),
            Lines{"holding,0,2,,b,INT32U,cdab,rw"});
  EXPECT_EQ(rows_of("0,a\n1,b\n", {.columns = {"address=A", "name=B"}}).size(), 2U);
  expect_part(refusal_of(text, {.columns = {"adress=A"}}), "did you mean 'address'");
}

TEST(Import, ReadsCodePagesOnlyWhenTheyAreNamed) {
  const std::string gbk =
      "\xB5\xD8\xD6\xB7,\xC3\xFB\xB3\xC6,\xB6\xC1\xD0\xB4\n0000H,\xB5\xE7\xD1\xB9,\xD6\xBB\xB6\xC1\n";
  const std::string cyrillic = "\xC0\xE4\xF0\xE5\xF1;\xC8\xEC\xFF\n0;\xD2\xEE\xEA\n";
  expect_part(refusal_of(gbk), "--encoding");
  expect_part(refusal_of(cyrillic), "--encoding");
  EXPECT_EQ(rows_of(list_of(gbk, {}, "gbk")), Lines{"holding,0,1,,电压,INT16U,,r"});
  EXPECT_EQ(rows_of(list_of(cyrillic, {}, "windows-1251")), Lines{"holding,0,1,,Ток,INT16U,,rw"});
}

TEST(Import, WritesACautiousProfile) {
  const std::string text =
      profile_text(list_of("Address,Name,Access\n0,a,R\n1,b,R\n2,c,RW\n3,Reserved,\n4,d,RC\n5,e,W\n", {}),
                   "m.xml", "m.csv", "list.csv");
  EXPECT_EQ(text.substr(text.find("<functions")), R"(<functions supported="3" />
  <registers file="m.csv" numbering="wire" />
  <block table="holding" from="0" to="1" access="r" />
  <block table="holding" from="2" to="2" access="rw" />
  <block table="holding" from="4" to="4" access="r" read-effect="erase" />
  <block table="holding" from="5" to="5" access="w" />
</profile>
)");
}

}  // namespace
}  // namespace mbconform::importer

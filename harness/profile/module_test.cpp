#include "harness/profile/module.hpp"

#include <gtest/gtest.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "harness/input/input_error.hpp"
#include "harness/profile/register_map.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

class RegisterMap : public testing::Test {
 protected:
  void TearDown() override { fs::remove(file); }

  std::vector<Register> load(const std::string& text) const {
    std::ofstream{file} << text;
    return load_register_map(file, {.base = 1}, {"x", "ife"});
  }

  /// Of a row at registers 10 and 11.
  RegisterProperties properties_of(const std::string& keywords, const std::string& note) const {
    return load("register,count,type,properties,note\n10,2,INT32," + keywords + "," + note).at(0).properties;
  }

  std::string error_of(const std::string& rows) const {
    try {
      load("register,count,type,min,max,access,properties\n" + rows);
    } catch (const InputError& error) {
      return std::string{error.what()}.substr(file.string().size());
    }
    return "no error";
  }

  fs::path file = fs::temp_directory_path() / ("mbconform-map-" + std::to_string(::getpid()) + ".csv");
};

TEST_F(RegisterMap, ReadsWhatASpreadsheetSaves) {
  const std::vector<Register> rows = load(
      "\xEF\xBB\xBFRegister;Count;Type;Name;Variants;Default\r\n;;;\r\n"
      "32000;2;FLOAT32;\"a; \"\"b\"\"\";nw x+ife;-1.5\r\n5;1;INT16;c;x+eife;-2\r\n");
  ASSERT_EQ(rows.size(), 2U);
  EXPECT_FALSE(rows[0].applies);
  EXPECT_EQ(rows[0].factory_value, Values{0xFFFE});
  EXPECT_TRUE(rows[1].applies);
  EXPECT_EQ(rows[1].span.first.value, 0x7CFF);
  EXPECT_EQ(rows[1].name, "a; \"b\"");
  EXPECT_EQ(rows[1].factory_value, (Values{0xBFC0, 0x0000}));
}

TEST_F(RegisterMap, ErrorsNameLineAndCause) {
  EXPECT_EQ(error_of("1,2,INT32\n2,1,INT16\n"), ":3: the row overlaps the one on line 2");
  EXPECT_EQ(error_of("1,3,INT32\n"), ":2: the count is 3, but for the type INT32 it must be a multiple of 2");
  EXPECT_EQ(error_of("0,1,INT16\n"), ":2: column 'register': '0' is not a whole number from 1 to 65536");
  EXPECT_EQ(error_of("1,1,INT16,5,4\n"), ":2: min is above max");
  EXPECT_EQ(error_of("1,1,INT16,half\n"),
            ":2: column 'min': 'half' is not a number such as 12, -0.5 or 0x1F");
  EXPECT_EQ(error_of("1,1,\"INT16\n"), ":2: a quote is never closed");
}

TEST_F(RegisterMap, EachFlagHasAKeywordAndItsOldWords) {
  using Properties = RegisterProperties;
  const std::tuple<bool Properties::*, const char*, const char*> flags[] = {
      {&Properties::has_conditional_range, "conditional-range", "valid for a pulse input"},
      {&Properties::has_conditional_range, "Conditional-Range", "valid only when closed"},
      {&Properties::has_conditional_range, "conditional-range", "0 or 1; valid while enabled"},
      {&Properties::has_conditional_range, "conditional-range", "meaningful on motor units"},
      {&Properties::has_conditional_range, "conditional-range", "the rest is unstated"},
      {&Properties::is_misprinted, "misprinted", "printed as 100 to 3600"},
      {&Properties::needs_neutral_voltage, "needs-neutral-voltage", "0x8000 when the type is 30 or 31"},
      {&Properties::is_too_large_in_old_firmware, "too-large-in-old-firmware", "1000 times too large"},
      {&Properties::may_be_unavailable, "may-be-unavailable", "any note"}};
  for (const auto& [flag, keyword, note] : flags) {
    SCOPED_TRACE(note);
    EXPECT_TRUE(properties_of(keyword, "").*flag);
    EXPECT_TRUE(properties_of("", note).*flag);
    EXPECT_FALSE(properties_of("", "").*flag);
    EXPECT_EQ(properties_of("", "other words").*flag, flag == &Properties::may_be_unavailable);
    EXPECT_FALSE(properties_of("read-whole", note).*flag);
  }
}

TEST_F(RegisterMap, KeywordsAndOldWordsGiveTheSameNumbers) {
  for (const RegisterProperties& properties :
       {properties_of("copy-of=1016 read-whole=8..11 not-with-system-type=31 not-with-system-type=40", ""),
        properties_of("", "copy of 1016; not with system type 31 or 40; read as a whole: 8-11")}) {
    EXPECT_EQ(properties.copy_of.value().value, 1016U);
    EXPECT_EQ(properties.read_whole, RegisterNumber{8}.span(4));
    EXPECT_EQ(properties.not_with_system_types, (std::vector{31U, 40U}));
  }
  const Span own = RegisterNumber{10}.span(2);
  EXPECT_EQ(properties_of("read-whole", "").read_whole, own);
  EXPECT_EQ(properties_of("", "read only as a whole").read_whole, own);
  EXPECT_EQ(properties_of("", "read as a whole: 8-10").read_whole, own);
  EXPECT_FALSE(properties_of("", "not a copy of 1016").copy_of);
}

TEST_F(RegisterMap, AKeywordInAnotherRowLeavesANoteItsMeaning) {
  const std::vector<Register> rows =
      load("register,count,type,properties,note\n1,1,INT16,,unstated\n2,1,INT16,misprinted\n");
  EXPECT_TRUE(rows.at(0).properties.has_conditional_range);
}

TEST_F(RegisterMap, ExplainsAKeywordThatItRejects) {
  const auto cause = [&](const std::string& keywords) { return error_of("10,2,INT32,,,," + keywords); };
  const std::string place = ":2: column 'properties': ";
  EXPECT_EQ(cause("read-hole"), place + "unknown keyword 'read-hole'; did you mean 'read-whole'?");
  EXPECT_EQ(cause("misprinted=1"), place + "'misprinted' takes no value");
  EXPECT_EQ(cause("copy-of"), place + "'copy-of' needs a number, as in copy-of=31");
  EXPECT_EQ(cause("read-whole=8-11"), place + "'8-11' is not a range of registers such as 552..557");
  EXPECT_EQ(cause("read-whole=8..10"), place + "the range 8..10 does not include all registers of this row");
}

Module pact_module(const std::string& id, const ModuleInstance& instance = {}) {
  return load_module(MBCONFORM_SOURCE_DIR "/fixtures/profiles/pact/" + id + ".xml", instance, {});
}

TEST(PactModules, HaveTheManualsCommandsAndConsistentFields) {
  const std::pair<const char*, std::size_t> counts[] = {{"micrologic-x", 49},
                                                        {"micrologic-active", 17},
                                                        {"micrologic-aeph", 8},
                                                        {"bcm-ulp", 3},
                                                        {"micrologic-567", 22},
                                                        {"bscm-sl", 13},
                                                        {"bscm", 8},
                                                        {"io", 12},
                                                        {"ifm", 5},
                                                        {"ife", 8}};
  for (const auto& [id, count] : counts) {
    const Module module = pact_module(id);
    EXPECT_EQ(module.commands.size(), count) << id;
    for (const Command& command : module.commands) {
      for (const Field& field : command.parameters) {
        const auto is_there = [&](const Register& row) {
          return row.span.first <= field.shown_in_register && field.shown_in_register->value < row.span.end();
        };
        EXPECT_TRUE(!field.shown_in_register || std::ranges::any_of(module.registers, is_there))
            << id << " " << command.name;
      }
    }
  }
}

TEST(PactModules, ASecondInstanceHasItsOwnRegistersAndAddress) {
  const Module second = pact_module("io", {"io2", 3000, 0x21});
  EXPECT_EQ(RegisterNumber{second.logs.at(0).first_register.value()}.value, 17760U);
  EXPECT_EQ(second.command(1672)->destination, 0x2101);
  EXPECT_EQ(second.command(1672)->parameters.at(0).place, 0x1F45U);
  EXPECT_EQ(second.command(42120), nullptr);
}

}  // namespace
}  // namespace mbconform

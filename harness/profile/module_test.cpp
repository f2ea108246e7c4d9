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

  std::string error_of(const std::string& rows) const {
    try {
      load("register,count,type,min,max,access\n" + rows);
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

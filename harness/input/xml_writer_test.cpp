#include "harness/input/xml_writer.hpp"

#include <gtest/gtest.h>

#include "harness/input/xml.hpp"

namespace mbconform {
namespace {

using namespace std::string_literals;

XmlElement read_back(const XmlWriter& writer) {
  return XmlElement::parse(writer.text(), "written.xml", "plan", 1);
}

TEST(XmlWriter, IndentsElementsAndAlignsComments) {
  const XmlWriter writer{"plan", 1, "First\nsecond"};
  const XmlNode bus = writer.root().add("bus");
  bus.set_number("offset", -2).set_flag("biased", true).set_if_given("name", "").set_if_given("port", "a");
  bus.comment("Third\nfourth").add("arg").set_text("on");
  EXPECT_EQ(writer.text(), R"(<?xml version="1.0" encoding="UTF-8"?>
<!-- First
     second -->
<plan format="1">
  <bus offset="-2" biased="true" port="a">
    <!-- Third
         fourth -->
    <arg>on</arg>
  </bus>
</plan>
)");
}

TEST(XmlWriter, MarkupAndLineBreaksReadBackUnchanged) {
  const std::string text = "<a b=\"c\" d='e'> &amp; ]]>\n\t25 °C";
  const XmlWriter writer{"plan", 1};
  writer.root().set("name", text).add("arg").set_text(text);
  const XmlElement root = read_back(writer);
  EXPECT_EQ(root.required("name"), text);
  EXPECT_EQ(root.children().at(0).text(), text);
}

TEST(XmlWriter, ShowsInvalidUtf8AndControlCharactersInHex) {
  const std::string bytes = "\xFF \0 \x1B \xC3"s;
  const std::string shown = R"(\xFF \x00 \x1B \xC3)";
  const XmlWriter writer{"plan", 1};
  writer.root().set("name", bytes).comment(bytes).add("arg").set_text(bytes);
  const XmlElement root = read_back(writer);
  EXPECT_EQ(root.required("name"), shown);
  EXPECT_EQ(root.children().at(0).text(), shown);
  EXPECT_NE(writer.text().find("<!-- " + shown + " -->"), std::string::npos);
}

TEST(XmlWriter, TextCannotEndItsComment) {
  const XmlWriter writer{"plan", 1};
  writer.root().comment("--step --><bus/> ---");
  EXPECT_NE(writer.text().find("<!-- - -step - -><bus/> - - - -->"), std::string::npos) << writer.text();
  EXPECT_TRUE(read_back(writer).children().empty());
}

}  // namespace
}  // namespace mbconform

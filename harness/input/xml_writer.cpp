#include "harness/input/xml_writer.hpp"

#include <pugixml.hpp>
#include <sstream>

#include "harness/input/files.hpp"

namespace mbconform {
namespace {

constexpr const char* indent = "  ";

}  // namespace

XmlNode XmlNode::add(const char* name) const {
  return XmlNode{pugi::xml_node{node_}.append_child(name).internal_object()};
}

const XmlNode& XmlNode::set(const char* attribute, std::string_view value) const {
  pugi::xml_node{node_}.append_attribute(attribute) = sanitised(value).c_str();
  return *this;
}

const XmlNode& XmlNode::set_if_given(const char* attribute, std::string_view value) const {
  return value.empty() ? *this : set(attribute, value);
}

const XmlNode& XmlNode::set_number(const char* attribute, long long value) const {
  return set(attribute, std::to_string(value));
}

const XmlNode& XmlNode::set_flag(const char* attribute, bool value) const {
  return set(attribute, value ? "true" : "false");
}

const XmlNode& XmlNode::set_text(std::string_view text) const {
  pugi::xml_node{node_}.text() = sanitised(text).c_str();
  return *this;
}

const XmlNode& XmlNode::comment(std::string_view text) const {
  pugi::xml_node node{node_};
  std::string margin(std::string_view{"<!-- "}.size(), ' ');
  for (pugi::xml_node above = node.parent(); above; above = above.parent()) margin += indent;
  std::string lines = " ";
  for (const char letter : sanitised(text)) {
    lines += letter;
    if (letter == '\n') lines += margin;
  }
  node.append_child(pugi::node_comment).set_value((lines + " ").c_str());
  return *this;
}

XmlWriter::XmlWriter(const char* root, unsigned format, std::string_view heading)
    : document_(std::make_unique<pugi::xml_document>()) {
  XmlNode{document_->append_child(pugi::node_declaration).internal_object()}
      .set("version", "1.0")
      .set("encoding", "UTF-8");
  const XmlNode top{document_->internal_object()};
  if (!heading.empty()) top.comment(heading);
  top.add(root).set_number("format", format);
}

XmlWriter::~XmlWriter() = default;

XmlNode XmlWriter::root() const {
  return XmlNode{document_->document_element().internal_object()};
}

std::string XmlWriter::text() const {
  std::ostringstream text;
  document_->save(text, indent, pugi::format_default, pugi::encoding_utf8);
  return std::move(text).str();
}

}  // namespace mbconform

#pragma once

#include <memory>
#include <string>
#include <string_view>

// Writes the XML files that mbconform itself makes: journals, plans and drafted profiles.

namespace pugi {
class xml_document;
struct xml_node_struct;
}  // namespace pugi

namespace mbconform {

/// An element of an XmlWriter's document. Any text may be given: it is sanitised and escaped.
class XmlNode {
 public:
  /// Returns the new child.
  XmlNode add(const char* name) const;
  const XmlNode& set(const char* attribute, std::string_view value) const;
  /// Leaves the attribute out if the value is empty.
  const XmlNode& set_if_given(const char* attribute, std::string_view value) const;
  const XmlNode& set_number(const char* attribute, long long value) const;
  const XmlNode& set_flag(const char* attribute, bool value) const;
  const XmlNode& set_text(std::string_view text) const;
  /// Adds a comment after the children so far. Its lines are aligned, and "--", which XML forbids there,
  /// becomes "- -".
  const XmlNode& comment(std::string_view text) const;

 private:
  friend class XmlWriter;
  explicit XmlNode(pugi::xml_node_struct* node) : node_(node) {}

  pugi::xml_node_struct* node_;
};

class XmlWriter {
 public:
  /// Starts `<root format="...">`, with `heading` as a comment above it unless that is empty.
  XmlWriter(const char* root, unsigned format, std::string_view heading = {});
  ~XmlWriter();

  XmlNode root() const;
  /// UTF-8, with a declaration, and indented.
  std::string text() const;

 private:
  std::unique_ptr<pugi::xml_document> document_;
};

}  // namespace mbconform

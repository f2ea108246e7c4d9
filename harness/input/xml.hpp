#pragma once

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "harness/input/input_error.hpp"

// Reads the XML files that users write, and reports each mistake with its file and line.

namespace mbconform {

/// An element of a file that a user wrote. Every accessor reports a problem as "file:line: cause".
class XmlElement {
 public:
  /// The root, which must be `<name format="...">` with a format no newer than `newest_format`.
  static XmlElement load(const std::filesystem::path& file, const std::string& name, unsigned newest_format);
  /// As load, for text in memory that messages call `origin`.
  static XmlElement parse(const std::string& text, const std::string& origin, const std::string& name,
                          unsigned newest_format);

  /// What kind of file it is.
  static std::string root_name(const std::filesystem::path& file);

  /// Refuses each attribute and child that is not listed, and any text: a misspelling is never ignored.
  void allow(const std::vector<std::string>& attributes, const std::vector<std::string>& children = {}) const;
  /// As allow, for an element whose content is text.
  const std::string& text(const std::vector<std::string>& attributes = {}) const;

  std::vector<const XmlElement*> children(const std::string& name) const;
  /// The child that may appear once, or null.
  const XmlElement* child(const std::string& name) const;

  bool has(const std::string& attribute) const { return find(attribute) != nullptr; }
  const std::string& required(const std::string& attribute) const;
  std::string optional(const std::string& attribute, const std::string& fallback = {}) const;
  /// Letters, digits, '-', '_' and '.'.
  const std::string& identifier(const std::string& attribute) const;
  unsigned number(const std::string& attribute, unsigned lowest, unsigned highest) const;
  unsigned number_or(const std::string& attribute, unsigned lowest, unsigned highest,
                     unsigned fallback) const;
  bool flag(const std::string& attribute, bool fallback = false) const;
  std::optional<std::chrono::nanoseconds> duration(const std::string& attribute) const;
  /// The index of the attribute's value in `choices`.
  std::size_t choice(const std::string& attribute, const std::vector<std::string>& choices) const;

  /// `parser(value)`, with the place added to an InputError that it throws.
  template <class Parser>
  auto parsed(const std::string& attribute, Parser parser) const {
    const std::string& value = required(attribute);
    try {
      return parser(value);
    } catch (const InputError& error) {
      reject_attribute(attribute, error.what());
    }
  }

  /// Adds what `base` has and this lacks. A child that is named in `single` is merged with its like; any
  /// other is left out if one of this element's has the same name and the same `keys`, where it has any of
  /// those.
  void inherit(XmlElement base, const std::vector<std::string>& single, const std::vector<std::string>& keys);
  /// 0, or how many times the element has been inherited.
  unsigned generation() const { return generation_; }
  /// Of the file that the element stands in.
  std::filesystem::path folder() const { return std::filesystem::path{origin_}.parent_path(); }
  /// All children, in the file's order.
  const std::vector<XmlElement>& children() const { return children_; }

  const std::string& name() const { return name_; }
  /// "pump.xml:12"
  std::string place() const { return origin_ + ":" + std::to_string(line_); }
  int line() const { return line_; }
  [[noreturn]] void reject(const std::string& cause) const;
  [[noreturn]] void reject_attribute(const std::string& attribute, const std::string& cause) const;

 private:
  friend class XmlBuilder;

  struct Attribute {
    std::string name;
    std::string value;
    int line = 0;
  };

  const Attribute* find(const std::string& attribute) const;
  void allow_names(const std::vector<std::string>& attributes,
                   const std::vector<std::string>& children) const;

  std::string origin_;
  int line_ = 0;
  unsigned generation_ = 0;
  std::string name_;
  std::string text_;
  std::vector<Attribute> attributes_;
  std::vector<XmlElement> children_;
};

}  // namespace mbconform

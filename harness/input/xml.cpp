#include "harness/input/xml.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <pugixml.hpp>

#include "harness/input/files.hpp"
#include "harness/input/text.hpp"

namespace mbconform {

/// Copies pugixml's tree, adding the line of each element and attribute.
class XmlBuilder {
 public:
  XmlBuilder(std::string text, std::string origin) : text_(std::move(text)), origin_(std::move(origin)) {
    for (std::size_t offset = 0; offset < text_.size(); ++offset) {
      if (text_[offset] == '\n' || (text_[offset] == '\r' && text_[offset + 1] != '\n'))
        line_ends_.push_back(static_cast<std::ptrdiff_t>(offset));
    }
  }

  XmlElement build() {
    pugi::xml_document document;
    const std::string original = text_;
    // Parsed in place, so that the address of a name gives its offset in the file.
    const pugi::xml_parse_result result =
        document.load_buffer_inplace(text_.data(), text_.size(), pugi::parse_default, pugi::encoding_utf8);
    if (result.status == pugi::status_no_document_element)
      refuse(1, "this is not an XML file: it has no element");
    if (!result)
      refuse(line_at(result.offset), "not well-formed XML: " + lower_case(result.description()) +
                                         typography_hint(original, result.offset));
    const pugi::xml_node root = document.document_element();
    if (const pugi::xml_node second = root.next_sibling(); second.type() == pugi::node_element) {
      refuse(line_of(second.name()),
             fmt::format("<{}> comes after the end of <{}>", second.name(), root.name()));
    }
    return copy(root, 0);
  }

 private:
  static constexpr int deepest = 32;

  /// What a word processor or a web page has left near the place where parsing stopped.
  static std::string typography_hint(std::string_view text, std::ptrdiff_t offset) {
    const std::size_t place = std::min(static_cast<std::size_t>(offset), text.size());
    const std::size_t tag = text.rfind('<', place > 0 ? place - 1 : 0);
    if (tag == std::string_view::npos) return {};
    const std::string_view near = text.substr(tag, text.find('\n', place) - tag);
    const auto has = [&](std::string_view letter) { return near.find(letter) != std::string_view::npos; };
    if (has("\u201C") || has("\u201D") || has("\u201E") || has("\u2018") || has("\u2019"))
      return "; the line has typographic quotes, but XML accepts only straight quotes";
    return has("\u00A0") ? "; the line has a no-break space" : "";
  }

  [[noreturn]] void refuse(int line, const std::string& cause) const {
    throw InputError(fmt::format("{}:{}: {}", origin_, line, cause));
  }
  int line_at(std::ptrdiff_t offset) const {
    return static_cast<int>(std::ranges::lower_bound(line_ends_, offset) - line_ends_.begin()) + 1;
  }
  int line_of(const char* name) const { return line_at(name - text_.data()); }

  XmlElement copy(const pugi::xml_node& node, int depth) const {
    XmlElement element;
    element.origin_ = origin_;
    element.name_ = node.name();
    element.line_ = line_of(node.name());
    if (depth > deepest) element.reject(fmt::format("elements are nested more than {} levels deep", deepest));
    for (const pugi::xml_attribute& attribute : node.attributes()) {
      const std::string name{trimmed(attribute.name())};
      const int line = line_of(attribute.name());
      if (element.has(name)) refuse(line, fmt::format("attribute '{}' is given twice", name));
      if (name.starts_with("xmlns") || name.starts_with("xsi:")) continue;
      element.attributes_.push_back({name, std::string{trimmed(attribute.value())}, line});
    }
    for (const pugi::xml_node& child : node.children()) {
      if (child.type() == pugi::node_element) {
        element.children_.push_back(copy(child, depth + 1));
      } else {
        element.text_ += child.value();
      }
    }
    return element;
  }

  std::string text_;
  std::string origin_;
  std::vector<std::ptrdiff_t> line_ends_;
};

XmlElement XmlElement::load(const std::filesystem::path& file, const std::string& name,
                            unsigned newest_format) {
  return parse(read_text_file(file), file.string(), name, newest_format);
}

std::string XmlElement::root_name(const std::filesystem::path& file) {
  return XmlBuilder{read_text_file(file), file.string()}.build().name_;
}

XmlElement XmlElement::parse(const std::string& text, const std::string& origin, const std::string& name,
                             unsigned newest_format) {
  XmlElement root = XmlBuilder{text, origin}.build();
  if (root.name_ != name) root.reject(fmt::format("expected <{}>, found <{}>", name, root.name_));
  if (const unsigned format = root.number("format", 1, 9999); format > newest_format) {
    root.reject(fmt::format("format {} needs a newer mbconform; this version reads formats up to {}", format,
                            newest_format));
  }
  return root;
}

void XmlElement::inherit(XmlElement base, const std::vector<std::string>& single,
                         const std::vector<std::string>& keys) {
  for (Attribute& attribute : base.attributes_) {
    if (!has(attribute.name)) attributes_.push_back({attribute.name, attribute.value, line_});
  }
  const auto key_of = [&](const XmlElement& element) {
    std::string key;
    for (const std::string& name : keys)
      key += element.has(name) ? name + "=" + element.required(name) + " " : "";
    return key;
  };
  std::vector<XmlElement> all;
  for (XmlElement& inherited : base.children_) {
    const bool is_single = std::ranges::count(single, inherited.name_) > 0;
    const auto own = std::ranges::find_if(children_, [&](const XmlElement& child) {
      return child.name_ == inherited.name_ &&
             (is_single || (!key_of(child).empty() && key_of(child) == key_of(inherited)));
    });
    ++inherited.generation_;
    if (own != children_.end() && is_single) own->inherit(inherited, {}, keys);
    all.push_back(std::move(own == children_.end() ? inherited : *own));
    if (own != children_.end()) children_.erase(own);
  }
  std::ranges::move(children_, std::back_inserter(all));
  children_ = std::move(all);
}

void XmlElement::allow_names(const std::vector<std::string>& attributes,
                             const std::vector<std::string>& children) const {
  for (const Attribute& attribute : attributes_) {
    if (std::ranges::count(attributes, attribute.name) > 0) continue;
    throw InputError(fmt::format("{}:{}: unknown attribute '{}' in <{}>; {}", origin_, attribute.line,
                                 attribute.name, name_, suggest(attribute.name, attributes)));
  }
  for (const XmlElement& element : children_) {
    if (std::ranges::count(children, element.name_) > 0) continue;
    element.reject(fmt::format("unknown element <{}> in <{}>; {}", element.name_, name_,
                               suggest(element.name_, children)));
  }
}

void XmlElement::allow(const std::vector<std::string>& attributes,
                       const std::vector<std::string>& children) const {
  allow_names(attributes, children);
  if (!trimmed(text_).empty()) reject(fmt::format("unexpected text '{}' in <{}>", trimmed(text_), name_));
}

const std::string& XmlElement::text(const std::vector<std::string>& attributes) const {
  allow_names(attributes, {});
  return text_;
}

std::vector<const XmlElement*> XmlElement::children(const std::string& name) const {
  std::vector<const XmlElement*> found;
  for (const XmlElement& element : children_) {
    if (element.name_ == name) found.push_back(&element);
  }
  return found;
}

const XmlElement* XmlElement::child(const std::string& name) const {
  const std::vector<const XmlElement*> found = children(name);
  if (found.size() > 1)
    found[1]->reject(fmt::format("<{}> is already given on line {}", name, found[0]->line_));
  return found.empty() ? nullptr : found[0];
}

const XmlElement::Attribute* XmlElement::find(const std::string& attribute) const {
  const auto found = std::ranges::find(attributes_, attribute, &Attribute::name);
  return found == attributes_.end() ? nullptr : &*found;
}

const std::string& XmlElement::required(const std::string& attribute) const {
  if (!has(attribute)) reject(fmt::format("<{}> needs the attribute '{}'", name_, attribute));
  return find(attribute)->value;
}

std::string XmlElement::optional(const std::string& attribute, const std::string& fallback) const {
  return has(attribute) ? required(attribute) : fallback;
}

const std::string& XmlElement::identifier(const std::string& attribute) const {
  const std::string& value = required(attribute);
  if (value.empty() ||
      lower_case(value).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.") != std::string::npos) {
    reject_attribute(
        attribute,
        fmt::format("'{}' is not a valid name; use only letters, digits, '-', '_' and '.'", value));
  }
  return value;
}

unsigned XmlElement::number(const std::string& attribute, unsigned lowest, unsigned highest) const {
  return parsed(attribute, [&](const std::string& value) { return parse_number(value, lowest, highest); });
}

unsigned XmlElement::number_or(const std::string& attribute, unsigned lowest, unsigned highest,
                               unsigned fallback) const {
  return has(attribute) ? number(attribute, lowest, highest) : fallback;
}

bool XmlElement::flag(const std::string& attribute, bool fallback) const {
  return has(attribute) ? parsed(attribute, parse_bool) : fallback;
}

std::optional<std::chrono::nanoseconds> XmlElement::duration(const std::string& attribute) const {
  if (!has(attribute)) return std::nullopt;
  return parsed(attribute, parse_duration);
}

std::size_t XmlElement::choice(const std::string& attribute, const std::vector<std::string>& choices) const {
  const std::string& value = required(attribute);
  const auto found = std::ranges::find(choices, lower_case(value));
  if (found == choices.end())
    reject_attribute(attribute, fmt::format("'{}' is not one of {}", value, join(choices)));
  return static_cast<std::size_t>(found - choices.begin());
}

void XmlElement::reject(const std::string& cause) const {
  throw InputError(fmt::format("{}:{}: {}", origin_, line_, cause));
}

void XmlElement::reject_attribute(const std::string& attribute, const std::string& cause) const {
  const int line = has(attribute) ? find(attribute)->line : line_;
  throw InputError(fmt::format("{}:{}: attribute '{}' of <{}>: {}", origin_, line, attribute, name_, cause));
}

}  // namespace mbconform

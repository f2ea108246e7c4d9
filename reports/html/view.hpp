#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

// Fills the Mustache templates of the HTML pages with values.

namespace mbconform::html {

/// The values that a template shows. All are plain text, and are escaped as they are rendered.
struct View {
  /// An empty text is false in a section.
  View& set(const char* name, std::string_view text);
  View& set(const char* name, std::size_t number);
  /// For a place in a drawing.
  View& set(const char* name, double number);
  View& set(const char* name, std::vector<View> items);
  /// Each item is a view with the one value `text`.
  View& set(const char* name, const std::vector<std::string>& items);
  View& flag(const char* name, bool holds);

  std::vector<std::pair<const char*, std::string>> texts;
  std::vector<std::pair<const char*, std::vector<View>>> lists;
};

/// For a string in a style sheet, where HTML's escapes mean nothing.
std::string css_escaped(std::string_view text);

/// A whole page from templates/NAME.mustache, which may use the other templates as partials.
std::string render_page(const std::string& name, const View& view);

/// The files of templates/ by name. The build writes its definition.
const std::map<std::string, std::string>& embedded_files();

}  // namespace mbconform::html

#include "reports/html/view.hpp"

#include <fmt/core.h>
#include <openssl/evp.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <kainjow/mustache.hpp>
#include <stdexcept>

#include "harness/input/files.hpp"

namespace mbconform::html {
namespace {

namespace mustache = kainjow::mustache;

mustache::data to_data(const View& view) {
  mustache::data data;
  for (const auto& [name, text] : view.texts)
    data[name] = text.empty() ? mustache::data{false} : mustache::data{text};
  for (const auto& [name, items] : view.lists) {
    mustache::list list;
    list.reserve(items.size());
    for (const View& item : items) list.push_back(to_data(item));
    data[name] = mustache::data{list};
  }
  return data;
}

std::string html_escaped(const std::string& text) {
  const auto is_plain = [](char letter) {
    return letter >= ' ' && letter <= '~' && letter != '<' && letter != '>' && letter != '&' &&
           letter != '"' && letter != '\'';
  };
  return std::all_of(text.begin(), text.end(), is_plain) ? text : mustache::html_escape(sanitised(text));
}

/// What lets a content security policy admit this script and no other.
std::string policy_hash(const std::string& script) {
  std::array<unsigned char, EVP_MAX_MD_SIZE> digest{};
  std::array<unsigned char, std::size_t{2} * EVP_MAX_MD_SIZE> base64{};
  unsigned size = 0;
  if (EVP_Digest(script.data(), script.size(), digest.data(), &size, EVP_sha256(), nullptr) != 1)
    throw std::runtime_error("OpenSSL has no SHA-256");
  const int length = EVP_EncodeBlock(base64.data(), digest.data(), static_cast<int>(size));
  return "sha256-" + std::string(base64.begin(), base64.begin() + length);
}

}  // namespace

View& View::set(const char* name, std::string_view text) {
  texts.emplace_back(name, text);
  return *this;
}

View& View::set(const char* name, std::size_t number) {
  return set(name, std::to_string(number));
}

View& View::set(const char* name, double number) {
  return set(name, fmt::format("{:.1f}", number));
}

View& View::set(const char* name, std::vector<View> items) {
  lists.emplace_back(name, std::move(items));
  return *this;
}

View& View::set(const char* name, const std::vector<std::string>& items) {
  std::vector<View> views;
  for (const std::string& item : items) views.emplace_back().set("text", item);
  return set(name, std::move(views));
}

View& View::flag(const char* name, bool holds) {
  return set(name, holds ? "yes" : "");
}

std::string css_escaped(std::string_view text) {
  std::string escaped;
  for (const char letter : sanitised(text)) {
    const auto code = static_cast<unsigned char>(letter);
    const bool is_plain = code >= 0x80 || code == ' ' || std::isalnum(code) != 0;
    escaped += is_plain ? std::string{letter} : fmt::format("\\{:X} ", code);
  }
  return escaped;
}

std::string render_page(const std::string& name, const View& view) {
  mustache::data data = to_data(view);
  for (const auto& [file, content] : embedded_files()) {
    if (file.ends_with(".mustache")) data[file.substr(0, file.find('.')) + "_part"] = mustache::data{content};
  }
  const std::string& script = embedded_files().at("filter.js");
  data["style"] = mustache::data{embedded_files().at("style.css")};
  data["script"] = mustache::data{script};
  data["script_hash"] = mustache::data{policy_hash(script)};

  mustache::mustache page{embedded_files().at(name + ".mustache")};
  page.set_custom_escape(html_escaped);
  std::string text;
  page.render(data, [&](const std::string& part) { text += part; });
  if (!page.is_valid()) throw std::logic_error(fmt::format("template {}: {}", name, page.error_message()));
  return text;
}

}  // namespace mbconform::html

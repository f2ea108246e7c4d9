#include <fmt/core.h>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"
#include "reports/bundle.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_files = 100'000;
constexpr std::size_t largest_file_in_memory = 1U << 30U;

bool stays_inside(const fs::path& name) {
  return name.is_relative() && name.has_filename() && name == name.lexically_normal() &&
         *name.begin() != "..";
}

}  // namespace

Sums parse_sums(std::string_view text, const std::string& origin) {
  constexpr std::size_t digits = 64;
  Sums sums;
  for (unsigned number = 1; !text.empty(); ++number) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (line.empty()) continue;
    const auto reject = [&](std::string_view cause) {
      throw InputError(fmt::format("{}:{}: {}", origin, number, cause));
    };
    if (line.size() <= digits + 2 || line.find_first_not_of("0123456789abcdefABCDEF") != digits ||
        (line.substr(digits, 2) != "  " && line.substr(digits, 2) != " *"))
      reject("expected a SHA-256 and a file's name, as sha256sum prints them");
    std::string_view name = line.substr(digits + 2);
    if (name.starts_with("./")) name.remove_prefix(2);
    if (!stays_inside(name)) reject(fmt::format("'{}' is not a file inside the bundle", name));
    if (!sums.emplace(name, lower_case(line.substr(0, digits))).second)
      reject(fmt::format("'{}' is listed twice", name));
  }
  return sums;
}

BundleReader::BundleReader(fs::path folder) : folder_(std::move(folder)) {
  try {
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator{folder_}) {
      const fs::file_type type = entry.symlink_status().type();
      if (type == fs::file_type::directory) continue;
      (type == fs::file_type::regular ? files_ : others_).insert(entry.path().lexically_relative(folder_));
      if (files_.size() + others_.size() > most_files)
        throw InputError(
            fmt::format("{}: has more than {} files, so it is not a bundle", folder_.string(), most_files));
    }
  } catch (const fs::filesystem_error& error) {
    throw InputError(
        fmt::format("{}: cannot be read as a folder: {}", folder_.string(), error.code().message()));
  }
}

fs::path BundleReader::path_of(const std::string& name) const {
  if (!has(name)) throw InputError(fmt::format("{}: the bundle has no file '{}'", folder_.string(), name));
  return folder_ / name;
}

void BundleReader::read(const std::string& name, const Sink& sink) const {
  const fs::path file = path_of(name);
  if (const std::error_code error = read_in_pieces(file, SymbolicLinks::refuse, sink))
    throw InputError(fmt::format("{}: cannot be read: {}", file.string(), error.message()));
}

std::string BundleReader::read(const std::string& name) const {
  if (fs::file_size(path_of(name)) > largest_file_in_memory)
    throw InputError(path_of(name).string() + ": is larger than 1 GiB");
  std::string content;
  read(name, [&](std::string_view part) { content += part; });
  return content;
}

std::string BundleReader::sum_of(const std::string& name) const {
  Sha256 sum;
  read(name, [&](std::string_view part) { sum.add(part); });
  return sum.finish();
}

Sums BundleReader::listed() const {
  return parse_sums(read(sums_file), path_of(sums_file).string());
}

BundleReader::Differences BundleReader::compare_with(const Sums& sums) const {
  Differences found;
  for (const auto& [name, sum] : sums) {
    if (others_.contains(name) || (has(name) && sum_of(name) != sum)) found.changed.push_back(name);
    if (!others_.contains(name) && !has(name)) found.missing.push_back(name);
  }
  for (const std::set<std::string>* names : {&files_, &others_}) {
    for (const std::string& name : *names) {
      const bool is_own = names == &files_ && (name == sums_file || name == signature_file);
      if (!is_own && !sums.contains(name)) found.added.push_back(name);
    }
  }
  return found;
}

}  // namespace mbconform

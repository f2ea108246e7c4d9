#include <fmt/core.h>

#include <algorithm>

#include "harness/input/files.hpp"
#include "harness/input/input_error.hpp"
#include "harness/platform/locks.hpp"
#include "reports/bundle.hpp"
#include "reports/html/report.hpp"
#include "reports/junit.hpp"
#include "reports/results_json.hpp"
#include "reports/trace.hpp"

namespace mbconform {
namespace {

namespace fs = std::filesystem;

fs::file_type type_of(const fs::path& path) {
  std::error_code missing;
  return fs::symlink_status(path, missing).type();
}

/// Whether no link or file stands where a folder above it should.
bool has_plain_folders(const fs::path& folder, const fs::path& name) {
  for (fs::path above = name.parent_path(); !above.empty(); above = above.parent_path()) {
    const fs::file_type type = type_of(folder / above);
    if (type != fs::file_type::directory && type != fs::file_type::not_found) return false;
  }
  return true;
}

/// What the folder holds of a bundle: its fixed files, and those that its sums list in its own folders.
std::set<std::string> earlier_bundle(const fs::path& folder) {
  std::set<std::string> names{sums_file, signature_file};
  for (const Report& report : all_reports()) names.insert(report.name);
  try {
    const bool has_sums = type_of(folder / sums_file) == fs::file_type::regular;
    for (const auto& [name, sum] : has_sums ? parse_sums(read_text_file(folder / sums_file), "") : Sums{}) {
      const fs::path top = *fs::path{name}.begin();
      if (top == inputs_folder || top == replay_folder || top == parts_folder) names.insert(name);
    }
  } catch (const InputError&) {
    // Sums that cannot be read make no further file the bundle's.
  }
  std::erase_if(names, [&](const std::string& name) {
    const fs::file_type type = type_of(folder / name);
    return !has_plain_folders(folder, name) || type == fs::file_type::not_found ||
           type == fs::file_type::directory;
  });
  return names;
}

void remove_with_empty_folders(const fs::path& folder, const fs::path& name) {
  fs::remove(folder / name);
  std::error_code not_empty;
  for (fs::path above = name.parent_path(); !above.empty() && fs::remove(folder / above, not_empty);)
    above = above.parent_path();
}

}  // namespace

const std::vector<Report>& all_reports() {
  static const std::vector<Report> reports{
      {results_file, write_json},
      {junit_file, [](const RunResult& run, const Sink& sink) { sink(to_junit(run)); }},
      {html_file, [](const RunResult& run, const Sink& sink) { sink(to_html(run)); }},
      {trace_file, write_trace}};
  return reports;
}

BundleWriter::BundleWriter(fs::path folder, const std::vector<std::string>& names, bool force)
    : folder_(std::move(folder)), draft_(folder_ / ".mbconform-draft") {
  std::error_code error;
  fs::create_directories(folder_, error);
  if (error) throw std::system_error(error, "cannot make the folder " + folder_.string());
  if (!lock_.open_folder(folder_) && try_file_lock(lock_.descriptor()) == std::errc::operation_would_block)
    throw InputError(fmt::format("--out: another run is writing its bundle to {}", folder_.string()));

  const std::set<std::string> earlier = earlier_bundle(folder_);
  if (!earlier.empty() && !force) {
    throw InputError(
        fmt::format("--out: {} holds an earlier bundle; name another folder, or give --force to replace it",
                    folder_.string()));
  }
  std::vector<std::string> all = names;
  all.insert(all.end(), {sums_file, signature_file});
  for (const Report& report : all_reports()) all.emplace_back(report.name);
  for (const std::string& name : all) {
    if (has_plain_folders(folder_, name) &&
        (earlier.contains(name) || type_of(folder_ / name) == fs::file_type::not_found))
      continue;
    throw InputError(
        fmt::format("--out: {} cannot be written, because a file or link that is not part of a bundle is in "
                    "its path; move that, or name another folder",
                    (folder_ / name).string()));
  }
  fs::remove_all(draft_, error);
  fs::create_directory(draft_, error);
  if (error) throw std::system_error(error, "cannot write in " + folder_.string());
}

BundleWriter::~BundleWriter() {
  std::error_code ignored;
  fs::remove_all(draft_, ignored);
}

void BundleWriter::reserve(std::size_t bytes) {
  std::error_code error = reserve_.create_nameless(draft_);
  if (!error) error = reserve_.allocate(bytes);
  if (error) {
    throw std::system_error(
        error, fmt::format("cannot reserve {} KiB for the bundle in {}", bytes >> 10U, folder_.string()));
  }
}

DraftFile& BundleWriter::open(const std::string& name) {
  return growing_.try_emplace(name, draft_ / name, folder_ / name).first->second;
}

void BundleWriter::add(const std::string& name, const std::function<void(const Sink&)>& write) {
  reserve_ = File{};
  DraftFile file{draft_ / name, folder_ / name};
  write([&](std::string_view part) { file.append(part); });
  sums_[name] = file.close();
}

void BundleWriter::add(const std::string& name, std::string_view content) {
  add(name, [&](const Sink& sink) { sink(content); });
}

void BundleWriter::add_reports(const RunResult& run) {
  for (const Report& report : all_reports()) {
    if (!sums_.contains(report.name) && !growing_.contains(report.name))
      add(report.name, [&](const Sink& sink) { report.write(run, sink); });
  }
}

void BundleWriter::finish(const std::optional<SigningKey>& key) {
  for (auto& [name, file] : growing_) sums_[name] = file.close();
  std::string text;
  // The sums move in first: whatever a crash then leaves of the bundle, they own it and show what is missing.
  std::vector<std::string> names{sums_file};
  for (const auto& [name, sum] : sums_) {
    text += fmt::format("{}  {}\n", sum, name);
    names.push_back(name);
  }
  add(sums_file, text);
  if (key) add(names.emplace_back(signature_file), key->sign(text));

  for (const std::string& name : earlier_bundle(folder_)) {
    if (name != sums_file) remove_with_empty_folders(folder_, name);
  }
  for (const std::string& name : names) {
    fs::create_directories((folder_ / name).parent_path());
    fs::rename(draft_ / name, folder_ / name);
  }
  lock_.synchronise();
}

}  // namespace mbconform

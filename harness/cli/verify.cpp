#include <fmt/core.h>

#include "harness/cli/replay.hpp"
#include "harness/cli/targets.hpp"
#include "harness/input/files.hpp"
#include "harness/input/text.hpp"

namespace mbconform::cli {
namespace {

struct VerifyOptions {
  std::string folder;
  std::string key;
  bool replay = false;
  bool strict = false;
};

/// Prints the lines, and returns how many they are.
std::size_t list(std::string_view label, const std::vector<std::string>& lines) {
  for (const std::string& line : lines) fmt::print("{} {}\n", label, sanitised(line));
  return lines.size();
}

// Each check returns the number of its findings.

std::size_t check_files(const BundleReader& bundle) {
  if (!bundle.has(sums_file)) return list("MISSING", {sums_file});
  Sums sums;
  try {
    sums = bundle.listed();
  } catch (const InputError& error) {
    return list("CHANGED", {error.what()});
  }
  BundleReader::Differences found = bundle.compare_with(sums);
  if (!sums.contains(results_file) && !bundle.has(results_file)) found.missing.emplace_back(results_file);
  std::size_t findings = list("CHANGED", found.changed);
  findings += list("MISSING", found.missing);
  findings += list("ADDED", found.added);
  if (findings == 0) fmt::print("Files: all {} are as {} lists them\n", sums.size(), sums_file);
  return findings;
}

std::size_t check_signature(const BundleReader& bundle, const std::optional<SigningKey>& key) {
  if (!key) {
    fmt::print("Signature: {}\n", bundle.has(signature_file)
                                      ? "not checked, which needs --key PUBLIC.pem"
                                      : "none, so whoever has the folder can make new sums");
    return 0;
  }
  if (!bundle.has(signature_file))
    return list("MISSING", {fmt::format("{}: the bundle has no signature", signature_file)});
  if (!bundle.has(sums_file) || !key->has_signed(bundle.read(sums_file), bundle.read(signature_file))) {
    return list("BAD", {fmt::format("signature: {} was changed, or {} was made with another key", sums_file,
                                    signature_file)});
  }
  fmt::print("Signature: good\n");
  return 0;
}

std::size_t check_replay(const BundleReader& bundle, bool strict) {
  ReplayReport report;
  try {
    report = replay(bundle);
  } catch (const InputError& error) {
    report.contradictions.emplace_back(error.what());
  }
  if (!report.other_versions.empty()) {
    fmt::print(
        "Another version of mbconform made this bundle: {}. What this one cannot replay rests on the hashes "
        "alone.\n",
        sanitised(join({report.other_versions.begin(), report.other_versions.end()})));
  }
  const std::size_t not_replayed = list("NOT REPLAYED", report.not_replayed);
  const std::size_t findings = list("CONTRADICTED", report.contradictions);
  fmt::print("Replay: {} verdict{} from the recording{}\n", report.confirmed,
             report.confirmed == 1 ? " follows" : "s follow",
             not_replayed == 0 ? "" : fmt::format(", and {} could not be replayed", not_replayed));
  return findings + (strict ? not_replayed : 0);
}

ExitStatus verify(const VerifyOptions& options) {
  if (options.strict && !options.replay) throw InputError("--strict needs --replay");
  std::optional<SigningKey> key;
  if (!options.key.empty()) key = parse_option("--key", options.key, SigningKey::read_public);
  const BundleReader bundle{options.folder};
  if (!bundle.has(sums_file) && !bundle.has(results_file)) {
    throw InputError(fmt::format("{}: this is no bundle: it has neither {} nor {}", options.folder, sums_file,
                                 results_file));
  }
  std::size_t findings = check_files(bundle);
  findings += check_signature(bundle, key);
  if (options.replay) findings += check_replay(bundle, options.strict);
  if (findings > 0) fmt::print("Not verified: {} finding{}\n", findings, findings == 1 ? "" : "s");
  if (findings == 0) fmt::print("Verified\n");
  return findings == 0 ? ExitStatus::passed : ExitStatus::failed;
}

}  // namespace

Subcommand verify_command() {
  const auto given = std::make_shared<VerifyOptions>();
  return {"verify",
          "Check that a bundle is unchanged, and that its verdicts follow from its recording",
          {{"folder", &given->folder, "DIR", "The --out folder of a run or a merge", true},
           {"--key", &given->key, "FILE", "The public Ed25519 key in PEM that the signature must match"},
           {"--replay", &given->replay, "",
            "Run the cases again on the recorded bytes and times, with no device"},
           {"--strict", &given->strict, "", "Count a case that this version cannot replay as a finding"}},
          [given] { return verify(*given); }};
}

}  // namespace mbconform::cli

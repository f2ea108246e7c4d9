#include "app/commands/verify.hpp"

#include <fmt/core.h>

namespace mbconform::app {
namespace {

/// Returns the number of findings.
std::size_t check_files(const BundleReader& bundle, VerifyObserver& observer) {
  BundleReader::Differences found;
  std::optional<Sums> sums;
  try {
    if (bundle.has(sums_file)) sums = bundle.listed();
    if (!sums) found.missing.emplace_back(sums_file);
  } catch (const InputError& error) {
    found.changed.emplace_back(error.what());
  }
  if (sums) {
    found = bundle.compare_with(*sums);
    if (!sums->contains(results_file) && !bundle.has(results_file)) found.missing.emplace_back(results_file);
  }
  observer.on_files(found, sums ? sums->size() : 0);
  return found.changed.size() + found.missing.size() + found.added.size();
}

SignatureState signature_of(const BundleReader& bundle, const std::optional<SigningKey>& key) {
  if (!bundle.has(signature_file)) return key ? SignatureState::missing : SignatureState::none;
  if (!key) return SignatureState::unchecked;
  const bool is_good =
      bundle.has(sums_file) && key->has_signed(bundle.read(sums_file), bundle.read(signature_file));
  return is_good ? SignatureState::good : SignatureState::bad;
}

}  // namespace

ExitStatus verify(const VerifyRequest& request, VerifyObserver& observer, const StopToken& stop) {
  if (request.strict && !request.replay) throw InputError("--strict needs --replay");
  std::optional<SigningKey> key;
  if (!request.key.empty()) key = parse_option("--key", request.key, SigningKey::read_public);
  const BundleReader bundle{request.folder};
  if (!bundle.has(sums_file) && !bundle.has(results_file)) {
    throw InputError(fmt::format("{}: this is not a bundle: it has neither {} nor {}", request.folder,
                                 sums_file, results_file));
  }
  std::size_t findings = check_files(bundle, observer);
  const SignatureState signature = signature_of(bundle, key);
  observer.on_signature(signature);
  if (signature == SignatureState::missing || signature == SignatureState::bad) ++findings;
  if (request.replay) {
    ReplayReport report;
    try {
      report = replay(request.catalogue, bundle, stop);
    } catch (const InputError& error) {
      report.contradictions.emplace_back(error.what());
    }
    observer.on_replay(report);
    findings += report.contradictions.size() + (request.strict ? report.not_replayed.size() : 0);
  }
  observer.on_finished(findings);
  return findings == 0 ? ExitStatus::passed : ExitStatus::failed;
}

}  // namespace mbconform::app

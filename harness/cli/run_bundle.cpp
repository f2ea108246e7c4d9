#include "harness/cli/run_bundle.hpp"

#include <fmt/core.h>

#include "harness/cli/targets.hpp"

namespace mbconform::cli {

std::vector<Option> bundle_options(BundleOptions& options, bool needs_out) {
  return {{"--out", &options.out, "DIR", "Where the bundle goes: reports, trace, inputs and their hashes",
           needs_out},
          {"--force", &options.force, "", "Replace an earlier bundle in that folder; other files stay"},
          {"--sign", &options.key, "FILE", "Sign the bundle with this private Ed25519 key in PEM"},
          {"--meta", &options.meta, "KEY=VALUE",
           "Recorded in the reports, such as operator=Kim; may be repeated"}};
}

std::optional<SigningKey> signing_key(const BundleOptions& options) {
  if (options.key.empty()) return std::nullopt;
  return parse_option("--sign", options.key, SigningKey::read_private);
}

std::string bundle_notice(const BundleOptions& options) {
  return fmt::format("Reports: {}, {} and {} in the {}bundle {}\n", html_file, junit_file, results_file,
                     options.key.empty() ? "" : "signed ", options.out);
}

RunBundle::RunBundle(InputCopies inputs, std::vector<BusPlan>& buses, const RunSettings& settings,
                     const Selection& selection)
    : inputs_(std::move(inputs)) {
  inputs_.contents[plan_file] = write_plan(buses, settings, selection, inputs_);
  if (settings.duration) return;
  for (BusPlan& bus : buses) attach_tape(bus, tapes_.emplace_back(std::make_shared<TapeWriter>()));
}

void RunBundle::claim_folder(const BundleOptions& options, std::size_t attempts) {
  // A modest guess: it is there to find a disk that is full, and not to refuse one that might do.
  std::size_t room = (256U << 10U) + attempts * (2U << 10U);
  key_ = signing_key(options);
  std::vector<std::string> names;
  for (const auto& [name, content] : inputs_.contents) {
    names.push_back(name);
    room += content.size();
  }
  for (std::size_t index = 0; index < tapes_.size(); ++index) names.push_back(recording_file(index));
  writer_.emplace(options.out, names, options.force).reserve(room);
  for (std::size_t index = 0; index < tapes_.size(); ++index)
    tapes_[index]->write_to(stream(recording_file(index)));
}

Sink RunBundle::stream(const std::string& name) {
  return [file = &writer_.value().open(name)](std::string_view part) {
    if (!file->append(part)) request_orderly_stop();
  };
}

void RunBundle::write(const RunResult& run) {
  BundleWriter& writer = writer_.value();
  for (const auto& [name, content] : inputs_.contents) writer.add(name, content);
  for (const std::shared_ptr<TapeWriter>& tape : tapes_) tape->finish();
  writer.add_reports(run);
  writer.finish(key_);
}

}  // namespace mbconform::cli

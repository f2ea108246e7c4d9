#include "app/commands/verify.hpp"

#include "app/cli/printing.hpp"
#include "app/cli/subcommand.hpp"
#include "harness/input/text.hpp"

namespace mbconform::cli {
namespace {

void print_each(std::string_view label, const std::vector<std::string>& lines) {
  for (const std::string& line : lines) print_line("{} {}", label, line);
}

struct VerifyPrinter final : app::VerifyObserver {
  void on_files(const BundleReader::Differences& found, std::size_t listed) override {
    print_each("CHANGED", found.changed);
    print_each("MISSING", found.missing);
    print_each("ADDED", found.added);
    if (found.changed.empty() && found.missing.empty() && found.added.empty())
      print_line("Files: all {} match {}", listed, sums_file);
  }

  void on_signature(app::SignatureState state) override {
    using enum app::SignatureState;
    switch (state) {
      case none:
        return print_line("Signature: none, so anyone who has the folder can change it and make new hashes");
      case unchecked: return print_line("Signature: not checked. To check it, add --key PUBLIC.pem");
      case good: return print_line("Signature: good");
      case missing: return print_line("MISSING {}: the bundle has no signature", signature_file);
      case bad:
        return print_line("BAD signature: {} was changed, or {} was made with another key", sums_file,
                          signature_file);
    }
  }

  void on_replay(const app::ReplayReport& report) override {
    if (!report.other_versions.empty()) {
      print_line(
          "Another version of mbconform made this bundle: {}. Cases that this version cannot replay are "
          "checked by "
          "the hashes only.",
          join({report.other_versions.begin(), report.other_versions.end()}));
    }
    print_each("NOT REPLAYED", report.not_replayed);
    print_each("CONTRADICTED", report.contradictions);
    print_line("Replay: {} verdict{} from the recording{}", report.confirmed,
               report.confirmed == 1 ? " follows" : "s follow",
               report.not_replayed.empty()
                   ? ""
                   : fmt::format(", and {} could not be replayed", report.not_replayed.size()));
  }

  void on_finished(std::size_t findings) override {
    if (findings == 0) return print_line("Verified");
    print_line("Not verified: {} finding{}", findings, findings == 1 ? "" : "s");
  }
};

}  // namespace

Subcommand verify_command(const app::Catalogue& catalogue) {
  const auto request = std::make_shared<app::VerifyRequest>(app::VerifyRequest{catalogue});
  return {"verify",
          "Check that a bundle is unchanged, and that its verdicts follow from its recording",
          {{"folder", &request->folder, "DIR", "The --out folder of a run or a merge", true},
           {"--key", &request->key, "FILE", "The public Ed25519 key in PEM that the signature must match"},
           {"--replay", &request->replay, "",
            "Run the cases again on the recorded bytes and times, with no device"},
           {"--strict", &request->strict, "", "Count a case that this version cannot replay as a finding"}},
          [request](const StopToken& stop) {
            VerifyPrinter printer;
            return app::verify(*request, printer, stop);
          }};
}

}  // namespace mbconform::cli

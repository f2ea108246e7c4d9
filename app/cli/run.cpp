#include <charconv>

#include "app/cli/console.hpp"
#include "app/cli/shared_options.hpp"
#include "harness/input/text.hpp"

namespace mbconform::cli {
namespace {

struct RunOptions {
  /// Without what the texts below become.
  app::RunRequest request;
  std::vector<std::string> allow;
  std::vector<std::string> meta;
  std::string seed;
  std::string repeat;
  std::string retries;
  std::string duration;
  std::string shard;
  std::string most_writes;
  bool verbose = false;
};

std::uint64_t parse_seed(const std::string& text) {
  std::uint64_t seed = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), seed);
  if (error != std::errc{} || end != text.data() + text.size())
    throw InputError(fmt::format("'{}' is not a whole number from 0 to 2^64 - 1", text));
  return seed;
}

Shard parse_shard(const std::string& text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string::npos) throw InputError(fmt::format("'{}' is not K/N, such as 1/4", text));
  const unsigned count = parse_number(text.substr(slash + 1), 1, most_shards);
  return {parse_number(text.substr(0, slash), 1, count), count};
}

app::RunRequest request_from(const RunOptions& given) {
  using app::parse_option;
  constexpr unsigned most_attempts = 100'000;
  app::RunRequest request = given.request;
  request.repeat = number_option("--repeat", given.repeat, 1, most_attempts);
  request.retries = number_option("--retries", given.retries, 0, most_attempts);
  request.most_writes = number_option("--max-writes", given.most_writes, least_write_cap, 1'000'000'000);
  request.bundle.meta = parse_meta(given.meta);
  if (!given.duration.empty()) request.duration = parse_option("--duration", given.duration, parse_duration);
  if (!given.shard.empty()) request.shard = parse_option("--shard", given.shard, parse_shard);
  if (!given.seed.empty()) request.seed = parse_option("--seed", given.seed, parse_seed);
  if (!given.allow.empty()) request.allowed = parse_option("--allow", join(given.allow), parse_effects);
  return request;
}

}  // namespace

Subcommand run_command(const app::Catalogue& catalogue) {
  const auto given = std::make_shared<RunOptions>(RunOptions{{{catalogue}}});
  app::RunRequest& request = given->request;
  return {"run", "Run the cases of a profile against a device",
          target_options(request.target, given->verbose) +
              std::vector<Option>{
                  {"--allow", &given->allow, "LIST",
                   "Effects to allow in addition to reading: write (changes that are put back), erase "
                   "(counters and "
                   "logs), operate (contacts, protection and line settings), broadcast, or all. Allow "
                   "broadcast only if the device is alone on its bus"},
                  {"--filter", &request.filters, "GLOB",
                   "Only cases whose id matches; * also matches slashes; may be repeated"},
                  modules_option(request.target.modules),
                  scenarios_option(request.target.scenarios),
                  {"--waivers", &request.waivers, "FILE",
                   "Known failures, which stay in the reports but do not fail the run"},
                  {"--seed", &given->seed, "N", "Seed for data patterns and noise (default 1)"},
                  {"--strict", &request.strict, "", "Count warn and inconclusive as failures"},
                  {"--dry-run", &request.dry_run, "",
                   "List the cases, their effects and the expected duration; send nothing"},
                  {"--repeat", &given->repeat, "N", "Run each case N times; the worst verdict counts"},
                  {"--retries", &given->retries, "N",
                   "Try a case up to N more times; one that fails and then passes is a warn"},
                  {"--duration", &given->duration, "TIME",
                   "Soak test: repeat the cases for this long, such as 8h, and report error rates and drift"},
                  {"--max-writes", &given->most_writes, "N",
                   "Write no item more than N times; skip the cases, or end the soak, that would"},
                  {"--rerun-failed", &request.rerun_failed, "DIR",
                   "Only the cases that failed, had an error or never ran in that earlier run"},
                  {"--shard", &given->shard, "K/N", "Only the K-th of N parts; 'merge' joins the results"}} +
              bundle_options(request.bundle, given->meta, false),
          [given](const StopToken& stop) {
            Console console{given->verbose};
            return app::run(request_from(*given), console, stop);
          }};
}

}  // namespace mbconform::cli

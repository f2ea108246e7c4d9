#include <fmt/core.h>

#include "harness/cli/planning.hpp"
#include "harness/cli/targets.hpp"
#include "harness/input/text.hpp"
#include "harness/runner/identity.hpp"
#include "harness/runner/undo.hpp"

namespace mbconform::cli {
namespace {

struct RestoreOptions {
  TargetOptions target;
  bool drop = false;
  bool force = false;
};

namespace fs = std::filesystem;

void check_identity(Session& session, const Journal& journal) {
  if (journal.identity.empty()) return;
  const std::string identity = read_identity(session).text;
  if (identity == journal.identity) return;
  throw std::runtime_error(
      fmt::format("the journal is of \"{}\", but this device's identity is \"{}\", so nothing was written; "
                  "--force writes all the same, and --drop gives the journal up",
                  journal.identity, identity));
}

void put_back(const DevicePlan& device, Port& port, const fs::path& file, const RestoreOptions& options) {
  const Journal journal = load_journal(file);
  if (journal.profile != device.profile.id && !options.force) {
    throw InputError(fmt::format("{}: it was written under the profile '{}', not '{}'", file.string(),
                                 journal.profile, device.profile.id));
  }
  Session session{port, device.profile, device.units.own, timeout_from(options.target)};
  Keeper keeper{device.profile, file, journal};
  let_last_command_end(session, keeper);
  keeper.find_device(session);
  keeper.end_listen_only(session);
  session.make_contact();
  if (!options.force) check_identity(session, journal);
  Attempt notes;
  std::vector<std::string> left = undo_steps(device, session, keeper, notes, true);
  for (const std::string& note : notes.notes) fmt::print("{}: {}\n", device.name, note);
  if (const Journal values = keeper.put_back(session, true); !values.empty())
    left.push_back(values.describe());
  if (!left.empty())
    throw std::runtime_error(
        fmt::format("could not put back {}; the journal stays in {}", join(left), file.string()));
  fs::remove(file);
  fmt::print("{}: put back {}; no contact was operated\n", device.name, journal.describe());
}

void restore_device(const DevicePlan& device, const OpenBus& bus, Port& port, const RestoreOptions& options) {
  const fs::path file = journal_path(bus.journal_key, device.units.own);
  if (bus.journal_key.empty() || !fs::exists(file)) {
    fmt::print("{}: nothing to restore\n", device.name);
  } else if (options.drop) {
    const fs::path kept = file.string() + ".dropped";
    fs::rename(file, kept);
    fmt::print("{}: the journal is dropped and the device left as it is; the old values are still in {}\n",
               device.name, kept.string());
  } else {
    put_back(device, port, file, options);
  }
}

/// One device or bus that fails must not keep the others from being restored.
bool attempt(const std::string& name, const std::function<void()>& step) {
  try {
    step();
    return true;
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    fmt::print(stderr, "mbconform: {}: {}\n", name, error.what());
    return false;
  }
}

ExitStatus restore(const RestoreOptions& options) {
  if (options.drop && options.force) throw InputError("--force excludes --drop");
  bool done = true;
  for (const BusSpec& spec : rig_from(options.target).buses) {
    const BusPlan plan = plan_bus(spec, {.lock_wait = lock_wait_from(options.target),
                                         .cases = [](const Profile&) { return std::vector<Case>{}; }});
    const bool opened = attempt(describe(spec.target), [&] {
      const OpenBus bus = plan.open();
      Recorder recorder{*bus.clock};
      Port port{*bus.transports.front(), recorder};
      for (const DevicePlan& device : plan.devices)
        done = attempt(device.name, [&] { restore_device(device, bus, port, options); }) && done;
    });
    done = done && opened;
  }
  return done ? ExitStatus::passed : ExitStatus::rig_failed;
}

}  // namespace

Subcommand restore_command() {
  const auto given = std::make_shared<RestoreOptions>();
  return {"restore", "Put back the values that a killed run left changed",
          target_options(given->target) +
              std::vector<Option>{
                  {"--drop", &given->drop, "", "Give the journal up, and leave the device as it is"},
                  {"--force", &given->force, "",
                   "Write even if the device's identity or the profile is not the journal's"}},
          [given] { return restore(*given); }};
}

}  // namespace mbconform::cli

#include <fmt/core.h>

#include "harness/cli/targets.hpp"

namespace mbconform::cli {
namespace {

namespace fs = std::filesystem;

void check_identity(Session& session, const Journal& journal) {
  if (journal.identity.empty()) return;
  const std::string identity = read_identity(session);
  if (identity == journal.identity) return;
  throw std::runtime_error(
      fmt::format("the journal is of \"{}\", but this device's identity is \"{}\", so nothing was written; "
                  "--force writes all the same, and --drop gives the journal up",
                  journal.identity, identity));
}

void put_back(const DeviceSpec& device, Port& port, const fs::path& file, const RestoreOptions& options) {
  const Journal journal = load_journal(file);
  if (journal.profile != device.profile.id && !options.force) {
    throw InputError(fmt::format("{}: it was written under the profile '{}', not '{}'", file.string(),
                                 journal.profile, device.profile.id));
  }
  Session session{port, device.profile, device.unit, timeout_from(options.target)};
  Keeper keeper{device.profile, file, journal};
  keeper.end_listen_only(session);
  session.make_contact();
  if (!options.force) check_identity(session, journal);
  if (const Journal left = keeper.put_back(session, true); !left.empty()) {
    throw std::runtime_error(
        fmt::format("could not put back {}, which stay in {}", left.describe(), file.string()));
  }
  fs::remove(file);
  fmt::print("{}: put back {}; no contact was operated\n", device.name, journal.describe());
}

void restore_device(const DeviceSpec& device, const OpenBus& bus, Port& port, const RestoreOptions& options) {
  const fs::path file = journal_path(bus.journal_key, device.unit);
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

}  // namespace

ExitStatus restore(const RestoreOptions& options) {
  bool done = true;
  for (const BusSpec& spec : rig_from(options.target).buses) {
    const bool opened = attempt(describe(spec.target), [&] {
      const OpenBus bus = open_bus(spec, lock_wait_from(options.target));
      Recorder recorder{*bus.clock};
      Port port{*bus.transports.front(), recorder};
      for (const DeviceSpec& device : spec.devices)
        done = attempt(device.name, [&] { restore_device(device, bus, port, options); }) && done;
    });
    done = done && opened;
  }
  return done ? ExitStatus::passed : ExitStatus::rig_failed;
}

}  // namespace mbconform::cli

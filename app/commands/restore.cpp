#include "app/commands/restore.hpp"

#include <fmt/core.h>

#include "app/planning.hpp"
#include "harness/conversation/identity.hpp"
#include "harness/conversation/standalone_port.hpp"
#include "harness/input/text.hpp"
#include "harness/schedule/undo.hpp"

namespace mbconform::app {
namespace {

namespace fs = std::filesystem;

void check_identity(Session& session, const Journal& journal) {
  if (journal.identity.empty()) return;
  const std::string identity = read_identity(session).text;
  if (identity == journal.identity) return;
  throw std::runtime_error(fmt::format(
      "the journal is for \"{}\", but this device's identity is \"{}\", so nothing was written. Add "
      "--force to write anyway, or --drop to discard the journal",
      journal.identity, identity));
}

void put_back(const DevicePlan& device, StandalonePort& open, const fs::path& file,
              const RestoreRequest& request, RestoreObserver& observer) {
  const Journal journal = load_journal(file);
  if (journal.profile != device.profile.id && !request.force) {
    throw InputError(fmt::format("{}: it was written with the profile '{}', not '{}'", file.string(),
                                 journal.profile, device.profile.id));
  }
  Session session{open.port, device.profile, device.units.own, timeout_from(request.target)};
  StateRestorer restorer{device.profile, file, journal, open.host};
  let_last_command_end(session, restorer);
  restorer.find_device(session);
  restorer.end_listen_only(session);
  session.make_contact();
  if (!request.force) check_identity(session, journal);
  Attempt unreported;
  std::vector<std::string> left =
      undo_steps(device, session, restorer, unreported, true,
                 [&](const std::string& note) { observer.on_note(device.name, note); });
  if (const Journal values = restorer.put_back(session, true); !values.empty())
    left.push_back(values.describe());
  if (!left.empty())
    throw std::runtime_error(
        fmt::format("could not put back {}; the journal stays in {}", join(left), file.string()));
  fs::remove(file);
  observer.on_restored(device.name, journal.describe());
}

void restore_device(const DevicePlan& device, StandalonePort& open, const RestoreRequest& request,
                    RestoreObserver& observer) {
  const fs::path file = journal_path(open.bus.journal_key, device.units.own);
  if (open.bus.journal_key.empty() || !fs::exists(file)) return observer.on_no_journal(device.name);
  if (!request.drop) return put_back(device, open, file, request, observer);
  const fs::path kept = file.string() + ".dropped";
  fs::rename(file, kept);
  observer.on_dropped(device.name, kept);
}

}  // namespace

ExitStatus restore(const RestoreRequest& request, RestoreObserver& observer, const StopToken& stop) {
  if (request.drop && request.force) throw InputError("--force cannot go with --drop");
  ExitStatus status = ExitStatus::passed;
  // One device or bus that fails must not keep the others from being restored.
  const auto attempt = [&](const std::string& name, const std::function<void()>& step) {
    try {
      step();
    } catch (const InputError&) {
      throw;
    } catch (const std::runtime_error& error) {
      observer.on_failed(name, error.what());
      status = ExitStatus::rig_failed;
    }
  };
  for (const BusSpec& spec : rig_from(request.target).buses) {
    const BusPlan plan = plan_bus(request.target.catalogue, spec,
                                  {.access = port_access_from(request.target, observer, stop),
                                   .cases = [](const Profile&) { return std::vector<Case>{}; }});
    attempt(plan.description, [&] {
      StandalonePort open{plan.open(), stop, observer.frame_log()};
      for (const DevicePlan& device : plan.devices)
        attempt(device.name, [&] { restore_device(device, open, request, observer); });
    });
  }
  return status;
}

}  // namespace mbconform::app

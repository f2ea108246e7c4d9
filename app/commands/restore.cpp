#include "app/commands/restore.hpp"

#include <fmt/core.h>

#include "app/planning.hpp"
#include "harness/conversation/identity.hpp"
#include "harness/conversation/standalone_port.hpp"
#include "harness/input/text.hpp"
#include "harness/safety/journal_search.hpp"
#include "harness/schedule/restoration.hpp"

namespace mbconform::app {
namespace {

namespace fs = std::filesystem;

/// Returns whether there is an identity to compare. Throws unless it is the journal's.
bool check_identity(Session& session, const Journal& journal) {
  const Identity identity = read_identity(session);
  if (identity.text == journal.identity && (identity.is_complete || !identity.text.empty()))
    return !identity.text.empty();
  const std::string cause =
      !identity.is_complete ? "this device does not answer the requests for its identity"
      : journal.identity.empty()
          ? fmt::format(
                "the run could not read the identity of its device, so it may not be this one (\"{}\")",
                identity.text)
          : fmt::format("the journal is for \"{}\", but this device's identity is \"{}\"", journal.identity,
                        identity.text);
  throw std::runtime_error(
      cause +
      ". Nothing was written. If this is the right device, add --force; to discard the journal, add --drop");
}

void put_back(const DevicePlan& device, StandalonePort& open, const fs::path& file,
              const RestoreRequest& request, RestoreObserver& observer) {
  const Journal journal = load_journal(file);
  if (journal.profile != device.profile.id && !request.force) {
    throw InputError(fmt::format("{}: it was written with the profile '{}', not '{}'", file.string(),
                                 journal.profile, device.profile.id));
  }
  Session session{open.port, device.profile, device.units.own, timeout_from(request.target)};
  StateRestorer restorer{device.profile, file, journal, open.host, device.restore_rules()};
  const Notify on_note = [&](const std::string& note) { observer.on_note(device.name, note); };
  const auto check_device = [&] {
    if (!request.force && !check_identity(session, journal))
      on_note("the device reports no identity, so mbconform cannot check that it is the one of the journal");
  };
  const auto [items, left] = restore_journal(device, session, restorer, check_device, on_note);
  if (!left.empty())
    throw std::runtime_error(
        fmt::format("could not put back {}; the journal stays in {}", join(left), file.string()));
  fs::remove(file);
  observer.on_restored(device.name,
                       items.empty() ? "nothing, since every value was as before the run" : join(items));
}

class Restoration {
 public:
  Restoration(const RestoreRequest& request, RestoreObserver& observer, const StopToken& stop)
      : request_(request), observer_(observer), access_(port_access_from(request.target, observer, stop)) {}

  ExitStatus run() {
    for (const BusSpec& bus : rig_from(request_.target).buses)
      attempt(bus.target->describe(), [&] { restore_bus(bus); });
    // A port can have names that cannot be told to be the same, such as two addresses of one server.
    if (status_ == ExitStatus::passed && !has_found_journal_) {
      for (const FoundJournal& journal : find_journals())
        observer_.on_journal_of_other_port(journal.describe());
    }
    return status_;
  }

 private:
  /// One device or bus that fails must not keep the others from being restored.
  void attempt(const std::string& name, const std::function<void()>& step) {
    try {
      step();
    } catch (const InputError& error) {
      observer_.on_failed(name, error.what());
      status_ = ExitStatus::bad_usage;
    } catch (const std::runtime_error& error) {
      observer_.on_failed(name, error.what());
      if (status_ == ExitStatus::passed) status_ = ExitStatus::rig_failed;
    }
  }

  void restore_bus(const BusSpec& bus) {
    const BusPlan plan =
        plan_bus(request_.target.catalogue, bus,
                 {.access = access_, .cases = [](const Profile&) { return std::vector<Case>{}; }});
    StandalonePort open{plan.open(), access_.stop, access_.log};
    std::vector<std::string> without_journal;
    std::vector<UnitId> tried;
    for (const DevicePlan& device : plan.devices) {
      const fs::path file = journal_path(open.bus.journal_key, device.units.own);
      if (open.bus.journal_key.empty() || !fs::exists(file)) {
        without_journal.push_back(device.name);
        continue;
      }
      has_found_journal_ = true;
      attempt(device.name, [&] { restore_device(device, open, file); });
      tried.push_back(device.units.own);
    }
    std::vector<std::string> others;
    for (const FoundJournal& journal : other_journals_of(open.bus, tried))
      others.push_back(journal.describe());
    if (others.empty()) {
      for (const std::string& device : without_journal) observer_.on_no_journal(device);
      return;
    }
    const std::string text = fmt::format(
        "this port has a journal under another unit address or another name: {}. Run 'mbconform restore' "
        "with that unit and port",
        join(others));
    if (!without_journal.empty()) throw std::runtime_error(text);
    observer_.on_note(plan.description, text);
  }

  void restore_device(const DevicePlan& device, StandalonePort& open, const fs::path& file) {
    if (!request_.drop) return put_back(device, open, file, request_, observer_);
    const fs::path kept = file.string() + ".dropped";
    fs::rename(file, kept);
    observer_.on_dropped(device.name, kept);
  }

  const RestoreRequest& request_;
  RestoreObserver& observer_;
  PortAccess access_;
  ExitStatus status_ = ExitStatus::passed;
  bool has_found_journal_ = false;
};

}  // namespace

ExitStatus restore(const RestoreRequest& request, RestoreObserver& observer, const StopToken& stop) {
  if (request.drop && request.force) throw InputError("--force cannot go with --drop");
  return Restoration{request, observer, stop}.run();
}

}  // namespace mbconform::app

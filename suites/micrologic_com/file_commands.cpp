// The commands that capture, clear, disable and enable files.

#include "suites/micrologic_com/clock.hpp"
#include "suites/micrologic_com/command_cases.hpp"
#include "suites/micrologic_com/topics.hpp"
#include "suites/schneider/log_checks.hpp"

namespace mbconform::micrologic_com {
namespace {

PreparedCall prepare_capture(Commander& commander) {
  Device& device = commander.device();
  const Log& log = file_of(device, Manager::metering, waveform_file);
  const LogReader reader{device, manual, log};
  // The first record has the date of the capture.
  const auto heading = [reader] { return reader.status().count == 0 ? Values{} : reader.record(1); };
  device.wait(1s);
  return {{0x0000, 0x0010},
          "file 5 holds a new capture",
          [heading, before = heading()] {
            const Values now = heading();
            return !now.empty() && now != before;
          },
          [reader, &device] {
            check_file(reader);
            const Values shown = part_of(reader.record(1), 12, 2);
            const Values due{read_word(device, Manager::metering, 3314),
                             read_word(device, Manager::protection, 8750)};
            if (shown != due)
              fail(fmt::format("the capture gives the system type and the rated current as {}; expected {}",
                               describe(shown), describe(due)));
          }};
}

/// The event log of a manager, on which the commands for files are tried.
class EventFile {
 public:
  EventFile(Commander& commander, Manager manager)
      : commander_(&commander),
        manager_(manager),
        log_(&file_of(commander.device(), manager, manager == Manager::protection ? 20 : 10)) {
    if (manager != Manager::metering) return;
    // The commands are listed for the protection manager alone, with the masks of all files. This one changes
    // nothing.
    const Call idle = call(is_on() ? "enable-files" : "disable-files");
    if (commander.run(idle) != ResultCode::done) destination_ = 2;
    commander.device().note_reading("P2 of a command for the metering manager's files",
                                    destination_ ? "2" : "8");
  }

  /// P3 and P4: file n is bit n - 1 of the two together.
  Values mask() const {
    const std::uint32_t bit = 1U << (log_->file - 1U);
    return {low_word(bit >> 16U), low_word(bit)};
  }
  Call call(std::string_view name) const {
    Call made = make_call(commander_->device(), manager_, name, mask());
    if (destination_) made.destination = destination_;
    return made;
  }
  PreparedCall prepared_call(const std::string& state, std::function<bool()> has_acted) const {
    return {mask(), fmt::format("file {} is {}", number(), state), std::move(has_acted), {}, destination_};
  }
  /// The register with the date of its last clearing.
  unsigned date_register() const { return RegisterNumber{log_->count_register.value() + 3}.value; }
  Manager manager() const { return manager_; }
  unsigned number() const { return log_->file; }
  bool is_on() const { return word(log_->header_register.value()) != 0; }
  unsigned records() const { return word(log_->count_register.value()); }

  /// Returns whether the header follows.
  bool switch_to(bool on) const {
    Device& device = commander_->device();
    if (is_on() != on) commander_->prepare(call(on ? "enable-files" : "disable-files"));
    return eventually(device, register_lag, [&] { return is_on() == on; });
  }
  /// Journals how the file was found.
  void start_as(bool on) const {
    commander_->undo_later("file-switch", manager_, {low_word(is_on() ? 1 : 0)});
    if (!switch_to(on)) inconclusive("cannot be graded until the file can be enabled and disabled");
  }

 private:
  std::uint16_t word(WireAddress address) const {
    return read_word(commander_->device(), manager_, RegisterNumber{address}.value);
  }

  Commander* commander_;
  Manager manager_;
  const Log* log_;
  std::optional<std::uint16_t> destination_;
};

PreparedCall prepare_switch(const EventFile& file, bool on) {
  file.start_as(!on);
  return file.prepared_call(on ? "enabled" : "disabled", [file, on] { return file.is_on() == on; });
}

PreparedCall prepare_clear(Device& device, const EventFile& file, bool leaves_enabled) {
  const auto has_records = [file] { return file.records() > 0; };
  if (!has_records() && device.rig().has_action("raise-alarm")) device.rig().perform("raise-alarm");
  if (!eventually(device, register_lag, has_records))
    skip(fmt::format("file {} is empty, and the rig's raise-alarm does not fill it", file.number()));
  file.start_as(leaves_enabled);
  PreparedCall prepared = file.prepared_call("empty", std::not_fn(has_records));
  prepared.check_the_rest = [file, &device, start = device.now()] {
    expect_recent_date(device, file.manager(), file.date_register(), device.now() - start);
  };
  return prepared;
}

void expect_enabled_file_kept(Device& device, Manager manager) {
  Commander commander{device, manager};
  const EventFile file{commander, manager};
  const PreparedCall prepared = prepare_clear(device, file, true);
  device.note_reading("clearing an enabled file", describe(commander.run(file.call("clear-files"))));
  expect_no_effect(device, prepared, "clear-files on an enabled file");
}

}  // namespace

void undo_file_switch(Device& device, const UndoStep& step) {
  Commander commander = Commander::resume(device, step);
  if (!EventFile{commander, Commander::manager_of(step)}.switch_to(Commander::data_of(step, 1).front() != 0))
    rig_error("the file's header could not be restored to its old state");
}

std::vector<CommandPlan> file_plans() {
  std::vector<CommandPlan> plans{
      {Manager::metering, "capture-waveform", "captures a waveform in file 5", prepare_capture}};
  for (const Manager manager : {Manager::protection, Manager::metering}) {
    plans.push_back(
        {manager, "disable-files", "disables the files that its bits select", [=](Commander& commander) {
           return prepare_switch({commander, manager}, false);
         }});
    plans.push_back({manager, "enable-files", "enables the files that its bits select",
                     [=](Commander& commander) {
                       return prepare_switch({commander, manager}, true);
                     },
                     Effect::erase});
    plans.push_back({manager, "clear-files", "empties the disabled files that its bits select",
                     [=](Commander& commander) {
                       return prepare_clear(commander.device(), {commander, manager}, false);
                     }});
  }
  return plans;
}

void add_clearing_cases(Suite& suite) {
  for (const Manager manager : {Manager::protection, Manager::metering}) {
    if (find_command(suite.profile(), manager, "clear-files") == nullptr) continue;
    suite
        .add(fmt::format("commands/{}-clear-files-while-enabled", name_of(manager)),
             manual_rule("Protection manager commands", "clear-needs-disabled",
                         "A file is cleared only after it has been disabled"),
             [manager](Device& device) { expect_enabled_file_kept(device, manager); })
        .effects(Effect::write | Effect::erase);
  }
}

}  // namespace mbconform::micrologic_com

#include "app/commands/doctor.hpp"

#include <fmt/core.h>

#include "app/commands/timing_abilities.hpp"
#include "app/missing_actions.hpp"
#include "app/planning.hpp"
#include "harness/api/timing.hpp"
#include "harness/conversation/identity.hpp"
#include "harness/conversation/standalone_port.hpp"
#include "harness/input/text.hpp"
#include "harness/link/system_clock.hpp"
#include "harness/modbus/requests.hpp"
#include "harness/safety/journal.hpp"
#include "harness/safety/journal_search.hpp"
#include "harness/schedule/preflight.hpp"
#include "harness/schedule/run.hpp"

namespace mbconform::app {
namespace {

using enum Diagnosis::Kind;

/// A read whose RTU reply has exactly `size` bytes, if the profile allows one.
std::optional<Bytes> read_with_reply_of(const Profile& profile, unsigned size) {
  const unsigned data = size - 5;
  for (const Block& block : profile.blocks) {
    const bool bits = holds_bits(block.span.table);
    const unsigned count = bits ? data * 8 : data / 2;
    const unsigned limit = bits ? profile.limits.read_bits : profile.limits.read_registers;
    if ((bits || data % 2 == 0) && count <= std::min(block.span.count, limit) && block.readable &&
        block.read_effect == Effect::read && profile.supports(read_function(block.span.table))) {
      return request::read(block.span.part(0, count));
    }
  }
  const bool has_loopback =
      profile.diagnostics && profile.diagnostics->contains(Diagnostic::return_query_data);
  if (!has_loopback || size % 2 != 0) return std::nullopt;
  return joined(request::words(Function::diagnostics, {raw(Diagnostic::return_query_data)}),
                Bytes(size - 6, 0xA5));
}

class Doctor final : private Observer {
 public:
  Doctor(const BusSpec& bus, const DoctorRequest& request, DoctorObserver& observer, const StopToken& stop)
      : bus_(bus),
        request_(request),
        observer_(observer),
        access_(port_access_from(request.target, observer, stop)),
        timeout_(timeout_from(request.target)) {}

  bool examine() {
    try {
      for (const Diagnosis& found : bus_.target->examine()) say(found.kind, found.subject, found.text);
      examine_line();
      for (const DeviceSpec* device : silent_) scan(*device);
      for (const DeviceSpec& device : bus_.devices) make_preflight(device);
    } catch (const LinkError& error) {
      say(problem, "port", error.what());
    }
    return healthy_;
  }

 private:
  void say(Diagnosis::Kind kind, std::string subject, std::string text) {
    healthy_ = healthy_ && kind != problem;
    observer_.on_diagnosis({kind, std::move(subject), std::move(text)});
  }

  void on_finding(const std::string& device, const BenchFinding& finding) override {
    say(finding.kind == BenchFinding::Kind::problem ? problem : note, device, finding.describe());
  }

  void on_check(const std::string& device, const std::string& subject, const std::string& text,
                bool was_made) override {
    say(was_made ? ok : note, device, subject + ": " + text);
  }

  Notify frame_log() override { return observer_.frame_log(); }

  /// Of this device alone. A password is the business of the machine that runs the rig, so one that cannot be
  /// read here only keeps the doctor from writing.
  BusPlan plan_of(DeviceSpec device) {
    Rig alone{{bus_}};
    alone.keep_devices({device.name});
    try {
      for (const auto& entry : device.passwords) read_password(entry.second);
    } catch (const InputError& error) {
      say(note, device.name, fmt::format("its passwords are not checked: {}", error.what()));
      device.passwords.clear();
      device.allowed = Effect::read;
    }
    if (has_journal_) device.allowed = Effect::read;
    alone.buses.front().devices = {std::move(device)};
    return plan_bus(request_.target.catalogue, alone.buses.front(), {request_.allowed, access_});
  }

  /// It is a run without cases, so that the gate, the journal and the masks hold as in any other.
  void make_preflight(const DeviceSpec& device) {
    const BusPlan plan = plan_of(device);
    for (std::string& warning : missing_actions(request_.target.rig, device, plan.devices.front()))
      say(note, device.name, std::move(warning));
    if (!answering_.contains(device.name)) return;
    const RunResult run =
        run_plan({plan}, {.timeout = timeout_, .only_preflight = true}, *this, access_.stop);
    access_.stop.throw_if_requested();
    const DeviceResult& result = run.devices.front();
    if (!result.trouble.empty()) say(problem, device.name, result.trouble);
    for (const LeftChange& change : result.left_changed.value_or(std::vector<LeftChange>{})) {
      say(note, device.name,
          fmt::format("changed during the checks: {} was {}, and is {}", change.what, change.was,
                      change.now));
    }
  }

  /// Returns whether the line is free. Another master's traffic must not be run into.
  bool listen(Port& port) {
    const Duration time = port.traits().has_serial_line() ? longest_listening : Duration{1s};
    for (const DeviceSpec& device : bus_.devices) {
      for (const UnitId unit : device.profile.addresses(device.unit)) port.own_units.insert(unit);
    }
    const Bytes heard = port.connection().listen_until(port.clock().now() + time);
    if (port.foreign_frames > 0) {
      say(problem, "quiet line", shared_bus().describe());
    } else if (!heard.empty()) {
      say(problem, "quiet line",
          fmt::format("{} bytes came without a request ({}). Look for another master, a device that sends by "
                      "itself, or missing bias resistors",
                      heard.size(), to_hex(slice(heard, 0, 12))));
    } else {
      say(ok, "quiet line", "nothing was heard for " + format_duration(time));
    }
    return port.foreign_frames == 0 && heard.empty();
  }

  StandalonePort open_port(const BusSpec& bus) const {
    return {prepare_bus(request_.target.catalogue, bus, {.access = access_}).open(), access_.stop,
            observer_.frame_log()};
  }

  void examine_line() {
    StandalonePort open = open_port(bus_);
    Port& port = open.port;
    const LinkTraits& link = port.traits();
    port.connection();
    say(ok, "port", port.describe() + " is open, and no other run has it");
    say(ok, "latency",
        fmt::format("up to {}: {}", format_duration(link.receive_latency), link.latency_source));
    const bool has_priority = RealtimeScope{}.has_priority();
    say(has_priority ? ok : note, "scheduling",
        has_priority ? "SCHED_FIFO is permitted"
                     : "SCHED_FIFO is not permitted, so more timing samples will be repeated");
    if (!listen(port)) return;
    for (const FoundJournal& journal : other_journals_of(open.bus, bus_.units())) {
      has_journal_ = true;
      say(problem, "journal",
          fmt::format(
              "an earlier run left changes on this port: {}. Run 'mbconform restore' with that unit and port",
              journal.describe()));
    }
    for (const DeviceSpec& device : bus_.devices) examine_device(device, port, open.bus.journal_key);
    if (link.has_serial_line() && port.echoes) {
      say(ok, "echo",
          *port.echoes ? "the adapter echoes what it sends; mbconform checks the echo and then ignores it"
                       : "the adapter does not echo");
    }
  }

  void examine_device(const DeviceSpec& device, Port& port, const std::string& key) {
    if (!key.empty() && std::filesystem::exists(journal_path(key, device.unit))) {
      has_journal_ = true;
      say(problem, device.name, "an earlier run left changes on it; 'mbconform restore' puts them back");
    }
    Session session{port, device.profile, device.unit, timeout_};
    try {
      const std::vector<std::string> notes = session.make_contact();
      answering_.insert(device.name);
      const Exchange reply = session.ask(session.probe());
      const std::string identity = read_identity(session).text;
      say(reply.is_served() && !reply.defect ? ok : note, device.name,
          fmt::format("unit {} answers with {} after {}{}", raw(device.unit), reply.describe_result(),
                      describe(reply.reply_time), identity.empty() ? "" : "; it is " + identity));
      for (const std::string& text : notes) say(note, device.name, text);
      if (reply.glitched)
        say(note, device.name,
            "a stray 0x00 or 0xFF comes before or after its replies: the line may lack bias resistors");
      if (port.traits().medium == Medium::wire) try_packet_sizes(device, session);
    } catch (const DeviceSilent& silence) {
      say(problem, device.name,
          fmt::format("{}{}", silence.what(), request_.scan ? "" : "; --scan tries other line settings"));
      if (request_.scan) silent_.push_back(&device);
    }
    for (Diagnosis& ability : timing_abilities(port.traits(), device.profile))
      say(ability.kind, std::move(ability.subject), std::move(ability.text));
  }

  /// Some adapters hold back data that exactly fills their USB packets.
  void try_packet_sizes(const DeviceSpec& device, Session& session) {
    std::vector<std::string> passed;
    for (const unsigned size : {31U, 32U, 33U, 64U}) {
      const std::optional<Bytes> pdu = read_with_reply_of(device.profile, size);
      if (!pdu) continue;
      const Exchange exchange = session.ask(*pdu);
      if (exchange.is_answered() && !exchange.defect) {
        passed.push_back(std::to_string(size));
      } else {
        say(problem, "packet sizes",
            fmt::format("a reply of {} bytes was incomplete; if other sizes work, the adapter delays USB "
                        "packets of this size",
                        size));
      }
    }
    say(passed.empty() ? note : ok, "packet sizes",
        passed.empty() ? "the profile allows no reply of 31, 32, 33 or 64 bytes"
                       : "replies of " + join(passed) + " bytes arrive complete");
  }

  bool answers_at(const DeviceSpec& device, const BusSpec& bus) const {
    try {
      StandalonePort open = open_port(bus);
      Session session{open.port, device.profile, device.unit, timeout_};
      session.mark_out_of_sync();  // The last setting's bytes were noise to the device.
      const Exchange exchange = session.try_request(
          probes_of(device.profile).at(0), std::min<Duration>(session.silence(), timeout_.value_or(300ms)));
      return !exchange.reply.empty();
    } catch (const LinkError&) {
      return false;  // The adapter lacks this setting.
    }
  }

  void scan(const DeviceSpec& device) {
    BusSpec other = bus_;
    LineSettings line = bus_.target->line();
    if (!bus_.target->with_line(line))
      return say(note, "scan", "mbconform cannot change the line settings of this link");
    for (const unsigned baud : {19200U, 9600U, 38400U, 115200U, 57600U, 4800U, 2400U, 1200U}) {
      for (const char* format : {"8E1", "8N2", "8O1", "8N1"}) {
        line.baud = baud;
        line.set_format(format);
        other.target = bus_.target->with_line(line);
        if (answers_at(device, other))
          return say(note, "scan",
                     fmt::format("{} answers at {}: use --baud {} --format {}", device.name, line.describe(),
                                 baud, format));
      }
    }
    say(note, "scan",
        device.name + " answers at no usual setting from 1200 to 115200 baud: check the unit and the wiring");
  }

  const BusSpec& bus_;
  const DoctorRequest& request_;
  DoctorObserver& observer_;
  PortAccess access_;
  std::optional<Duration> timeout_;
  std::vector<const DeviceSpec*> silent_;
  std::set<std::string> answering_;
  /// Nothing is written before its changes are put back.
  bool has_journal_ = false;
  bool healthy_ = true;
};

}  // namespace

ExitStatus doctor(const DoctorRequest& request, DoctorObserver& observer, const StopToken& stop) {
  bool healthy = true;
  for (const BusSpec& bus : rig_from(request.target).buses) {
    Doctor examination{bus, request, observer, stop};
    observer.on_bus(bus.name, bus.target->describe());
    healthy = examination.examine() && healthy;
  }
  return healthy ? ExitStatus::passed : ExitStatus::rig_failed;
}

}  // namespace mbconform::app

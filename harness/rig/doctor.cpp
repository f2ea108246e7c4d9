#include "harness/rig/doctor.hpp"

#include <fmt/core.h>

#include "harness/input/text.hpp"
#include "harness/link/port_info.hpp"
#include "harness/link/system_clock.hpp"
#include "harness/link/terminal.hpp"
#include "harness/modbus/requests.hpp"
#include "harness/rig/real_bus.hpp"
#include "harness/runner/identity.hpp"
#include "harness/runner/journal.hpp"
#include "harness/runner/judging_time.hpp"

namespace mbconform {
namespace {

using enum Diagnosis::Kind;

/// The line of a target whose settings are ours to choose.
LineSettings* adjustable_line(Target& target) {
  if (auto* serial = std::get_if<SerialTarget>(&target)) return &serial->options.line;
  auto* network = std::get_if<NetworkOptions>(&target);
  return network != nullptr && network->protocol == NetworkProtocol::rfc2217 ? &network->line : nullptr;
}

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

class Doctor {
 public:
  Doctor(const BusSpec& bus, const DoctorOptions& options) : bus_(bus), options_(options) {}

  bool examine() {
    try {
      if (const auto* serial = std::get_if<SerialTarget>(&bus_.target)) examine_port(*serial);
      examine_line();
      for (const DeviceSpec* device : silent_) scan(*device);
    } catch (const LinkError& error) {
      say(problem, "port", error.what());
    }
    return healthy_;
  }

 private:
  void say(Diagnosis::Kind kind, std::string subject, std::string text) {
    healthy_ = healthy_ && kind != problem;
    options_.report({kind, std::move(subject), std::move(text)});
  }

  void examine_port(const SerialTarget& target) {
    const std::filesystem::path node = find_node(target);
    const PortInfo port = port_info(node);
    const std::string driver = is_pty(node)          ? "none, it is a pty"
                               : port.driver.empty() ? "unknown"
                                                     : port.driver;
    say(ok, "driver", fmt::format("{}: {}, kernel {}", node.string(), driver, kernel_release()));
    if (!port.stable_paths.empty() && target.options.path == node) {
      say(note, "name",
          fmt::format("{} may change on replugging; {} does not", node.string(), port.stable_paths.front()));
    }
    const std::vector<std::string> holders = holders_of(node);
    if (holders.empty()) {
      say(ok, "holders", "no other process that this account can see has the port open");
    } else {
      // The program behind a pty usually keeps both of its ends open.
      say(is_pty(node) ? note : problem, "holders", "also open in " + join(holders));
    }
    if (::access(node.c_str(), R_OK | W_OK) == 0)
      say(ok, "permissions", "this account may read and write the port");
  }

  void examine_line() {
    const OpenBus open = options_.open(bus_);
    Recorder recorder{*open.clock};
    Port port{*open.transports.front(), recorder};
    const LinkTraits& link = port.traits();
    Connection& connection = port.connection();
    say(ok, "port", port.describe() + " is open, and no other run has it");
    say(ok, "latency",
        fmt::format("up to {}: {}", format_duration(link.receive_latency), link.latency_source));
    const bool has_priority = RealtimeScope{}.has_priority();
    say(has_priority ? ok : note, "scheduling",
        has_priority ? "SCHED_FIFO is permitted"
                     : "SCHED_FIFO is not permitted, so more timing samples will be repeated");
    if (const Bytes heard = connection.listen_until(open.clock->now() + 1s); heard.empty()) {
      say(ok, "quiet line", "nothing was heard for 1 s");
    } else {
      say(problem, "quiet line",
          fmt::format("{} bytes came unasked ({}): another master, a babbling device, or a floating line",
                      heard.size(), to_hex(slice(heard, 0, 12))));
      return;  // Another master's traffic must not be run into.
    }
    for (const DeviceSpec& device : bus_.devices) examine_device(device, port, open.journal_key);
    if (link.framing() == Framing::rtu && port.echoes) {
      say(ok, "echo",
          *port.echoes ? "the adapter echoes what it sends; runs check the echo and leave it out"
                       : "the adapter does not echo");
    }
  }

  void examine_device(const DeviceSpec& device, Port& port, const std::string& key) {
    if (!key.empty() && std::filesystem::exists(journal_path(key, device.unit))) {
      say(problem, device.name, "an earlier run left changes on it; 'mbconform restore' puts them back");
    }
    Session session{port, device.profile, device.unit, options_.timeout};
    try {
      const std::vector<std::string> notes = session.make_contact();
      const Exchange reply = session.ask(session.probe());
      const std::string identity = read_identity(session).text;
      say(reply.is_served() && !reply.defect ? ok : note, device.name,
          fmt::format("unit {} answers with {} after {}{}", raw(device.unit), reply.describe_result(),
                      describe(reply.reply_time), identity.empty() ? "" : "; it is " + identity));
      for (const std::string& text : notes) say(note, device.name, text);
      if (reply.glitched)
        say(note, device.name,
            "a stray 0x00 or 0xFF stands beside its replies: the line may lack bias resistors");
      if (port.traits().medium == Medium::wire) try_packet_sizes(device, session);
    } catch (const DeviceSilent& silence) {
      say(problem, device.name,
          fmt::format("{}{}", silence.what(), options_.scan ? "" : "; --scan tries other line settings"));
      if (options_.scan) silent_.push_back(&device);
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
            fmt::format(
                "a reply of {} bytes did not come whole; if others do, the adapter holds such packets back",
                size));
      }
    }
    say(passed.empty() ? note : ok, "packet sizes",
        passed.empty() ? "the profile allows no reply of 31, 32, 33 or 64 bytes"
                       : "replies of " + join(passed) + " bytes come whole");
  }

  bool answers_at(const DeviceSpec& device, const BusSpec& bus) const {
    try {
      const OpenBus open = options_.open(bus);
      Recorder recorder{*open.clock};
      Port port{*open.transports.front(), recorder};
      Session session{port, device.profile, device.unit, options_.timeout};
      session.lose_step();  // The last setting's bytes were noise to the device.
      const Exchange exchange =
          session.knock(probes_of(device.profile).at(0),
                        std::min<Duration>(session.silence(), options_.timeout.value_or(300ms)));
      return !exchange.reply.empty();
    } catch (const LinkError&) {
      return false;  // The adapter lacks this setting.
    }
  }

  void scan(const DeviceSpec& device) {
    BusSpec trial = bus_;
    LineSettings* line = adjustable_line(trial.target);
    if (line == nullptr) return say(note, "scan", "the line settings of this link are not set from here");
    for (const unsigned baud : {19200U, 9600U, 38400U, 115200U, 57600U, 4800U, 2400U, 1200U}) {
      for (const char* format : {"8E1", "8N2", "8O1", "8N1"}) {
        line->baud = baud;
        line->set_format(format);
        if (answers_at(device, trial))
          return say(note, "scan",
                     fmt::format("{} answers at {}: use --baud {} --format {}", device.name, line->describe(),
                                 baud, format));
      }
    }
    say(note, "scan",
        device.name + " answers at no usual setting from 1200 to 115200 baud: check the unit and the wiring");
  }

  const BusSpec& bus_;
  const DoctorOptions& options_;
  std::vector<const DeviceSpec*> silent_;
  bool healthy_ = true;
};

}  // namespace

bool examine(const BusSpec& bus, const DoctorOptions& options) {
  return Doctor{bus, options}.examine();
}

}  // namespace mbconform

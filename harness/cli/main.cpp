#include <spdlog/sinks/stdout_sinks.h>
#include <spdlog/spdlog.h>

#include <CLI/CLI.hpp>
#include <cstdio>

#include "harness/cli/commands.hpp"
#include "harness/input/files.hpp"
#include "harness/input/input_error.hpp"
#include "harness/link/stop_signal.hpp"

namespace mbconform::cli {
namespace {

CLI::Option* add_text(CLI::App& command, const std::string& name, std::string& value, const std::string& kind,
                      const std::string& help) {
  // The commands take an empty value for an option that was not given, so an unset shell variable must not
  // pass.
  const auto not_empty = [](const std::string& text) { return text.empty() ? "the value is empty" : ""; };
  return command.add_option(name, value, help)->type_name(kind)->check(not_empty);
}

void add_profile(CLI::App& command, std::string& profile, std::string& variant) {
  add_text(command, "--profile", profile, "NAME|FILE",
           "What the device claims: a built-in profile, or a profile file");
  add_text(command, "--variant", variant, "NAME", "One of the profile's variants (default: its first)");
}

void add_device(CLI::App& command, TargetOptions& target) {
  add_profile(command, target.profile, target.variant);
  add_text(command, "--unit", target.unit, "N", "The device's address (default 1)");
  add_text(command, "--fault", target.fault, "NAME",
           "A fault to seed in the simulator; NAME@N confines it to function N");
  command
      .add_option("--reading", target.readings, "Another reading of the manual for the simulator; repeatable")
      ->type_name("NAME")
      ->allow_extra_args(false);
  add_text(command, "--serial", target.serial, "PATH", "RTU on a serial port or a pty");
  add_text(command, "--baud", target.baud, "N", "Baud rate (default: the profile's, or 19200)");
  add_text(command, "--format", target.format, "8E1",
           "Data bits, parity and stop bits (default: the profile's, or 8E1)");
  add_text(command, "--direction", target.direction, "MODE", "Who switches the RS-485 driver")
      ->check(CLI::IsMember({"automatic", "kernel", "rts"}));
  add_text(command, "--latency", target.latency, "TIME",
           "The adapter's or network's longest delay, where it is known");
}

void add_target(CLI::App& command, TargetOptions& target, bool& verbose) {
  add_text(command, "--rig", target.rig, "FILE", "A rig file, in place of a profile and a target");
  command.add_option("--device", target.devices, "Only this device of the rig; may be repeated")
      ->type_name("NAME")
      ->allow_extra_args(false);
  add_device(command, target);
  command.add_flag("--biased", target.biased, "The line has bias resistors, so a stray 0x00 is the device's");
  add_text(command, "--tcp", target.tcp, "HOST:PORT", "Modbus TCP");
  add_text(command, "--rtu-over-tcp", target.rtu_over_tcp, "HOST:PORT",
           "RTU frames through a raw TCP connection");
  add_text(command, "--rfc2217", target.rfc2217, "HOST:PORT",
           "RTU on a remote serial port, such as ser2net's");
  command.add_flag("--sim", target.sim, "The built-in simulator, in virtual time; grants every effect");
  add_text(command, "--sim-adapter", target.sim_adapter, "LIST",
           "The simulated adapter: ideal, usb-1ms, usb-16ms, batch-32, echo, stray-zero, stalls");
  add_text(command, "--unused-unit", target.unused_unit, "N",
           "An address that no device on the bus has (default 247)");
  add_text(command, "--timeout", target.timeout, "TIME",
           "How long to wait for a reply (default: 1s, or the profile's deadline if longer)");
  command
      .add_option_function<std::string>(
          "--wait", [&target](const std::string& limit) { target.wait = limit; },
          "Wait for a port that another run holds, at most TIME if given")
      ->type_name("[TIME]")
      ->expected(0, 1);
  command.add_flag("-v,--verbose", verbose, "Log every frame, decoded");
}

void add_run_options(CLI::App& command, RunOptions& options) {
  add_target(command, options.target, options.verbose);
  command
      .add_option("--allow", options.allow,
                  "Effects to permit beyond reading: write (changes that are put back), erase (counters and "
                  "logs), operate (contacts, "
                  "protection and line settings), broadcast, or all. Granting broadcast states that the "
                  "device is alone on its bus")
      ->type_name("LIST")
      ->allow_extra_args(false);
  command
      .add_option("--filter", options.filters,
                  "Only cases whose id matches; * also matches slashes; may be repeated")
      ->type_name("GLOB")
      ->allow_extra_args(false);
  add_text(command, "--out", options.out, "DIR", "Where junit.xml and results.json go");
  add_text(command, "--seed", options.seed, "N", "Seed for data patterns and noise (default 1)");
  command.add_flag("--strict", options.strict, "Count warn and inconclusive as failures");
  command.add_flag("--dry-run", options.dry_run,
                   "List the cases, their effects and the expected duration; send nothing");
  add_text(command, "--repeat", options.repeat, "N", "Run each case N times; the worst verdict counts");
  add_text(command, "--retries", options.retries, "N",
           "Try a case up to N more times; one that fails and then passes is a warn");
  add_text(command, "--rerun-failed", options.rerun_failed, "DIR",
           "Only the cases that failed, broke or never ran in that earlier run");
  add_text(command, "--shard", options.shard, "K/N", "Only the K-th of N parts; 'merge' joins the results");
}

struct Arguments {
  RunOptions run;
  SimOptions sim;
  ListOptions list;
  SelfcheckOptions selfcheck;
  TargetOptions doctor;
  bool scan = false;
  RestoreOptions restore;
  std::vector<std::string> folders;
  std::string merged;
};

void add_commands(CLI::App& app, Arguments& given) {
  add_run_options(*app.add_subcommand("run", "Run the cases of a profile against a device"), given.run);

  CLI::App& sim = *app.add_subcommand("sim", "Serve a simulated device until interrupted");
  add_device(sim, given.sim.target);
  add_text(sim, "--listen", given.sim.listen, "HOST:PORT",
           "Serve Modbus TCP; a bare port binds 127.0.0.1, and port 0 any free one");
  add_text(sim, "--pty", given.sim.pty, "LINK",
           "Serve RTU on a new pty, paced at the baud rate, and make LINK point to it");

  CLI::App& list =
      *app.add_subcommand("list", "Show profiles, cases, faults, readings, requirements or serial ports");
  list.add_option("what", given.list.what)
      ->required()
      ->check(CLI::IsMember({"profiles", "cases", "faults", "readings", "requirements", "ports"}));
  add_profile(list, given.list.profile, given.list.variant);
  list.add_flag("--json", given.list.json, "Print a JSON array");

  CLI::App& selfcheck = *app.add_subcommand(
      "selfcheck", "Prove that each fault is caught by a case, and that each case catches a fault");
  add_profile(selfcheck, given.selfcheck.profile, given.selfcheck.variant);
  selfcheck
      .add_option("--filter", given.selfcheck.filters,
                  "Check only these cases, and the faults of their topics")
      ->type_name("GLOB");
  selfcheck.add_option("--fault", given.selfcheck.faults, "Check only that these faults are caught")
      ->type_name("GLOB");

  CLI::App& doctor =
      *app.add_subcommand("doctor", "Check a port, its devices and what timing it can judge; reads only");
  add_target(doctor, given.doctor, given.run.verbose);
  doctor.add_flag("--scan", given.scan, "If a device does not answer, try the usual baud rates and parities");

  CLI::App& restore = *app.add_subcommand("restore", "Put back the values that a killed run left changed");
  add_target(restore, given.restore.target, given.run.verbose);
  CLI::Option* drop =
      restore.add_flag("--drop", given.restore.drop, "Give the journal up, and leave the device as it is");
  restore
      .add_flag("--force", given.restore.force,
                "Write even if the device's identity or the profile is not the journal's")
      ->excludes(drop);

  CLI::App& merge = *app.add_subcommand("merge", "Join the results of shards or of several rigs");
  merge.add_option("folders", given.folders, "Folders with a results.json")->type_name("DIR")->required();
  add_text(merge, "--out", given.merged, "DIR", "Where the joined reports go")->required();
}

ExitStatus dispatch(const std::string& command, const Arguments& given) {
  if (command == "run") return run(given.run);
  if (command == "sim") return simulate(given.sim);
  if (command == "list") return list(given.list);
  if (command == "selfcheck") return selfcheck(given.selfcheck);
  if (command == "doctor") return doctor(given.doctor, given.scan);
  if (command == "restore") return restore(given.restore);
  return merge(given.folders, given.merged);
}

ExitStatus parse_and_dispatch(int argc, char** argv) {
  CLI::App app{"Tests a Modbus device against the specifications and its own profile.", "mbconform"};
  app.set_version_flag("--version", "mbconform " MBCONFORM_VERSION);
  app.footer("Exit status: 0 nothing failed, 1 a case failed, 2 bad usage or a bad file, 3 the rig failed.");
  app.require_subcommand(1);
  Arguments given;
  add_commands(app, given);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? ExitStatus::passed : ExitStatus::bad_usage;
  }
  spdlog::set_default_logger(spdlog::stderr_logger_mt("mbconform"));
  spdlog::set_pattern("%v");
  spdlog::set_level(given.run.verbose ? spdlog::level::debug : spdlog::level::info);
  catch_stop_signals();
  return dispatch(app.get_subcommands().front()->get_name(), given);
}

ExitStatus report(const std::exception& error, ExitStatus status) {
  std::fprintf(stderr, "mbconform: %s\n", sanitised(error.what()).c_str());
  return status;
}

}  // namespace
}  // namespace mbconform::cli

int main(int argc, char** argv) {
  using namespace mbconform;
  try {
    return static_cast<int>(cli::parse_and_dispatch(argc, argv));
  } catch (const InputError& error) {
    return static_cast<int>(cli::report(error, ExitStatus::bad_usage));
  } catch (const std::exception& error) {
    return static_cast<int>(cli::report(error, ExitStatus::rig_failed));
  }
}

#include "harness/cli/target_options.hpp"

namespace mbconform::cli {

std::vector<Option> profile_options(std::string& profile, std::string& variant) {
  return {
      {"--profile", &profile, "NAME|FILE", "What the device claims: a built-in profile, or a profile file"},
      {"--variant", &variant, "NAME", "One of the profile's variants (default: its first)"}};
}

Option scenarios_option(std::vector<std::string>& files) {
  return {"--scenarios", &files, "FILE",
          "Your own cases, beside those that the profile names; may be repeated"};
}

std::vector<Option> device_options(TargetOptions& target) {
  return profile_options(target.profile, target.variant) +
         std::vector<Option>{{"--unit", &target.unit, "N", "The device's address (default 1)"},
                             {"--fault", &target.fault, "NAME",
                              "A fault to seed in the simulator; NAME@N confines it to function N"},
                             {"--reading", &target.readings, "NAME",
                              "Another reading of the manual for the simulator; repeatable"},
                             {"--serial", &target.serial, "PATH", "RTU on a serial port or a pty"},
                             {"--baud", &target.baud, "N", "Baud rate (default: the profile's, or 19200)"},
                             {"--format", &target.format, "8E1",
                              "Data bits, parity and stop bits (default: the profile's, or 8E1)"},
                             {"--direction",
                              &target.direction,
                              "MODE",
                              "Who switches the RS-485 driver",
                              false,
                              {"automatic", "kernel", "rts"}},
                             {"--latency", &target.latency, "TIME",
                              "The adapter's or network's longest delay, where it is known"}};
}

std::vector<Option> target_options(TargetOptions& target) {
  return device_options(target) +
         std::vector<Option>{
             {"--biased", &target.biased, "", "The line has bias resistors, so a stray 0x00 is the device's"},
             {"--tcp", &target.tcp, "HOST:PORT", "Modbus TCP"},
             {"--rtu-over-tcp", &target.rtu_over_tcp, "HOST:PORT", "RTU frames through a raw TCP connection"},
             {"--rfc2217", &target.rfc2217, "HOST:PORT", "RTU on a remote serial port, such as ser2net's"},
             {"--sim", &target.sim, "", "The built-in simulator, in virtual time; grants every effect"},
             {"--sim-adapter", &target.sim_adapter, "LIST",
              "The simulated adapter: ideal, usb-1ms, usb-16ms, batch-32, echo, stray-zero, stalls"},
             {"--rig", &target.rig, "FILE", "A rig file, in place of a profile and a target"},
             {"--device", &target.devices, "NAME", "Only this device of the rig; may be repeated"},
             {"--unused-unit", &target.unused_unit, "N",
              "An address that no device on the bus has (default 247, or the highest free one)"},
             {"--timeout", &target.timeout, "TIME",
              "How long to wait for a reply (default: 1s, or the profile's deadline if longer)"},
             {"--wait", &target.wait, "[TIME]",
              "Wait for a port that another run holds, at most TIME if given"},
             {"-v,--verbose", &target.verbose, "", "Log every frame, decoded"}};
}

}  // namespace mbconform::cli

// Every listed fault must change what the device sends. The probes judge nothing: they only record.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "harness/sim/test_bench.hpp"

namespace mbconform::sim {
namespace {

using Script = std::vector<std::string>;

constexpr const char* rtu_read = "01 03 00 00 00 01 84 0A";
constexpr const char* tcp_read = "12 34 00 00 00 06 01 03 00 00 00 01";

std::string repeated(const std::string& hex, unsigned times) {
  std::string text;
  for (unsigned index = 0; index < times; ++index) text += " " + hex;
  return text;
}

std::string multiple_write(unsigned function, unsigned address, unsigned quantity, const std::string& byte) {
  const unsigned size = function == 15 ? (quantity + 7) / 8 : quantity * 2;
  return fmt::format("{:02X} {} {:04X} {:04X} {:02X}{}", function, function == 23 ? "0000 0001" : "", address,
                     quantity, size, repeated(byte, size));
}

/// Valid requests for one function, each followed by a read of what it may have changed.
Script valid_requests(unsigned function) {
  const std::string coils = "01 0000 0050";
  const std::string registers = "03 0000 0050";
  const std::string records = "14 0E 06 0004 0000 0010 06 0001 0000 0002";
  switch (function) {
    case 1: return {"01 0000 0003", "05 0001 FF00", coils};
    case 2: return {"02 0000 0003"};
    case 3: return {"03 0000 0003", "06 0001 1234", registers};
    case 4: return {"04 0000 0003"};
    case 5: return {"05 0002 FF00", coils, "05 0008 1234", coils};
    case 6: return {"06 0002 9234", "06 0008 FFFF", registers};
    case 8: return {"08 0002 0000", "08 0002 0001"};
    case 15: return {"0F 0002 0003 01 FD", "0F 0010 0003 02 05 00", coils, "01 0890 0010"};
    case 16: return {"10 0002 0002 04 9234 FFFF", "10 0010 0002 02 0001", registers};
    case 20: return {records, "15 09 06 0004 0001 0001 1234", records, "14 08 06 0004 0000 0001"};
    case 21:
      return {"15 12 06 0004 0002 0001 9234 06 0004 0008 0001 FFFF", "15 0A 06 0004 0000 0001 1234", records};
    case 22: return {"16 0002 0000 9234", "16 0008 0000 FFFF", "16 0009 FFFF 0001", registers};
    case 23: return {"17 0002 0002 0002 0002 04 9234 FFFF", "17 0000 0001 0010 0002 02 0001", registers};
    case 24: return {"18 04DE", "18 04DE", "18 04B0", "18 0514", "18 0578", "18 0000"};
    case 43:
      return {"2B 0E 01 00", "2B 0E 01 01", "2B 0E 01 55", "2B 0E 02 00",
              "2B 0E 03 00", "2B 0E 04 00", "2B 0E 04 55", "2B 0E 05 00"};
    default: return {fmt::format("{:02X}", function), fmt::format("{:02X}", function)};
  }
}

void add_file_edges(Script& script, unsigned function) {
  const auto add = [&](const std::string& group, unsigned records, unsigned times) {
    const std::string groups = repeated(
        fmt::format("{} {:04X}{}", group, records, repeated("5A", function == 21 ? records * 2 : 0)), times);
    script.push_back(fmt::format("{:02X} {:02X}{}", function, from_hex(groups).size(), groups));
  };
  for (const char* group :
       {"07 0001 0000", "06 0000 0000", "06 0002 0000", "06 0004 0010", "06 0001 2710", "06 0004 000F"}) {
    add(group, 1, 1);
  }
  add("06 0004 000E", 3, 1);
  add("06 0001 0000", 1, function == 20 ? 35 : 27);
  add("06 0001 0000", 122, 1);
  if (function == 20) add("06 0001 0000", 125, 1);
  script.emplace_back("14 07 06 0004 0000 0010");
}

void add_table_edges(Script& script, unsigned function) {
  for (const unsigned address : {0U, 199U, 200U, 299U, 300U, 999U, 1000U, 1009U, 1010U, 2199U, 2200U, 2216U,
                                 0x8000U, 0xFFEFU, 0xFFF0U, 0xFFFFU}) {
    if (function == 5 || function == 6)
      script.push_back(fmt::format("{:02X} {:04X} FF00", function, address));
    if (function == 22) script.push_back(fmt::format("16 {:04X} 0000 FF00", address));
    for (const unsigned quantity : {1U, 2U}) {
      if (function <= 4) script.push_back(fmt::format("{:02X} {:04X} {:04X}", function, address, quantity));
      if (function >= 15 && function != 22)
        script.push_back(multiple_write(function, address, quantity, "A7"));
    }
  }
  for (const unsigned quantity : {0U, 125U, 126U, 257U, 2000U, 2001U}) {
    if (function <= 4) script.push_back(fmt::format("{:02X} 0000 {:04X}", function, quantity));
    if (function == 23) script.push_back(fmt::format("17 0000 {:04X} 0000 0001 02 0000", quantity));
  }
  if (function == 15)
    script.insert(script.end(),
                  {multiple_write(15, 0, 1968, "00"), multiple_write(15, 0, 1969, "00"), "0F 0000 0000 00"});
  if (function == 16)
    script.insert(script.end(), {multiple_write(16, 0, 123, "00"), multiple_write(16, 0, 124, "00"),
                                 "10 0000 0000 00", "10 0000 0101 02 0000"});
  script.insert(script.end(),
                {"01 0890 0010", "03 03E8 0014", "03 012B 0001", "17 FFFF 0001 0000 0001 02 0000"});
}

/// Asks everything of one function over TCP, and its valid requests as broadcasts too.
std::string probe_function(const std::string& fault, unsigned function) {
  Script script = valid_requests(function);
  const Bytes first = from_hex(script.front());
  if (first.size() > 1) script.push_back(to_hex(slice(first, 0, first.size() - 1)));
  script.push_back(script.front() + " 00");
  if (function == 20 || function == 21) add_file_edges(script, function);
  if (function <= 6 || function == 15 || function == 16 || function == 22 || function == 23)
    add_table_edges(script, function);

  std::string record;
  Bench bench{fault};
  record += bench.exchange(framed("00 " + script.front()));
  const ConnectionId client = bench.connect();
  const auto ask = [&](const std::string& pdu) {
    record += bench.send(client, fmt::format("0001 0000 {:04X} 01 {}", from_hex(pdu).size() + 1, pdu)) + "\n";
  };
  for (const char* read : {"01 0000 0008", "03 0000 0008", "14 07 06 0004 0000 0010"}) ask(read);
  for (const std::string& pdu : script) ask(pdu);
  return record;
}

std::string probe_serial_state(Bench& bench) {
  std::string record =
      bench.ask("03 0000 0050") + bench.ask("01 0000 0050") + bench.ask("0B") + bench.ask("0C");
  for (const unsigned sub_function : {0x02U, 0x0BU, 0x0CU, 0x0DU, 0x0EU, 0x0FU, 0x10U, 0x11U, 0x12U}) {
    record += bench.ask(fmt::format("08 {:04X} 0000", sub_function)) + "\n";
  }
  return record;
}

std::string probe_serial_frames(const std::string& fault) {
  Bench bench{fault};
  Script frames{"01 03 0000 0001 84 00",
                "01 03 0000 0001 00 0A",
                "01 03 0000 0001 0A 84",
                "01 06 0003 0001 00 00",
                "55",
                "01 03",
                "01 10 0000 0002 04 00",
                "AA 55 AA 55 AA",
                std::string{"55 "} + rtu_read,
                std::string{rtu_read} + " 55"};
  for (const std::string& frame :
       Script{"02 06 0004 0001", "02 03 02 0000", "F8 07", "00 06 0005 0001", "00 06 7000 0001",
              "01 08 0000" + zeros(250), "01 08 0000" + zeros(251), "01 09", "01 83", "01 08 0013 0000",
              "01 2B 0D 01 00", "01 08 0003 0A00", "01 05 0040 FF00", "01 06 0040 0001", "01 08 0014 0000",
              "01 08 000A 0000", "01 08 0001 0000", "01 08 0001 FF00"}) {
    frames.push_back(framed(frame));
  }
  std::string record;
  for (const std::string& frame : frames) {
    record += bench.exchange(frame) + "|";
    record += bench.exchange(rtu_read) + "|";
    record += probe_serial_state(bench);
  }
  for (const char* pdu : {"08 0004 0000", "06 0006 0001", "08 000A 0000", "07", "08 0001 0000"})
    record += bench.ask(pdu) + "|";
  record += probe_serial_state(bench);
  bench.perform("power-cycle");
  record += bench.listen(1s);
  record += probe_serial_state(bench);
  return record + bench.listen(1s);
}

std::string probe_serial_timing(const std::string& fault) {
  Bench bench{fault, generic_profile(), conforming_timing(generic_profile(), {.baud = 38400})};
  std::string record;
  const std::pair<const char*, const char*> halves[] = {{"01 03 00", "00 00 01 84 0A"}, {rtu_read, rtu_read}};
  for (const auto& [first, second] : halves) {
    for (const Duration pause : {600us, 1000us, 3000us, 7000us}) {
      bench.transmit(first);
      bench.wait(pause);
      bench.transmit(second);
      bench.wait(200ms);
      for (const Emission& emission : bench.take_emissions()) {
        record += fmt::format("{} {}\n", emission.start.time_since_epoch().count(), to_hex(emission.bytes));
      }
    }
  }
  return record;
}

std::string probe_tcp(const std::string& fault) {
  const std::string read = tcp_read;
  const Script scripts[] = {
      {"0001 0001 0002 01 07"},
      {"0001 0000 0002 FF 07", "0001 0000 0002 00 07"},
      {"0001 0000 0003 01 07 00"},
      {"0001 0000 0000 01 07"},
      {"0001 0000 0001 01"},
      {"0001 0000 FFFF 01 07"},
      {"0001 0000 00FE 01 08" + zeros(252)},
      {"0001 0000 00FF 01 10" + zeros(253)},
      {"0001 00", "00 0002 01 07"},
      {"0001 0000 0002 01", "07"},
      {read + " " + read},
      {"0001 0000 0006 01 03"},
  };
  std::string record;
  for (const Script& script : scripts) {
    Bench bench{fault};
    const ConnectionId first = bench.connect();
    const ConnectionId second = bench.connect();
    for (const std::string& segment : script) record += bench.send(first, segment) + "|";
    record += bench.send(second, read) + "|";
    if (script.back() != "0001 0000 0006 01 03") record += bench.send(first, read) + "|";
    bench.close(first);
    for (int newcomer = 0; newcomer < 4; ++newcomer) {
      record += bench.send(bench.connect(), read) + "|";
      record += bench.received(second) + "|";
    }
  }
  return record;
}

TEST(FaultCatalogue, EachFaultShowsInEachFunctionListed) {
  std::map<unsigned, std::string> faultless;
  for (const Function function : generic_profile().supported)
    faultless[raw(function)] = probe_function("", raw(function));
  for (const FaultInfo& fault : fault_catalogue(generic_profile())) {
    for (const Function function : fault.functions) {
      const std::string name = fmt::format("{}@{}", fault.name, raw(function));
      EXPECT_TRUE(probe_function(name, raw(function)) != faultless[raw(function)]) << name;
    }
  }
}

TEST(FaultCatalogue, EachFaultOfTheWholeDeviceShows) {
  const std::string frames = probe_serial_frames("");
  const std::string timing = probe_serial_timing("");
  const std::string tcp = probe_tcp("");
  for (const FaultInfo& fault : fault_catalogue(generic_profile())) {
    if (!fault.functions.empty()) continue;
    EXPECT_TRUE(probe_serial_timing(fault.name) != timing || probe_tcp(fault.name) != tcp ||
                probe_serial_frames(fault.name) != frames)
        << fault.name;
  }
}

}  // namespace
}  // namespace mbconform::sim

#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "harness/link/line_settings.hpp"
#include "harness/modbus/bytes.hpp"
#include "harness/profile/module.hpp"

// Describes what a device should do, as its profile file states it.

namespace mbconform {

struct Block {
  Span span;
  bool readable = true;
  bool writable = false;
  /// Any value may be written here, and reads back until the next write.
  bool scratch = false;
  /// A write must cover whole groups of this many items, counted from the block's start.
  unsigned write_group = 1;
  Effect read_effect = Effect::read;
  Effect write_effect = Effect::write;
  /// As write_group, for reads.
  unsigned read_group = 1;
  /// Holds settings: they read back as written, and writing them moves no contact. They are journalled and
  /// put back.
  bool settings = false;
  /// Holds settings that only a command puts into effect. Writing them moves no contact, and the family's
  /// undo puts them back.
  bool staged = false;
  /// The name of one of Behaviours::unlocks, if a write needs that first.
  std::string unlock;
};

/// A file of functions 20 and 21, with records 0 to `records` - 1.
struct RecordFile {
  std::uint16_t number = 1;
  unsigned records = 0;
  bool writable = false;
  bool scratch = false;
};

struct Fifo {
  WireAddress pointer;
  /// The number of entries, where it is known and steady.
  std::optional<unsigned> entries;
};

/// What function 43/14 reports.
struct Identification {
  std::optional<std::uint8_t> conformity_level;
  std::map<std::uint8_t, std::string> objects;
};

/// The largest quantity in one request: the specification's, unless the device claims less.
struct QuantityLimits {
  unsigned read_bits = 2000;
  unsigned read_registers = 125;
  unsigned write_bits = 1968;
  unsigned write_registers = 123;
  /// Of an RTU frame, with address and CRC.
  unsigned frame_bytes = 256;
};

struct DeviceTiming {
  /// From the end of a request to the start of its reply, at most.
  std::optional<Duration> response;
  /// From the end of a broadcast until the device takes a request, at most.
  std::optional<Duration> turnaround;
  /// From a restart or a power cycle until the device answers, at most.
  Duration restart = 2s;
  /// How far the device's receive timers may be off, in percent of t1.5.
  unsigned timer_tolerance = 25;
};

struct Pacing {
  /// From the reply to a write until all that the write changes can be read, at most.
  std::optional<Duration> settle;
  /// From the end of a reply until the device takes the next request.
  std::optional<Duration> gap;
  /// From the opening of a TCP connection until the device takes a request.
  std::optional<Duration> after_connect;
  /// How long the device may answer with exception 06.
  std::optional<Duration> busy;
  /// The device closes a TCP connection after each reply.
  bool reconnects = false;
  /// The share of the requests, from 0 to 1, whose loss fails the device.
  std::optional<double> most_lost;
};

struct TcpClaims {
  /// How many clients the device serves at once.
  std::optional<unsigned> connections;
  /// The device is the TCP server itself, so it answers units 255 and 0.
  bool direct = false;
};

/// Registers that start a command when the first, which takes its code, is written.
struct CommandInterface {
  Span request;
  /// Masked wherever a frame is shown or stored. It may be empty.
  Span password;
};

/// Registers that name the device in the results.
struct NameplateItem {
  std::string name;
  Span span;
  bool is_text = false;
  /// Of the unit that has them, from the device's first address.
  unsigned unit_offset = 0;
};

/// The effect of requests that the specification does not define.
struct VendorRequest {
  Bytes starts;
  Effect effects{};
  /// From this byte on, the request lists the holding registers that it reads.
  std::optional<unsigned> registers_from;
};

/// What firmware that predates the manual may lack without that being a finding.
struct OlderFirmware {
  bool lacks_registers = false;
  bool lacks_commands = false;
};

struct Profile;
/// Logs, queues, commands and sessions that a profile describes as data.
struct Behaviours;

/// Another unit address at which the same device answers, with functions and registers of its own.
struct FurtherUnit {
  std::string name;
  /// From the device's first address.
  unsigned offset = 0;
  std::shared_ptr<const Profile> profile;

  UnitId address(UnitId first) const { return UnitId{low_byte(raw(first) + offset)}; }
};

/// What a device claims. Data only: cases and simulated devices each draw their own conclusions.
struct Profile {
  std::string id;
  std::string name;
  std::vector<std::string> variants;
  std::string variant;
  /// The variant's name and its tags, and those of the whole profile.
  Tags tags;
  /// Those of every variant.
  std::vector<std::string> known_tags;

  std::set<Function> supported;
  std::set<Function> absent;
  /// The sub-functions of 08 that the device has. Unstated, it may have any of them.
  std::optional<std::set<Diagnostic>> diagnostics;

  /// Sorted by table and address, without overlaps.
  std::vector<Block> blocks;
  /// Whether an address, file or queue that the profile does not list draws exception 02.
  bool unmapped_is_refused = false;
  /// The code that refuses a write to a read-only block, where the device promises one.
  std::optional<ExceptionCode> read_only_exception;
  QuantityLimits limits;

  std::vector<RecordFile> files;
  std::vector<Fifo> fifos;
  Identification identification;
  /// The bytes before the run indicator in the reply to function 17.
  std::optional<unsigned> server_id_length;

  DeviceTiming timing;
  /// The device's default line settings.
  LineSettings line;
  TcpClaims tcp;

  /// Selects a suite and a simulated behaviour beyond the common ones; empty for none.
  std::string family;
  /// Shared, as they are large and never change.
  std::vector<std::shared_ptr<const Module>> modules;
  std::vector<CommandInterface> command_interfaces;
  /// By user name.
  std::map<std::string, std::string> factory_passwords;
  std::vector<NameplateItem> nameplate;
  std::vector<VendorRequest> vendor_requests;
  OlderFirmware older_firmware;
  std::vector<FurtherUnit> further_units;
  /// Null if the profile describes none.
  std::shared_ptr<const Behaviours> behaviours;

  /// Every file that it was read from, the profile's own first.
  std::vector<std::filesystem::path> sources;
  std::vector<std::filesystem::path> scenario_files;
  /// It was drafted from a device's answers, and not from its manual.
  bool observed = false;
  Pacing pacing;

  /// Every address of a device whose first is `first`.
  std::vector<UnitId> addresses(UnitId first) const;
  /// Of the unit at this offset from the first, which must exist.
  const Profile& unit_at(unsigned offset) const;
  const Module* module(std::string_view module_name) const;
  /// The first module's row that applies and has this address.
  const Register* register_at(WireAddress address, Table table = Table::holding) const;
  bool supports(Function function) const { return supported.contains(function); }
  const Block* block_at(Table table, WireAddress address) const;
  const RecordFile* file(std::uint16_t number) const;
};

}  // namespace mbconform

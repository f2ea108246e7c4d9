#pragma once

#include "compat/device_names.hpp"
#include "harness/api/addresses.hpp"
#include "harness/api/bench.hpp"
#include "harness/api/clients.hpp"
#include "harness/api/frames.hpp"
#include "harness/api/journal.hpp"
#include "harness/api/outcome.hpp"
#include "harness/api/profile.hpp"
#include "harness/api/rig.hpp"

// The device under test, as a case sees it. Most cases need only the methods here; the rest are grouped by
// subject at the end.

namespace mbconform {

/// Every frame passes the safety gate, and old values are saved before a write. A malformed reply, or a byte
/// that no request asked for, fails the case.
class Device : public compat::DeviceNames {
 public:
  explicit Device(CaseContext& context);
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;

  /// Of the unit that requests go to.
  const Profile& profile() const;
  UnitId unit() const;
  const LinkTraits& link() const;
  /// The same sequence for the same seed and case.
  std::uint64_t random();
  /// `count` consecutive items of `space`. Each case gets another part, so that writes wear all items alike.
  Span part_for_case(Span space, unsigned count) const;
  /// Whether this replays a recording of release 0.1. A case that has changed since then sends what it sent
  /// then.
  bool replays_release_0_1() const;

  /// A request and its reply. A busy device is asked again.
  Exchange ask(ByteView pdu);
  /// As ask, for a vendor's function whose normal reply has a PDU of `reply_size` bytes. The case checks its
  /// fields.
  Exchange ask_vendor(ByteView pdu, std::size_t reply_size);
  /// As ask, for a request that a device may ignore. If it does, it must still serve the next one.
  Exchange ask_droppable(ByteView pdu);
  /// As ask, but anything other than a normal reply fails the function's own requirement.
  Exchange fetch(ByteView pdu);
  Values read(Span span);
  /// A harmless request that the device serves, and whose reply differs from that to `other`.
  Bytes probe(ByteView other = {}) const;

  // Take time only from here, so that the case also runs on the simulator and in a replay.
  Instant now() const;
  /// The host's date and time: UTC, since 1970.
  Duration calendar() const;
  /// How long a reply is waited for.
  Duration timeout() const;
  /// How long silence must last to show that no reply is coming.
  Duration silence() const;
  /// A long wait lets other devices use the line, and may then end later than asked.
  void wait(Duration duration);
  /// Waits without a connection.
  void sleep(Duration duration);

  void note(std::string text);
  /// Notes which way the device follows a manual that can be read in several. `diff` shows when that changes.
  void note_reading(std::string_view question, std::string_view answer);
  void record(Measurement measurement);

  RawFrames& frames() { return frames_; }
  const RawFrames& frames() const { return frames_; }
  TcpClients& clients() { return clients_; }
  UndoJournal& journal() { return journal_; }
  DeviceAddresses& addresses() { return addresses_; }
  const DeviceAddresses& addresses() const { return addresses_; }
  RigControl& rig() { return rig_; }
  const RigControl& rig() const { return rig_; }
  BenchState& bench() { return bench_; }
  const BenchState& bench() const { return bench_; }

 private:
  friend compat::DeviceNames;

  CaseContext& context_;
  RawFrames frames_;
  TcpClients clients_;
  UndoJournal journal_;
  DeviceAddresses addresses_;
  RigControl rig_;
  BenchState bench_;
};

}  // namespace mbconform

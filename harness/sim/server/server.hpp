#pragma once

#include "harness/link/transport.hpp"
#include "harness/sim/bench/busy_spells.hpp"
#include "harness/sim/bench/stale_values.hpp"
#include "harness/sim/server/diagnostics.hpp"
#include "harness/sim/server/fifo_queues.hpp"
#include "harness/sim/server/identification.hpp"
#include "harness/sim/server/memory.hpp"
#include "harness/sim/server/stray_writes.hpp"
#include "harness/sim/stored_state.hpp"

// The application layer that all ports of a simulated device share: request PDUs in, reply PDUs out.

namespace mbconform::sim {

class Behaviour;

struct Reply {
  /// Empty for silence.
  Bytes pdu;
  bool is_exception = false;
  /// The least time from the end of the request to the reply. Only a fault makes it more than zero.
  Duration delay{};
};

/// What an operator can change at the device itself.
struct FrontPanel {
  bool padlocked = false;
  bool local_mode = false;
  bool tripped = false;
};

class Server {
 public:
  /// `behaviour`, if any, outlives the server.
  Server(const Profile& profile, ActiveFault fault, Behaviour* behaviour = nullptr);
  Server(const Server&) = delete;
  Server& operator=(const Server&) = delete;

  /// `busy` outlives the server.
  void set_conditions(BusySpells& busy, Duration write_delay) {
    busy_ = &busy;
    stale_.set_delay(write_delay);
  }

  /// `pdu` has at least its function code. `now` is the end of the request.
  Reply serve(ByteView pdu, Addressing addressing, Instant now);
  /// Carries out a write without counting or answering it, as only faulty firmware does.
  void apply_if_write(ByteView pdu);
  /// These reach every unit of the device, apart from the one that the message is for.
  void note_error(LineError error);
  void note_foreign_message(const Server* recipient = nullptr) {
    if (recipient != this) diagnostics_.note_foreign_message();
    for (const auto& [offset, further] : further_) further->note_foreign_message(recipient);
  }

  /// `further` outlives this, the server of the device's first unit.
  void add_unit(unsigned offset, Server& further) { further_.emplace_back(offset, &further); }
  /// The server of a unit address, or null. The device's first is `installed`, unless it has moved.
  Server* unit_at(UnitId address, UnitId installed) {
    const std::optional<BusAddress> moved = moved_to();
    const UnitId first = moved ? moved->unit : installed;
    if (address == first) return this;
    for (const auto& [offset, further] : further_) {
      if (raw(address) == raw(first) + offset) return further;
    }
    return nullptr;
  }
  std::optional<BusAddress> moved_to() const {
    return behaviour_ != nullptr ? family_moved_to() : std::nullopt;
  }

  bool is_listen_only() const { return diagnostics_.is_listen_only(); }
  /// While it restarts or hangs, the device hears nothing on any port.
  bool is_deaf(Instant now) const { return now < deaf_until_; }
  void hang(Instant now) { deaf_until_ = now + hang_time; }
  void power_cycle(Instant now);

  FrontPanel& panel() { return panel_; }
  /// Of this unit alone.
  StoredState stored_state(Instant now);

 private:
  void advance_to(Instant now);
  std::optional<BusAddress> family_moved_to() const;
  Answer respond(const Request& request, Addressing addressing, Instant now);
  Answer execute(const Request& received);
  /// The answer, if the device lacks the function, the sub-function or the MEI type.
  std::optional<Answer> turn_away(const Request& request) const;
  Answer dispatch(const Request& request);
  Answer exception_status(const Request& request) const;
  Duration lateness(const Answer& answer, ActiveFault fault);
  void restart(Instant now);

  const Profile& profile_;
  ActiveFault fault_;
  Behaviour* behaviour_;
  Memory memory_;
  StrayWrites writes_{profile_, memory_};
  StaleValues stale_;
  /// Null without bench conditions.
  BusySpells* busy_ = nullptr;
  FifoQueues queues_;
  Diagnostics diagnostics_;
  DeviceIdentification identification_;
  FrontPanel panel_;
  std::vector<std::pair<unsigned, Server*>> further_;
  Instant deaf_until_ = Instant::min();
  unsigned replies_ = 0;
};

}  // namespace mbconform::sim

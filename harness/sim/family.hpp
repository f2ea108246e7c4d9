#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "harness/link/transport.hpp"
#include "harness/sim/server/request.hpp"
#include "harness/sim/simulated_device.hpp"

// What a device family implements to be simulated on top of the generic server.

namespace mbconform::sim {

class Counters;

/// What one request asks of one table.
struct TableRequest {
  Span span;
  Access access = Access::read;
  Function function{};
  Addressing addressing = Addressing::unicast;
};

/// All four tables of a device. The generic server still checks quantities, stores the scratch blocks, and
/// overrules `check` where a generic fault of addressing shows.
class Tables {
 public:
  virtual ~Tables() = default;

  /// Judges the addresses alone.
  virtual Refusal check(const TableRequest& request) const = 0;
  /// `values` comes with what the generic server would answer. Under a fault, the span may be any.
  virtual void read(Span span, Values& values) = 0;
  /// Comes once `check` has passed.
  virtual Refusal write(const TableRequest& request, const Values& values) = 0;
};

/// What the devices of one family do on top of the generic server, which keeps framing, quantities,
/// diagnostics and the faults of those.
class Behaviour {
 public:
  virtual ~Behaviour() = default;

  /// Comes before every request and every action; `now` never goes back.
  virtual void advance_to(Instant now) = 0;

  /// Lives as long as this does. Without it, the next three serve the registers and the generic server the
  /// bits.
  virtual Tables* tables() { return nullptr; }
  /// Holding and input registers. The quantity has been checked.
  virtual Refusal check_read(Span /*span*/) const { return ExceptionCode::illegal_address; }
  virtual Values read(Span span) const { return Values(span.count); }
  virtual Refusal write(WireAddress /*first*/, const Values& /*values*/) {
    return ExceptionCode::illegal_address;
  }

  /// The answer to a supported request that the family serves itself, whose length is its to check.
  virtual std::optional<Answer> serve(ByteView pdu) = 0;
  /// Whether a request beyond the specification's writes is carried out when it is broadcast.
  virtual bool takes_broadcast(ByteView pdu) const = 0;
  /// The least time that the reply to this request takes.
  virtual Duration delay(ByteView pdu) = 0;
  virtual Identification identification() const = 0;

  /// Comes before any request, perhaps more than once: where the device has been installed.
  virtual void install(const BusAddress& /*place*/) {}
  /// Comes before any request: the generic server's counters, for a family that shows them in registers.
  virtual void watch(const Counters& /*counters*/) {}
  /// Where the device listens, once a request has changed that. It is asked for each frame.
  virtual std::optional<BusAddress> moved_to() const { return std::nullopt; }
  /// What one of the profile's further units does; it lives as long as this does. Null leaves the generic
  /// server.
  virtual Behaviour* further_unit(std::string_view /*name*/) { return nullptr; }

  /// "power-cycle", or one of Family::actions.
  virtual void perform(std::string_view action) = 0;

  /// Comes before any request, with one of Family::conditions.
  virtual void start_with(std::string_view /*condition*/) {}

  /// Comes after `advance_to(now)`. It may leave out scratch items, and each further unit gives its own.
  virtual StoredState stored_state(Instant /*now*/) const { return {}; }
};

/// Simulates the profiles whose Profile::family is its name.
struct Family {
  std::string_view name;
  std::vector<FaultInfo> (*faults)(const Profile&);
  std::vector<ReadingInfo> (*readings)(const Profile&);
  /// Beyond "power-cycle".
  std::vector<std::string> actions;
  /// The fault is empty or one of `faults`, and each reading one of `readings`. The profile outlives the
  /// result.
  std::unique_ptr<Behaviour> (*make)(const Profile&, std::string_view fault,
                                     const std::vector<std::string>& readings);
  /// Which of "locked", "local", "tripped", "open", "closed" and "missing-module=NAME" its devices can start
  /// with. It may be null.
  std::vector<std::string> (*conditions)(const Profile&) = nullptr;
};

}  // namespace mbconform::sim

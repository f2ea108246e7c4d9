#pragma once

#include "harness/modbus/reach.hpp"
#include "harness/profile/profile.hpp"

// Works out what outgoing bytes would do if the firmware obeyed them, rightly or wrongly.

namespace mbconform {

struct Classification {
  Effect effects = Effect::read;
  /// How many times they could move a breaker.
  unsigned operations = 0;
  std::vector<Span> written;
  std::vector<RecordSpan> records_written;
  bool enters_listen_only = false;
  /// The request is malformed, so all this is the worst of several ways to understand it.
  bool is_guess = false;
  /// Why no permission covers them, if none does.
  std::string forbidden;
  /// They would change a device that had the unused address.
  bool changes_unused_unit = false;
};

/// The unit addresses that a run may use, beside broadcast and the reserved ones.
struct Units {
  UnitId own{1};
  UnitId unused{247};
};

Classification classify(const Profile& profile, ByteView pdu);
/// Classifies the bytes as one frame whatever their CRC or length field, and each frame found within them.
Classification classify(const Profile& profile, Framing framing, Units units, ByteView bytes);

/// Whether a write to this unit may reach every device: on TCP, a gateway takes unit 0 for a broadcast.
bool is_broadcast(const Profile& profile, Framing framing, UnitId unit);

/// The commands with this code, of every module at every unit.
std::vector<const Command*> commands_with(const Profile& profile, std::uint16_t code);

}  // namespace mbconform

#pragma once

#include "harness/modbus/reach.hpp"
#include "harness/profile/profile.hpp"

namespace mbconform {

/// What outgoing bytes would do if the firmware obeyed them, rightly or wrongly.
struct Classification {
  Effect effects = Effect::read;
  /// How many times they could move a breaker.
  unsigned operations = 0;
  std::vector<Span> written;
  std::vector<RecordSpan> records_written;
  bool enters_listen_only = false;
  /// The request is malformed, so all this is the worst of several readings.
  bool is_guess = false;
  /// Why no permission covers them, if none does.
  std::string forbidden;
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

inline constexpr std::uint8_t mask_byte = '*';
/// A request frame as it may be shown: with mask_byte in place of a password, and of the CRC over it.
Bytes masked(const Profile& profile, Framing framing, ByteView frame);

/// Stands between a case and the link.
class Gate {
 public:
  /// `operations` is how many breaker operations the case may still make, and `counted` gets each one added.
  Gate(Effect declared, Effect granted, unsigned operations, unsigned& counted)
      : declared_(declared), granted_(granted), operations_(operations), counted_(counted) {}

  /// Ends the case unless it may do this: with an error, or a skip where only a guess exceeds the case.
  /// `what` names it in the message.
  void admit(const Classification& action, const std::string& what);

  bool is_granted(Effect effects) const { return includes(granted_, effects); }
  unsigned operations_left() const { return operations_; }

 private:
  Effect declared_;
  Effect granted_;
  unsigned operations_;
  unsigned& counted_;
};

}  // namespace mbconform

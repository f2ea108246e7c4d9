#include "harness/sim/rtu/frame.hpp"

#include "harness/modbus/crc.hpp"
#include "harness/sim/server/request_shape.hpp"

namespace mbconform::sim {
namespace {

bool passes_crc_check(const SerialFrame& frame, ActiveFault fault) {
  const std::uint16_t crc = frame.expected_crc();
  const std::uint8_t first = frame.bytes()[frame.bytes().size() - 2];
  const std::uint8_t second = frame.bytes().back();
  if (fault.is("rtu-crc-unchecked")) return true;
  if (fault.is("rtu-swapped-crc-accepted") && first == high_byte(crc) && second == low_byte(crc)) return true;
  return (first == low_byte(crc) || fault.is("rtu-crc-high-byte-only")) &&
         (second == high_byte(crc) || fault.is("rtu-crc-low-byte-only"));
}

}  // namespace

std::optional<Damage> find_damage(const SerialFrame& frame, UnitId unit, std::size_t longest,
                                  ActiveFault fault) {
  const std::size_t size = frame.bytes().size();
  const std::size_t buffer = fault.is("rtu-buffer-too-small") ? longest - 1 : longest;
  if (size > buffer && !fault.is("rtu-overlong-served")) return Damage::overlong;
  if (size < min_frame_size) return size == 1 ? Damage::stray_byte : Damage::runt;
  if (frame.is_spoiled()) return Damage::noise;
  if (passes_crc_check(frame, fault)) return {};

  if (frame.address() != unit || !every_function.contains(Function{frame.pdu()[0]})) return Damage::noise;
  return frame.pdu().size() < implied_length(frame.pdu()) ? Damage::truncated : Damage::bad_crc;
}

std::optional<Bytes> salvage(const SerialFrame& frame, UnitId unit, ActiveFault fault) {
  if (fault.is("rtu-overlong-start-served") && frame.bytes().size() > max_frame_size) {
    return with_crc(slice(frame.bytes(), 0, 1 + implied_length(frame.pdu()).value_or(5)));
  }
  const bool skips_head = fault.is("rtu-leading-noise-accepted");
  if (!skips_head && !fault.is("rtu-trailing-noise-accepted")) return {};
  const ByteView bytes = frame.bytes();
  for (std::size_t size = min_frame_size; size < bytes.size() && size <= max_frame_size; ++size) {
    const ByteView part = skips_head ? bytes.last(size) : bytes.first(size);
    if (UnitId{part[0]} == unit && has_valid_crc(part)) return Bytes(part.begin(), part.end());
  }
  return {};
}

bool looks_like_request(ByteView pdu) {
  return pdu[0] < exception_flag && implied_length(pdu).value_or(pdu.size()) == pdu.size();
}

}  // namespace mbconform::sim

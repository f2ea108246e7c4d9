#pragma once

#include "harness/api/device.hpp"

// Builds frames that a device must ignore or refuse, for the cases on framing and on counters.

namespace mbconform::common {

Requirement bad_crc_rule();
Requirement length_delimits_rule();

/// A harmless request that any device should refuse: a read of an unmapped address, or of no items.
Bytes refused_read(const Device& device);
/// A probe's frame to the device.
Bytes good_frame(Device& device);
/// Whether no block has a read-effect.
bool reads_are_harmless(const Profile& profile);
/// An address and a function code alone.
Bytes runt_frame(Device& device);
/// `frame` with one bit of its CRC's low byte flipped.
Bytes with_bad_crc(const Bytes& frame);
/// Bytes that hold no unicast or broadcast address at any place, so that no device can take them for a
/// request.
Bytes noise(Device& device, std::size_t size);
/// A read with a good CRC that is 300 bytes long.
Bytes overlong_frame(Device& device);

/// Long enough for a reply that should not come, and for the device to carry a broadcast out.
Duration broadcast_wait(const Device& device);
/// Sends a frame and leaves the line quiet for `wait`. Whether it is answered is checked by another case.
void disturb(Device& device, const Bytes& frame, Duration wait);
/// Sends a frame that gets no reply, and proves the silence with a request whose reply would look different.
void expect_ignored(Device& device, const Message& message);
/// As expect_ignored, for a frame to the unused address: a failure says that another device may have
/// answered.
void expect_ignored_elsewhere(Device& device, ByteView pdu);

}  // namespace mbconform::common

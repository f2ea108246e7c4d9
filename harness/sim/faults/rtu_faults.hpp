#pragma once

#include "harness/sim/faults/conditions.hpp"

// The table of generic faults that show only on a serial line.

namespace mbconform::sim {

// clang-format off
inline constexpr Fault rtu_faults[] = {
    {"rtu-crc-unchecked", "Never checks the CRC"},
    {"rtu-crc-low-byte-only", "Checks only the low byte of the CRC"},
    {"rtu-crc-high-byte-only", "Checks only the high byte of the CRC"},
    {"rtu-swapped-crc-accepted", "Accepts the CRC in either byte order"},
    {"rtu-bad-crc-answered", "Answers a frame with a bad CRC with an exception"},
    {"rtu-bad-crc-write-applied", "Silently carries out a write with a bad CRC",
     whole_device, when::any_write_round_trips},
    {"rtu-bare-error-sent",
     "Answers a bad CRC, a too short frame or a broadcast read with an error that has no address or CRC"},
    {"rtu-runt-answered", "Answers a frame of fewer than four bytes with an exception"},
    {"rtu-truncated-answered", "Answers an incomplete request with an exception"},
    {"rtu-noise-answered", "Answers noise with an exception"},
    {"rtu-leading-noise-accepted", "Accepts a request that follows noise in the same frame"},
    {"rtu-trailing-noise-accepted", "Accepts a request that is followed by noise in the same frame"},
    {"rtu-buffer-too-small", "Drops a frame of 256 bytes", whole_device, when::largest_pdu_is_valid},
    {"rtu-overlong-served", "Serves a frame of more than 256 bytes"},
    {"rtu-overlong-start-served", "Serves the request at the start of a frame that overran its buffer"},
    {"rtu-other-unit-answered", "Answers requests for other units"},
    {"rtu-other-unit-write-applied", "Silently carries out a write for another unit",
     whole_device, when::any_write_round_trips},
    {"rtu-reserved-address-answered", "Answers addresses 248 to 255"},
    {"rtu-broadcast-write-answered", "Answers a broadcast write", broadcast_functions},
    {"rtu-broadcast-write-ignored", "Does not carry out a broadcast write",
     broadcast_functions, when::round_trips},
    {"rtu-broadcast-read-answered", "Answers a broadcast read", {1, 2, 3, 4}},
    {"rtu-broadcast-exception-sent", "Answers a faulty broadcast with an exception",
     whole_device, when::broadcast_is_usable},
    {"rtu-lost-after-bad-crc", "Loses the request after one with a bad CRC"},
    {"rtu-lost-after-overlong", "Loses the request after a frame of more than 256 bytes"},
    {"rtu-lost-after-noise", "Loses the request after a burst of noise"},
    {"rtu-lost-after-stray-byte", "Loses the request after a single byte of noise, however long the pause is"},
    {"rtu-lost-after-truncated", "Loses the request after an incomplete one"},
    {"rtu-lost-after-other-request",
     "Mistakes a request for another unit's reply, if it comes within 400 ms of a request to that unit"},
    {"rtu-lost-after-other-reply", "Loses a request within 400 ms of another unit's reply"},
    {"rtu-stalls-after-other-unit", "Is delayed by half a second or more after traffic for another unit",
     whole_device, when::response_time_is_stated},
    {"rtu-hangs-on-collision", "Hangs for seconds if a character arrives while it sends"},
    {"rtu-reply-address-wrong", "Puts another address in its reply"},
    {"rtu-reply-crc-wrong", "Sends a wrong CRC"},
    {"rtu-reply-crc-swapped", "Sends the CRC high byte first"},
    {"rtu-reply-crc-missing", "Sends no CRC"},
    {"rtu-reply-last-byte-lost", "Releases its driver before the last byte of the CRC"},
    {"rtu-reply-first-byte-lost", "Loses the first byte of one reply out of 15"},
    {"rtu-reply-extra-byte", "Sends a byte after the CRC"},
    {"rtu-reply-wrapped-in-zeros", "Sends a zero byte before and after each reply"},
    {"rtu-reply-sent-twice", "Sends each reply twice"},
    {"rtu-speaks-unasked", "Sends a byte without a request, 300 ms after its last reply"},
    {"rtu-reply-too-early", "Replies before t3.5 has passed"},
    {"rtu-reply-gap", "Pauses for more than t1.5 within a reply"},
    {"rtu-reply-breaks-off", "Pauses for 150 ms within a reply"},
    {"rtu-driver-held", "Keeps driving the line for three times t3.5 after a reply"},
    {"rtu-t15-too-short", "Drops a request with a gap of over half of t1.5",
     whole_device, when::half_t15_is_out_of_tolerance},
    {"rtu-t15-unenforced", "Accepts gaps of up to t3.5 within a request"},
    {"rtu-pieces-joined", "Joins the pieces of a request across silences of up to 500 ms"},
    {"rtu-fixed-timers-too-short", "Keeps scaling t1.5 and t3.5 with the baud rate above 19200"},
    {"rtu-deaf-after-reply", "Receives nothing for three times t3.5 after a reply"},
    {"rtu-deaf-after-broadcast", "Receives nothing for three times the turnaround delay after a broadcast",
     whole_device, when::broadcast_is_usable},
};
// clang-format on

}  // namespace mbconform::sim

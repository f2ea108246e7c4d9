#pragma once

#include "harness/sim/faults/conditions.hpp"

// The table of generic faults that show only on Modbus TCP.

namespace mbconform::sim {

// clang-format off
inline constexpr Fault tcp_faults[] = {
    {"tcp-transaction-id-lost", "Puts transaction id 0 in every reply"},
    {"tcp-transaction-id-swapped", "Swaps the bytes of the transaction id"},
    {"tcp-transaction-id-truncated", "Copies only the low byte of the transaction id"},
    {"tcp-protocol-id-unchecked", "Serves a request with a protocol id other than 0"},
    {"tcp-reply-protocol-id-wrong", "Puts protocol id 1 in its replies"},
    {"tcp-dead-after-foreign-protocol", "Keeps a connection open, but stops answering on it, after a protocol id other than 0"},
    {"tcp-unit-id-not-copied", "Puts its own unit id in every reply"},
    {"tcp-unit-255-ignored", "Does not answer unit 255", whole_device, when::tcp_is_direct},
    {"tcp-unit-0-ignored", "Does not answer unit 0", whole_device, when::tcp_is_direct},
    {"tcp-reply-length-high", "States a length that is one too high"},
    {"tcp-reply-length-low", "States a length that is one too low"},
    {"tcp-length-ignored", "Finds the end of a request from its function code instead of the length field"},
    {"tcp-length-0-answered", "Answers a length of 0 with an exception that has no code"},
    {"tcp-length-1-answered", "Answers a request without a PDU with an exception that has no code"},
    {"tcp-huge-length-hangs", "Stops serving every client for seconds after an impossible length"},
    {"tcp-largest-request-dropped", "Drops a request of 260 bytes", whole_device, when::largest_pdu_is_valid},
    {"tcp-oversize-write-dropped", "Drops a write with one register too many instead of refusing it",
     whole_device, when::write_can_be_oversize},
    {"tcp-split-header-fails", "Loses a request that is split within its header"},
    {"tcp-split-pdu-fails", "Loses a request that is split after its header"},
    {"tcp-later-requests-lost", "Serves only the first request in a segment"},
    {"tcp-no-request-queue", "Takes 80 ms to reply, and loses requests that arrive meanwhile"},
    {"tcp-exception-closes", "Closes the connection instead of sending an exception",
     every_function, when::length_is_fixed},
    {"tcp-closes-after-reply", "Closes the connection after every reply"},
    {"tcp-slow-after-reply", "Drops a request that comes within 100 ms of the last reply"},
    {"tcp-slots-leak", "Counts a closed connection as open for seconds, and so refuses new clients"},
    {"tcp-leftover-poisons-next", "Puts the incomplete request of a closed connection in front of the next connection's data"},
    {"tcp-reply-to-newest", "Sends every reply on the newest connection",
     whole_device, when::second_client_is_taken},
    {"tcp-replies-lag", "With two clients, holds each reply until the next request",
     whole_device, when::second_client_is_taken},
    {"tcp-shared-buffer", "Has one receive buffer for all connections", whole_device, when::two_clients_fit},
    {"tcp-half-request-blocks", "Serves no other client while one has sent half a request",
     whole_device, when::two_clients_fit},
    {"tcp-fewer-connections", "Serves one client fewer than it claims", whole_device, when::two_clients_fit},
    {"tcp-excess-client-hangs", "Accepts one client more than its limit, and neither serves nor disconnects it for seconds",
     whole_device, when::connections_are_stated},
    {"tcp-excess-client-refused", "Refuses one client more than its limit, instead of closing the connection that was idle longest",
     whole_device, when::connections_are_stated},
};
// clang-format on

}  // namespace mbconform::sim

#pragma once

#include "harness/sim/faults/conditions.hpp"

// The table of generic faults of file records and FIFO queues.

namespace mbconform::sim {

// clang-format off
inline constexpr Fault record_faults[] = {
    {"file-reference-type-unchecked", "Accepts any reference type", {20, 21}},
    {"file-broken-group-ignored", "Skips a group that is cut short instead of refusing the request", {20, 21}},
    {"file-zero-accepted", "Serves file 0", {20, 21}},
    {"file-unknown-accepted", "Serves a file that it does not have", {20, 21}, when::unmapped_is_refused},
    {"file-record-past-end-accepted", "Accepts a first record past the end of a short file",
     {20, 21}, when::all<when::unmapped_is_refused, when::file_is_short>},
    {"file-record-over-9999-accepted", "Accepts a record number over 9999", {20, 21}},
    {"file-span-past-end-accepted", "Checks the first record of a group but not its length",
     {20, 21}, when::unmapped_is_refused},
    {"file-last-record-refused", "Refuses the last record of a file", {20, 21}},
    {"file-later-groups-ignored", "Serves only the first group of a request",
     {20, 21}, when::several_round_trip},
    {"file-most-groups-refused", "Refuses a request with as many groups as fit",
     {20, 21}, when::file_is_long},
    {"file-longest-group-refused", "Refuses a group with as many records as fit",
     {20, 21}, when::file_is_long},
    {"file-oversized-reply-sent", "Serves a read whose reply is longer than a PDU", {20}, when::file_is_long},
    {"fifo-cleared-by-read", "Empties a queue when it is read", {24}, when::queue_is_readable},
    {"fifo-empty-refused", "Refuses to read an empty queue", {24}, when::queue_is_empty},
    {"fifo-full-refused", "Refuses to read a queue of 31 entries", {24}, when::queue_is_full},
    {"fifo-overfull-served", "Returns a queue of more than 31 entries", {24}, when::queue_is_overfull},
    {"fifo-unknown-accepted", "Returns an empty queue for a pointer that it does not have",
     {24}, when::unmapped_is_refused},
};
// clang-format on

}  // namespace mbconform::sim

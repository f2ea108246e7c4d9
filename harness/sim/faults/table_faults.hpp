#pragma once

#include "harness/sim/faults/conditions.hpp"

// The table of generic faults in checking addresses, and in reading and writing items.

namespace mbconform::sim {

// clang-format off
inline constexpr Fault table_faults[] = {
    {"address-wrong-code", "Refuses a bad address with exception 03",
     {1, 2, 3, 4, 5, 6, 15, 16, 20, 21, 22, 23, 24, 43}, when::address_can_be_refused},
    {"first-address-refused", "Refuses the first address of a range of mapped addresses",
     table_functions, when::run_starts_usable},
    {"last-address-refused", "Refuses the last address of a range of mapped addresses",
     table_functions, when::run_ends_usable},
    {"top-address-refused", "Cannot reach address 0xFFFF", table_functions, when::top_address_is_usable},
    {"address-before-start-accepted", "Accepts the address before a range of mapped addresses",
     table_functions, when::gap_precedes_a_block},
    {"address-past-end-accepted", "Accepts the address after a range of mapped addresses",
     table_functions, when::gap_follows_a_block},
    {"only-start-address-checked", "Checks only the first address of an address range",
     quantity_functions, when::span_can_end_refused},
    {"only-end-address-checked", "Checks only the last address of an address range",
     quantity_functions, when::span_can_start_refused},
    {"span-across-blocks-refused", "Refuses an address range that covers two adjacent blocks",
     quantity_functions, when::blocks_adjoin},
    {"address-overflow-accepted", "Lets an address range run past 0xFFFF and wrap to 0",
     quantity_functions, when::top_address_is_specified},
    {"address-high-bits-ignored", "Maps an unmapped address to a lower one by dropping its high bits",
     table_functions, when::alias_is_unmapped},
    {"read-only-written", "Accepts a write to a read-only block",
     {5, 6, 15, 16, 22, 23}, when::read_only_is_refused},
    {"read-only-wrong-code", "Refuses a write to a read-only block with a different exception code than the profile states",
     {5, 6, 15, 16, 22, 23}, when::read_only_is_refused},
    {"partial-group-written", "Accepts a write to part of a value that spans several items",
     {5, 6, 15, 16, 22, 23}, when::writes_are_grouped},
    {"long-write-applied", "Refuses a write with extra bytes, but stores it",
     write_functions, when::round_trips},
    {"refused-write-applied", "Refuses a write, but stores the part of it whose addresses exist",
     write_functions, when::refusal_can_be_checked},
    {"read-bytes-swapped", "Returns registers low byte first", {3, 20, 23}, when::round_trips},
    {"read-bits-reversed", "Puts the first bit of a reply into the highest bit of its byte",
     {1, 2}, when::contents_vary},
    {"read-padding-set", "Fills the unused bits of a reply with ones", {1, 2}},
    {"read-starts-late", "Starts a read of several items one address too high",
     {1, 2, 3, 4}, when::contents_vary},
    {"write-bytes-swapped", "Stores registers low byte first", {6, 16, 21, 22, 23}, when::round_trips},
    {"write-bits-reversed", "Takes the first coil of a request from the highest bit of its byte",
     {15}, when::round_trips},
    {"write-padding-stored", "Writes the unused bits of a request to the coils that follow",
     {15}, when::several_round_trip},
    {"write-not-stored", "Acknowledges a write without storing it", write_functions, when::round_trips},
    {"write-spills-forward", "Also writes the last value to the next item",
     write_functions, when::several_round_trip},
    {"write-spills-back", "Also writes the first value to the previous item",
     write_functions, when::several_round_trip},
    {"write-off-by-one", "Stores a write one address too high", write_functions, when::round_trips},
    {"write-ffff-lost", "Does not store the value 0xFFFF", {6, 16, 21, 22, 23}, when::round_trips},
    {"write-top-bit-lost", "Stores only 15 bits of a register", {6, 16, 21, 22, 23}, when::round_trips},
    {"coils-aliased", "Ignores bit 6 of a coil's offset in its block, so that two coils share one memory location",
     whole_device, when::over_64_coils_round_trip},
    {"registers-aliased",
     "Ignores bit 6 of a register's offset in its block, so that two registers share one memory location",
     whole_device, when::over_64_registers_round_trip},
    {"mask-plain-or", "Applies the OR mask also to the bits that the AND mask keeps",
     {22}, when::round_trips},
    {"read-before-write", "Reads before it writes", {23}},
};
// clang-format on

}  // namespace mbconform::sim

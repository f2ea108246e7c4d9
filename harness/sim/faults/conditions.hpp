#pragma once

#include "harness/sim/faults/fault.hpp"

// The conditions that a profile must meet for a generic fault to be visible. They assume a client that writes
// only to scratch items, or to items where the profile promises a refusal.

namespace mbconform::sim::when {

template <Condition... conditions>
bool all(const Profile& profile, Function function) {
  return (conditions(profile, function) && ...);
}

/// The function is supported, and some request for it succeeds.
bool usable(const Profile& profile, Function function);

template <std::uint8_t code>
bool supports(const Profile& profile, Function /*function*/) {
  return profile.supports(Function{code});
}

bool has_diagnostic(const Profile& profile, Diagnostic sub_function);
template <std::uint16_t... codes>
bool diagnostics(const Profile& profile, Function /*function*/) {
  return (has_diagnostic(profile, Diagnostic{codes}) && ...);
}

// Requests
bool function_is_absent(const Profile& profile, Function function);
bool exception_code_is_absent(const Profile& profile, Function function);
bool length_is_fixed(const Profile& profile, Function function);
bool limit_fits(const Profile& profile, Function function);
bool more_than_limit_fits(const Profile& profile, Function function);
bool quantity_can_be_huge(const Profile& profile, Function function);
bool largest_pdu_is_valid(const Profile& profile, Function function);
bool write_can_be_oversize(const Profile& profile, Function function);

// Addresses
bool unmapped_is_refused(const Profile& profile, Function function);
bool address_can_be_refused(const Profile& profile, Function function);
bool gap_follows_a_block(const Profile& profile, Function function);
bool gap_precedes_a_block(const Profile& profile, Function function);
bool run_starts_usable(const Profile& profile, Function function);
bool run_ends_usable(const Profile& profile, Function function);
bool span_can_end_refused(const Profile& profile, Function function);
bool span_can_start_refused(const Profile& profile, Function function);
bool blocks_adjoin(const Profile& profile, Function function);
bool top_address_is_usable(const Profile& profile, Function function);
bool top_address_is_specified(const Profile& profile, Function function);
bool alias_is_unmapped(const Profile& profile, Function function);
bool read_only_is_refused(const Profile& profile, Function function);
bool writes_are_grouped(const Profile& profile, Function function);

// Contents
/// Scratch items of the function's table or files can be written and read back.
bool round_trips(const Profile& profile, Function function);
bool several_round_trip(const Profile& profile, Function function);
bool any_write_round_trips(const Profile& profile, Function function);
bool contents_vary(const Profile& profile, Function function);
bool refusal_can_be_checked(const Profile& profile, Function function);
bool over_64_coils_round_trip(const Profile& profile, Function function);
bool over_64_registers_round_trip(const Profile& profile, Function function);
bool registers_round_trip(const Profile& profile, Function function);
bool scratch_round_trips(const Profile& profile, Function function);
bool coils_and_registers_round_trip(const Profile& profile, Function function);
bool far_registers_round_trip(const Profile& profile, Function function);
bool late_write_can_land(const Profile& profile, Function function);

// Files and queues
bool file_is_long(const Profile& profile, Function function);
bool file_is_short(const Profile& profile, Function function);
bool queue_is_empty(const Profile& profile, Function function);
bool queue_is_readable(const Profile& profile, Function function);
bool queue_is_full(const Profile& profile, Function function);
bool queue_is_overfull(const Profile& profile, Function function);

// Identification; each implies function 43
bool object_is_stated(const Profile& profile, Function function);
bool level_is_stated(const Profile& profile, Function function);
bool level_is_below_extended(const Profile& profile, Function function);
bool level_exceeds_basic_stream(const Profile& profile, Function function);
bool objects_exceed_basic(const Profile& profile, Function function);
bool regular_object_exists(const Profile& profile, Function function);
bool objects_are_individual(const Profile& profile, Function function);
bool stream_takes_two_replies(const Profile& profile, Function function);
bool stream_leaves_room(const Profile& profile, Function function);

// Links
bool response_time_is_stated(const Profile& profile, Function function);
bool half_t15_is_out_of_tolerance(const Profile& profile, Function function);
bool broadcast_is_usable(const Profile& profile, Function function);
bool tcp_is_direct(const Profile& profile, Function function);
bool connections_are_stated(const Profile& profile, Function function);
bool second_client_is_taken(const Profile& profile, Function function);
bool two_clients_fit(const Profile& profile, Function function);

}  // namespace mbconform::sim::when

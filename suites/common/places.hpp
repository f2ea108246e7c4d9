#pragma once

#include "harness/api/modbus.hpp"
#include "harness/api/profile.hpp"

// Finds the addresses of a profile that a case can safely read and write.

namespace mbconform::common {

/// Runs of adjacent blocks that can be read without side effects.
std::vector<Span> readable_areas(const Profile& profile, Table table);
/// Runs of adjacent scratch blocks; none if the device cannot read them back.
std::vector<Span> scratch_areas(const Profile& profile, Table table);
/// The longest scratch block that takes reads and writes of single items.
std::optional<Span> longest_scratch_block(const Profile& profile, Table table);
std::optional<Span> longest(const std::vector<Span>& spans);
/// The longest scratch file that the device can read back.
const RecordFile* scratch_file(const Profile& profile);

/// Whether the profile promises exception 02 for this address.
bool is_refused(const Profile& profile, Table table, WireAddress address);
std::optional<WireAddress> first_refused_address(const Profile& profile, Table table);
/// Whether every item that the request might touch exists and allows that.
bool is_within_map(const Profile& profile, ByteView pdu);
/// Whether the request reads part of a read-group, which the device may refuse for that alone.
bool splits_read_group(const Profile& profile, ByteView pdu);
/// Whether a broadcast of this function's plain_request is promised to be carried out.
bool takes_broadcast_of(const Profile& profile, Function function);
/// Whether the request, even wrongly obeyed, would change only scratch items and trigger nothing by reading.
bool is_harmless(const Profile& profile, ByteView pdu);

/// The table that a data function works on.
std::optional<Table> table_of(Function function);
inline constexpr Function table_writers[] = {Function::write_coil,          Function::write_register,
                                             Function::write_coils,         Function::write_registers,
                                             Function::mask_write_register, Function::read_write_registers};

/// A valid request of a public function that changes nothing but scratch items, if the profile has room for
/// one.
std::optional<Bytes> plain_request(const Profile& profile, Function function);
/// One for each supported function that writes, or for each that does not.
std::vector<Bytes> plain_requests(const Profile& profile, bool writes);
/// A harmless request that fills the longest frame, or all but a byte, and that a device must answer in some
/// way, if the profile allows one.
std::optional<Bytes> largest_request(const Profile& profile);
bool is_write(Function function);
/// The specification gives these to serial lines, so a Modbus TCP server may refuse them.
bool is_serial_only(Function function);

inline constexpr const char* no_scratch =
    "the profile has no scratch block (one that is safe to overwrite) for this function";
inline constexpr const char* no_broadcast =
    "the profile has no scratch item that can be written by broadcast";
inline constexpr const char* no_largest_request =
    "no supported function has a request of the largest size that is safe to send";
inline constexpr const char* not_harmless =
    "the request is not safe to send: it could affect addresses that are neither scratch nor known to be "
    "unmapped";

}  // namespace mbconform::common

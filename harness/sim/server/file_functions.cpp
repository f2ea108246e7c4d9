#include "harness/sim/server/file_functions.hpp"

#include <algorithm>

#include "harness/sim/server/address_map.hpp"
#include "harness/sim/server/packing.hpp"
#include "harness/sim/server/request_shape.hpp"

namespace mbconform::sim {
namespace {

constexpr std::uint8_t file_reference_type = 6;

struct Group {
  std::uint8_t reference_type = 0;
  RecordSpan span;
  /// The values to write.
  ByteView data;
};

/// Empty if the groups do not fill the request exactly, or one has no records.
std::vector<Group> parse_groups(const Request& request, Access access) {
  std::vector<Group> groups;
  for (ByteView rest = request.pdu.subspan(2); !rest.empty();) {
    const bool has_header = rest.size() >= record_group_header;
    const RecordSpan span =
        has_header ? RecordSpan{word_at(rest, 1), word_at(rest, 3), word_at(rest, 5)} : RecordSpan{};
    const std::size_t data_size = access == Access::write ? span.count * 2 : 0;
    if (span.count == 0 || rest.size() < record_group_header + data_size) {
      if (!request.fault.is("file-broken-group-ignored")) groups.clear();
      break;
    }
    groups.push_back({rest[0], span, rest.subspan(record_group_header, data_size)});
    rest = rest.subspan(record_group_header + data_size);
  }
  return groups;
}

bool is_wrongly_too_large(const std::vector<Group>& groups, Access access, ActiveFault fault) {
  // What fits a byte count of 0xF5. Function 21 may have 0xFB by its table, but need not by Figure 25.
  const std::size_t most_groups = access == Access::read ? 35 : 27;
  const unsigned most_records = access == Access::read ? 121 : 119;
  if (fault.is("file-most-groups-refused")) return groups.size() >= most_groups;
  return fault.is("file-longest-group-refused") &&
         std::ranges::any_of(groups, [&](const Group& group) { return group.span.count >= most_records; });
}

bool lies_within(RecordSpan span, unsigned records, ActiveFault fault) {
  if (span.first >= max_file_records) return fault.is("file-record-over-9999-accepted");
  if (span.first >= records) return fault.is("file-record-past-end-accepted");
  if (fault.is("file-last-record-refused")) --records;
  return span.first + span.count <= records || fault.is("file-span-past-end-accepted");
}

Refusal check_group(const Group& group, Access access, const Profile& profile, ActiveFault fault) {
  if (group.reference_type != file_reference_type && !fault.is("file-reference-type-unchecked")) {
    return ExceptionCode::illegal_address;
  }
  const RecordFile* file = profile.file(group.span.file);
  if (file == nullptr) {
    const bool is_served =
        group.span.file == 0 ? fault.is("file-zero-accepted") : fault.is("file-unknown-accepted");
    return is_served ? Refusal{} : ExceptionCode::illegal_address;
  }
  if (!lies_within(group.span, file->records, fault)) return ExceptionCode::illegal_address;
  if (access == Access::write && !file->writable) {
    return profile.read_only_exception.value_or(ExceptionCode::illegal_address);
  }
  return {};
}

Refusal check_groups(const std::vector<Group>& groups, Access access, const Profile& profile,
                     ActiveFault fault) {
  if ((groups.empty() && !fault.is("file-broken-group-ignored")) ||
      is_wrongly_too_large(groups, access, fault))
    return ExceptionCode::illegal_value;
  for (const Group& group : groups) {
    if (const Refusal refusal = check_group(group, access, profile, fault)) return refusal;
  }
  return {};
}

}  // namespace

Answer read_file_records(const Request& request, const Profile& profile, Memory& memory) {
  const ActiveFault fault = request.fault;
  const std::vector<Group> groups = parse_groups(request, Access::read);
  std::size_t reply_size = 2;
  for (const Group& group : groups) reply_size += 2 + group.span.count * 2;
  if (reply_size > max_pdu_size && !fault.is("file-oversized-reply-sent"))
    return ExceptionCode::illegal_value;
  if (const Refusal refusal = check_groups(groups, Access::read, profile, fault)) return *refusal;

  Bytes data;
  for (const Group& group : groups) {
    data.push_back(low_byte(1 + group.span.count * 2));
    data.push_back(file_reference_type);
    append(data, pack_registers(memory.read(group.span, fault)));
    if (fault.is("file-later-groups-ignored")) break;
  }
  return counted_reply(request.function(), data);
}

Answer write_file_records(const Request& request, const Profile& profile, Memory& memory) {
  const ActiveFault fault = request.fault;
  const std::vector<Group> groups = parse_groups(request, Access::write);
  const Refusal refusal = check_groups(groups, Access::write, profile, fault);
  if (refusal && !fault.is("refused-write-applied")) return *refusal;

  for (const Group& group : groups) {
    memory.write(group.span, unpack_registers(group.data), fault);
    if (fault.is("file-later-groups-ignored")) break;
  }
  if (refusal) return *refusal;
  return request.echo();
}

}  // namespace mbconform::sim

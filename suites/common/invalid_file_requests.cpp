#include "suites/common/invalid_requests.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {

std::vector<InvalidRequests> invalid_file_requests(const Profile& profile, Function function,
                                                   std::uint16_t fill) {
  using enum ExceptionCode;
  const bool writes = function == Function::write_file_record;
  if (!writes && function != Function::read_file_record) return {};
  const bool has_no_target = writes && scratch_file(profile) == nullptr;

  const std::string label = label_of(function);
  const std::uint16_t number = has_no_target           ? 0
                               : writes                ? scratch_file(profile)->number
                               : profile.files.empty() ? 1
                                                       : profile.files.front().number;
  const auto request = [&](unsigned file, unsigned first, unsigned count) {
    if (writes) return request::write_records({{low_word(file), low_word(first), Values(count, fill)}});
    return request::read_records({{low_word(file), low_word(first), count}});
  };
  const auto with_data = [&](const Bytes& data) {
    return joined(Bytes{raw(function), low_byte(data.size())}, data);
  };
  const auto with_byte = [](Bytes pdu, std::size_t index, std::size_t value) {
    pdu.at(index) = low_byte(value);
    return pdu;
  };
  const Bytes valid = request(number, 0, 1);
  const Requirement place =
      application_rule(section_of(function), Level::must, label + "-reference",
                       fmt::format("Function {} refuses an invalid reference type, file number, record "
                                   "number or record length with exception 02",
                                   raw(function)));
  const Requirement length =
      application_rule(section_of(function), Level::must, label + "-byte-count",
                       fmt::format("Function {} refuses a byte count with exception 03 if it is out of range "
                                   "or does not match a whole number of groups",
                                   raw(function)));

  std::vector<InvalidRequests> list{
      {label + "-reference-type", place, {with_byte(valid, 2, 5), with_byte(valid, 2, 7)}, {illegal_address}},
      {label + "-file-zero", place, {request(0, 0, 1)}, {illegal_address}},
      {label + "-record-10000",
       place,
       {request(number, 10000, 1), request(number, 0xFFFF, 1)},
       {illegal_address}},
      {label + "-byte-count-low", length, {with_data({}), with_data(slice(valid, 2, 6))}, {illegal_value}},
      // The spare byte can also be read as the start of a second group that is bad.
      {label + "-broken-group",
       length,
       {with_data(joined(slice(valid, 2), Bytes{record_reference_type}))},
       {illegal_value, illegal_address}},
      {label + "-byte-count-not-data",
       length,
       {with_byte(valid, 1, 2 * (valid.size() - 2))},
       {illegal_value},
       IfDropped::warn},
  };
  if (has_no_target) {
    // No file may be touched, but there is no file 0.
    std::erase_if(list, [](const InvalidRequests& invalid) { return !invalid.name.ends_with("-file-zero"); });
    return list;
  }
  if (writes) {
    list.push_back({label + "-record-length-not-data",
                    length,
                    {with_byte(valid, 8, 2)},
                    {illegal_value, illegal_address}});
  } else {
    const Bytes most_groups = request::read_records(std::vector<RecordSpan>(35, {number, 0, 1}));
    list.push_back({label + "-byte-count-high",
                    length,
                    {with_data(joined(slice(most_groups, 2), Bytes{record_reference_type}))},
                    {illegal_value}});
    list.push_back({label + "-reply-too-long",
                    requirement::form(FormRule::pdu_size),
                    {request(number, 0, 125)},
                    {illegal_value, illegal_address, device_failure}});
  }
  if (!profile.unmapped_is_refused || profile.files.empty()) return list;

  unsigned unknown = 1;
  while (profile.file(low_word(unknown)) != nullptr) ++unknown;
  list.push_back({label + "-unknown-file", place, {request(unknown, 0, 1)}, {illegal_address}});
  for (const RecordFile& file : profile.files) {
    if (writes && !file.scratch) continue;
    const std::string prefix = fmt::format("{}-file-{}", label, file.number);
    if (file.records < 10000)
      list.push_back(
          {prefix + "-after-end", place, {request(file.number, file.records, 1)}, {illegal_address}});
    list.push_back(
        {prefix + "-over-end", place, {request(file.number, file.records - 1, 2)}, {illegal_address}});
  }
  return list;
}

}  // namespace mbconform::common

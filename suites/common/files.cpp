// Valid requests of functions 20 and 21.

#include <algorithm>

#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"
#include "suites/common/writing.hpp"

namespace mbconform::common {
namespace {

/// The longest groups on which the functions' tables and figures agree.
constexpr unsigned longest_read = 121;
constexpr unsigned longest_write = 119;
constexpr unsigned most_groups = 35;
constexpr unsigned most_written_groups = 27;

void read_several_groups(Device& device, const RecordFile& first, const RecordFile& second) {
  const std::vector<RecordSpan> groups{
      {first.number, low_word(first.records / 2), std::min(2U, first.records - first.records / 2)},
      {second.number, 0, 1}};
  device.fetch(request::read_records(groups));
}

void add_reading(Suite& suite) {
  const std::vector<RecordFile>& files = suite.profile().files;
  const Requirement rule = requirement::served(Function::read_file_record);
  for (const RecordFile& file : files) {
    suite.add(fmt::format("exceptions/fc20-file-{}-ends", file.number), rule, [=](Device& device) {
      read_records(device, {file.number, 0, 1});
      read_records(device, {file.number, low_word(file.records - 1), 1});
    });
  }
  const auto add = [&](const std::string& name, std::function<void(Device&)> body) {
    return suite.add(name, rule, std::move(body)).only_if(!files.empty(), "the profile lists no file");
  };
  const RecordFile file =
      files.empty() ? RecordFile{} : *std::ranges::max_element(files, {}, &RecordFile::records);
  const RecordFile other = files.empty() ? RecordFile{} : files.back();
  add("data/fc20-several-groups", [=](Device& device) { read_several_groups(device, file, other); });
  add("exceptions/fc20-most-groups", [=](Device& device) {
    device.fetch(request::read_records(std::vector<RecordSpan>(most_groups, {file.number, 0, 1})));
  });
  add("exceptions/fc20-longest-group", [=](Device& device) {
    read_records(device, {file.number, 0, std::min(file.records, longest_read)});
  });
}

/// Writes `groups` into the start of a file, and checks its first `window` records as a whole.
void expect_records_stored(Device& device, std::uint16_t file, unsigned window,
                           const std::vector<RecordSpan>& groups) {
  Values expected = read_records(device, {file, 0, window});
  std::vector<RecordWrite> writes;
  for (const RecordSpan& group : groups) {
    writes.push_back({file, group.first, random_values(device, Table::holding, group.count)});
    std::ranges::copy(writes.back().values, expected.begin() + group.first);
  }
  device.fetch(request::write_records(writes));
  expect(device.ask(request::read_records({{file, 0, window}}))).holds(expected);
  const RecordSpan last{file, low_word(groups.back().first + groups.back().count - 1), 1};
  expect(device.ask(request::read_records({last, {file, 0, 1}}))).holds({expected[last.first], expected[0]});
}

void add_writing(Suite& suite) {
  const RecordFile* found = scratch_file(suite.profile());
  const RecordFile file = found != nullptr ? *found : RecordFile{};
  const Requirement stores = application_rule("6.15", Level::must, "fc21-stores",
                                              "Function 21 stores each group's records, and no others");
  const auto add = [&](const std::string& name, unsigned records_needed, std::function<void(Device&)> body) {
    suite.add(name, stores, std::move(body))
        .effects(Effect::write)
        .only_if(found != nullptr, "the profile lists no scratch file that can be read back")
        .only_if(file.records >= records_needed, "the scratch file is too small");
  };
  add("data/fc21-reads-back", 1, [=](Device& device) {
    const unsigned window = std::min(file.records, 6U);
    expect_records_stored(device, file.number, window,
                          {{file.number, low_word(window / 3), (window + 1) / 2}});
    for (const std::uint16_t value : Values{0xFFFF, 0x0000}) {
      device.fetch(request::write_records({{file.number, 0, {value}}}));
      expect(device.ask(request::read_records({{file.number, 0, 1}}))).holds({value});
    }
  });
  add("data/fc21-several-groups", 8, [=](Device& device) {
    expect_records_stored(device, file.number, 8, {{file.number, 5, 2}, {file.number, 1, 3}});
  });
  add("exceptions/fc21-most-groups", most_written_groups, [=](Device& device) {
    std::vector<RecordSpan> groups;
    for (std::uint16_t record = 0; record < most_written_groups; ++record)
      groups.push_back({file.number, record, 1});
    expect_records_stored(device, file.number, most_written_groups, groups);
  });
  add("exceptions/fc21-longest-group", 2, [=](Device& device) {
    const unsigned count = std::min(file.records, longest_write);
    expect_records_stored(device, file.number, count, {{file.number, 0, count}});
  });
  for (const RecordFile& each : suite.profile().files) {
    if (!each.scratch || found == nullptr) continue;
    suite
        .add(fmt::format("exceptions/fc21-file-{}-ends", each.number),
             requirement::served(Function::write_file_record),
             [=](Device& device) {
               for (const unsigned record : {0U, each.records - 1})
                 device.fetch(request::write_records({{each.number, low_word(record), {0x1234}}}));
             })
        .effects(Effect::write);
  }
}

}  // namespace

void add_file_cases(Suite& suite) {
  if (suite.profile().supports(Function::read_file_record)) add_reading(suite);
  if (suite.profile().supports(Function::write_file_record)) add_writing(suite);
}

}  // namespace mbconform::common

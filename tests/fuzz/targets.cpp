#include "targets.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <fstream>

#include "harness/input/input_error.hpp"
#include "harness/modbus/describe.hpp"
#include "harness/modbus/replies.hpp"
#include "harness/profile/load.hpp"
#include "harness/profile/register_map.hpp"
#include "harness/profile/request_sizes.hpp"
#include "harness/recording/recording_file.hpp"
#include "harness/safety/classification.hpp"
#include "harness/safety/masked_frame.hpp"
#include "register_lists.hpp"
#include "reports/bundle.hpp"
#include "reports/results_json.hpp"
#include "reports/waivers.hpp"
#include "suites/common/suite.hpp"
#include "suites/mapped/suite.hpp"
#include "suites/scenario/scenario.hpp"

namespace mbconform::fuzz {
namespace {

namespace fs = std::filesystem;

fs::path source(const std::string& path) {
  return fs::path{MBCONFORM_SOURCE_DIR} / path;
}

/// Gives `load` the bytes as a file in memory.
template <class Load>
bool accepts_file(ByteView bytes, Load load) {
  const MemoryFile file{bytes};
  try {
    load(file.path());
    return true;
  } catch (const InputError& error) {
    require(*error.what() != 0, "a refusal has a message");
    return false;
  }
}

const Profile& product() {
  static const Profile profile = load_profile(source("tests/samples/format-1/product.xml"));
  return profile;
}

/// The framing, the size of what was sent, that, and what came back.
bool parse_frames(ByteView bytes) {
  static const Profile generic = load_profile(source("fixtures/profiles/generic.xml"));
  if (bytes.size() < 2) return false;
  const Framing framing = bytes[0] % 2 == 0 ? Framing::rtu : Framing::mbap;
  const Bytes sent = slice(bytes, 2, bytes[1]);
  Bytes received = slice(bytes, 2 + sent.size());
  // Few mutations would keep a CRC.
  if (bytes[0] % 4 == 2 && !received.empty()) received = rtu_frame(UnitId{received[0]}, slice(received, 1));
  const Bytes request = framer_for(framing).split_request(sent).pdu;
  describe_request(request);
  for (const Profile* profile : {&generic, &product()}) {
    classify(*profile, framing, {}, sent);
    require(masked(*profile, framing, sent).size() == sent.size(), "masking keeps the size");
  }
  framer_for(framing).resembles_reply(sent, received);
  const std::optional<ReplyFrame> found = framer_for(framing).find_reply(sent, received);
  if (!found && received.empty()) return false;
  const ReplyFrame reply = found ? *found : framer_for(framing).salvage_reply(sent, received);
  require(reply.offset + reply.size <= received.size(), "a frame lies within what was received");
  describe_reply(request, reply.pdu);
  if (reply.defect || !is_well_formed(request) || exception_in(reply.pdu)) return false;
  const Function function{request[0]};
  if (function == Function::encapsulated) identity_in(reply.pdu);
  if (const Reach reach = reach_of(request); !reach.read.empty())
    require(function == Function::read_fifo || function == Function::mask_write_register ||
                values_in(request, reply.pdu).size() == reach.read[0].count,
            "a flawless reply has the items asked for");
  if (function == Function::read_fifo || function == Function::read_file_record)
    values_in(request, reply.pdu);
  return true;
}

std::vector<Bytes> frame_seeds() {
  std::vector<Bytes> seeds;
  for (const auto& [request, reply] : {std::pair{"03 00 6B 00 02", "03 04 02 2B 00 00"},
                                       {"01 00 13 00 0A", "01 02 CD 01"},
                                       {"10 00 01 00 02 04 00 0A 01 02", "10 00 01 00 02"},
                                       {"2B 0E 01 00", "2B 0E 01 01 00 00 01 00 02 41 42"},
                                       {"14 07 06 00 04 00 01 00 01", "14 04 03 06 0D FE"},
                                       {"18 04 DE", "18 00 04 00 01 01 B8"},
                                       {"17 00 03 00 01 00 0E 00 01 02 00 FF", "17 02 00 FE"},
                                       {"0C", "0C 08 00 00 01 08 01 21 20 00"}}) {
    const Bytes rtu = rtu_frame(UnitId{1}, from_hex(request));
    seeds.push_back(
        joined(joined(Bytes{2, low_byte(rtu.size())}, rtu), from_hex(std::string{"01 "} + reply)));
    const Bytes mbap = mbap_frame({}, UnitId{1}, from_hex(request));
    seeds.push_back(
        joined(joined(Bytes{1, low_byte(mbap.size())}, mbap), mbap_frame({}, UnitId{1}, from_hex(reply))));
  }
  return seeds;
}

bool parse_map(ByteView bytes) {
  return accepts_file(bytes, [](const fs::path& file) {
    for (const Register& row : load_register_map(file, {}, {"big"}))
      require(row.span.count > 0 && row.span.end() <= address_space, "a row lies within the addresses");
  });
}

bool parse_profile_file(ByteView bytes) {
  return accepts_file(bytes, [](const fs::path& file) {
    if (const Profile profile = load_profile(file); !probes_of(profile).empty()) {
      common::cases_for(profile);
      mapped::cases_for(profile);
    }
  });
}

bool parse_scenarios(ByteView bytes) {
  static const Profile profile = load_profile(source("tests/samples/format-1/scripted.xml"));
  return accepts_file(bytes, [](const fs::path& file) {
    scenario::load_scenarios(file, nullptr);
    scenario::load_scenarios(file, &profile);
  });
}

/// A bundle's recording of the traffic, which `verify --replay` reads.
bool parse_trace(ByteView bytes) {
  return accepts_file(bytes, [&](const fs::path& file) {
    parse_recording(std::string{bytes.begin(), bytes.end()}, file);
  });
}

std::vector<Bytes> trace_seeds() {
  using Kind = RecordingEntry::Kind;
  std::string text{recording_heading};
  Instant last{};
  const Window when{last + 1ms, last + 2ms};
  for (const RecordingEntry& entry : std::vector<RecordingEntry>{
           {.kind = Kind::fact, .count = 2, .topic = "journal", .text = "a b"},
           {.kind = Kind::begin, .when = when, .topic = "in-step", .text = "dut contact 1"},
           {.kind = Kind::open},
           {.kind = Kind::sent, .when = when, .bytes = from_hex("01 06 00 00 2A 2A"), .masks = {{4}, {5}}},
           {.kind = Kind::idle, .count = 3},
           {.kind = Kind::time, .count = 1, .when = {when.latest, when.latest}},
           {.kind = Kind::received,
           .when = when,
           .bytes = from_hex("01 06 00 00 2A"),
           .masks = {{4, Mask::Kind::copy, 0}}},
           {.kind = Kind::closed, .when = when},
           {.kind = Kind::end}})
    append_line(text, entry, last);
  return {{text.begin(), text.end()}};
}

/// Whatever results are read must also make every report.
bool parse_results(ByteView bytes) {
  return accepts_file(bytes, [](const fs::path& file) {
    const RunResult run = load_results(file);
    for (const Report& report : all_reports()) report.write(run, [](std::string_view) {});
  });
}

bool parse_waivers(ByteView bytes) {
  return accepts_file(bytes, [](const fs::path& file) {
    CaseResult result{
        .device = "dut", .id = "common/exceptions/fc03-quantity-zero", .verdict = Verdict::fail};
    Waivers{file}.apply(result, "1.2.3", "2026-01-01T00:00:00Z");
  });
}

std::vector<Bytes> samples(const std::vector<std::string>& names) {
  std::vector<Bytes> seeds;
  seeds.reserve(names.size());
  for (const std::string& name : names) seeds.push_back(file_bytes(source("tests/samples/format-1/" + name)));
  return seeds;
}

}  // namespace

void require(bool holds, const char* property) {
  if (!holds) throw std::logic_error(property);
}

MemoryFile::MemoryFile(ByteView bytes) : file_(::memfd_create("input", 0)) {
  require(::write(file_.get(), bytes.data(), bytes.size()) == static_cast<ssize_t>(bytes.size()),
          "the input is stored");
}

Bytes file_bytes(const fs::path& file) {
  std::ifstream input{file, std::ios::binary};
  require(input.is_open(), "a seed can be read");
  return {std::istreambuf_iterator<char>{input}, {}};
}

std::vector<Target> targets() {
  return {{"frames", parse_frames, frame_seeds},
          {"map", parse_map,
           [] {
             return samples({"module.csv", "scripted.csv"});
           }},
          {"profile", parse_profile_file,
           [] {
             return samples({"profile.xml", "units.xml"});
           }},
          {"csv", import_text, text_list_seeds},
          {"xlsx", import_workbook, workbook_seeds},
          {"trace", parse_trace, trace_seeds},
          {"results", parse_results, [] { return samples({"results.json"}); }},
          {"waivers", parse_waivers, [] { return samples({"waivers.xml"}); }},
          {"scenario", parse_scenarios, [] { return samples({"scenarios.xml"}); }}};
}

}  // namespace mbconform::fuzz

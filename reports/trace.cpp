#include "reports/trace.hpp"

#include <algorithm>

#include "harness/input/files.hpp"
#include "harness/modbus/crc.hpp"

namespace mbconform {
namespace {

using std::chrono::nanoseconds;

constexpr std::uint8_t tcp_protocol = 6;
constexpr std::uint8_t udp_protocol = 17;
constexpr std::uint16_t modbus_port = 502;
/// For what is no Modbus frame: Wireshark shows the bytes as they are.
constexpr std::uint16_t discard_port = 9;
constexpr std::uint16_t first_client_port = 49152;
constexpr std::size_t shortest_frame = 4;
constexpr std::size_t longest_frame = 256;
constexpr std::size_t longest_payload = 16384;
constexpr std::size_t longest_comment = 4000;

enum TcpFlag : std::uint8_t { fin = 1, syn = 2, push = 8, ack = 16 };

/// One pcapng block, little-endian.
class Block {
 public:
  explicit Block(std::uint32_t type) {
    bytes_.reserve(512);
    number(type, 4).number(0, 4);
  }

  Block& number(std::uint64_t value, unsigned size) {
    for (unsigned index = 0; index < size; ++index)
      bytes_ += static_cast<char>(low_byte(value >> (8 * index)));
    return *this;
  }

  template <class Range>
  Block& padded(const Range& data) {
    bytes_.append(reinterpret_cast<const char*>(data.data()), data.size());
    bytes_.append((4 - bytes_.size() % 4) % 4, '\0');
    return *this;
  }

  Block& option(std::uint16_t code, std::string_view value) {
    // The format asks for valid UTF-8, so the cut falls between characters.
    std::size_t size = std::min(value.size(), longest_comment);
    while (size > 0 && size < value.size() && (static_cast<unsigned char>(value[size]) & 0xC0U) == 0x80U)
      --size;
    value = value.substr(0, size);
    return value.empty() ? *this : number(code, 2).number(value.size(), 2).padded(value);
  }

  void write_to(const Sink& sink) {
    number(0, 4);  // The end of the options.
    number(bytes_.size() + 4, 4);
    std::copy(bytes_.end() - 4, bytes_.end(), bytes_.begin() + 4);
    sink(bytes_);
  }

 private:
  std::string bytes_;
};

void append_long(Bytes& bytes, std::uint32_t value) {
  append_word(bytes, value >> 16U);
  append_word(bytes, value);
}

/// The checksum of RFC 1071, put in at `place`.
void put_checksum(Bytes& bytes, std::size_t place, ByteView covered, std::size_t sum = 0) {
  for (std::size_t index = 0; index < covered.size(); ++index)
    sum += std::size_t{covered[index]} << (index % 2 == 0 ? 8U : 0U);
  while (sum > 0xFFFF) sum = (sum & 0xFFFFU) + (sum >> 16U);
  bytes[place] = high_byte(~sum);
  bytes[place + 1] = low_byte(~sum);
}

Bytes ports(bool is_sent, std::uint16_t client, std::uint16_t server) {
  Bytes header;
  append_word(header, is_sent ? client : server);
  append_word(header, is_sent ? server : client);
  return header;
}

bool is_frame(ByteView bytes) {
  return bytes.size() >= shortest_frame && has_valid_crc(bytes);
}

/// The size of the intact frame that `bytes` begin with; 0 if there is none.
std::size_t frame_size(ByteView bytes) {
  if (is_frame(bytes)) return bytes.size();
  for (std::size_t size = shortest_frame; size < std::min(bytes.size(), longest_frame + 1); ++size) {
    // A frame whose CRC ends in zero looks whole a byte early.
    if (is_frame(bytes.first(size))) return size + (bytes[size] == 0 ? 1 : 0);
  }
  return 0;
}

/// A frame, or the stray bytes before one, or else all.
std::size_t next_part(ByteView bytes) {
  constexpr std::size_t most_strays = 3;
  if (const std::size_t size = frame_size(bytes); size > 0) return size;
  for (std::size_t strays = 1; strays <= most_strays && strays < bytes.size(); ++strays) {
    if (is_frame(bytes.subspan(strays))) return strays;
  }
  return bytes.size();
}

bool may_be_answered_by_itself(ByteView request) {
  constexpr std::uint8_t functions[] = {5, 6, 8, 21, 22};
  return request.size() >= 2 && std::ranges::count(functions, request[1]) > 0;
}

}  // namespace

struct TraceWriter::Packet {
  nanoseconds time{};
  bool is_sent = false;
  ByteView payload;
  std::string_view label;
  std::string_view remark;
};

TraceWriter::TraceWriter(Sink sink) : sink_(std::move(sink)) {
  constexpr std::uint16_t application_option = 4;
  Block{0x0A0D0D0A}
      .number(0x1A2B3C4D, 4)
      .number(1, 2)
      .number(0, 2)
      .number(UINT64_MAX, 8)
      .option(1,
              "The IP, TCP and UDP headers were added by mbconform, and were not on the wire. RTU is shown "
              "as Modbus/UDP: each whole frame, with its CRC, follows an added header of 6 bytes.")
      .option(application_option, "mbconform")
      .write_to(sink_);
}

std::size_t TraceWriter::add_bus(const std::string& name, nanoseconds opened) {
  constexpr unsigned raw_ip = 101;
  constexpr std::uint16_t name_option = 2;
  constexpr std::uint16_t resolution_option = 9;
  Block{1}
      .number(raw_ip, 4)
      .number(0, 4)
      .option(name_option, sanitised(name))
      .option(resolution_option, "\x09")
      .write_to(sink_);
  buses_.push_back({.number = static_cast<std::uint32_t>(buses_.size()), .opened = opened});
  return buses_.back().number;
}

void TraceWriter::write(const Bus& bus, const Packet& packet, std::uint8_t protocol, Bytes header) {
  constexpr std::size_t ip_size = 20;
  // 192.0.2.0/24 is set aside for documentation.
  constexpr std::uint32_t host = 0xC0000201;
  const std::uint32_t device = host + 1 + bus.number % 253;
  const std::size_t size = header.size() + packet.payload.size();
  Bytes bytes;
  bytes.reserve(ip_size + size);
  for (const std::size_t word : {0x4500UL, ip_size + size, 0UL, 0x4000UL, 0x4000UL | protocol, 0UL})
    append_word(bytes, word);
  append_long(bytes, packet.is_sent ? host : device);
  append_long(bytes, packet.is_sent ? device : host);
  put_checksum(bytes, 10, bytes);
  append(bytes, header);
  append(bytes, packet.payload);
  if (protocol == tcp_protocol)
    put_checksum(bytes, ip_size + 16, ByteView{bytes}.subspan(12), protocol + size);

  const auto time =
      static_cast<std::uint64_t>(bus.opened.count()) + static_cast<std::uint64_t>(packet.time.count());
  Block{6}
      .number(bus.number, 4)
      .number(time >> 32U, 4)
      .number(time, 4)
      .number(bytes.size(), 4)
      .number(bytes.size(), 4)
      .padded(bytes)
      .option(1, packet.label)
      .option(1, packet.remark)
      .write_to(sink_);
}

void TraceWriter::add_tcp(Bus& bus, const TrafficEvent& event, const std::string& label) {
  const auto [place, is_new] = bus.flows.try_emplace(event.connection);
  TcpFlow& flow = place->second;
  const auto segment = [&](bool is_sent, unsigned flags, ByteView payload = {}) {
    std::uint32_t& own = is_sent ? flow.next_sent : flow.next_received;
    Bytes header = ports(is_sent, flow.port, modbus_port);
    append_long(header, own);
    append_long(header, flags == syn ? 0 : is_sent ? flow.next_received : flow.next_sent);
    for (const unsigned word : {0x5000U | flags, 0xFFFFU, 0U, 0U}) append_word(header, word);
    own +=
        payload.empty() ? ((flags & (syn | fin)) != 0 ? 1 : 0) : static_cast<std::uint32_t>(payload.size());
    write(bus, {event.time, is_sent, payload, label, event.masked.empty() ? "" : "password masked"},
          tcp_protocol, header);
  };
  if (is_new || event.kind == TrafficKind::opened) {
    // Where a port comes round again, other first numbers show that the connection is new.
    flow = {low_word(first_client_port + 1 + flows_made_ % 16000), flows_made_, flows_made_};
    ++flows_made_;
    segment(true, syn);
    segment(false, syn | ack);
    segment(true, ack);
  }
  for (std::size_t offset = 0; offset < event.bytes.size(); offset += longest_payload)
    segment(event.kind == TrafficKind::sent, push | ack, slice(event.bytes, offset, longest_payload));
  if (event.kind == TrafficKind::closed_by_peer) segment(false, fin | ack);
  if (event.kind != TrafficKind::closed) return;
  segment(true, fin | ack);
  bus.flows.erase(place);
}

void TraceWriter::write_rtu(const Bus& bus, Packet packet, bool is_masked, bool is_echo) {
  constexpr std::size_t udp_size = 8;
  constexpr std::size_t mbap_size = 6;
  const bool is_modbus = !is_echo && packet.payload.size() >= shortest_frame;
  packet.payload = packet.payload.first(std::min(packet.payload.size(), longest_payload));
  packet.remark = is_echo                    ? "the adapter's echo"
                  : is_masked                ? "password masked"
                  : is_frame(packet.payload) ? ""
                                             : "no intact RTU frame";
  Bytes header = ports(packet.is_sent, first_client_port, is_modbus ? modbus_port : discard_port);
  append_word(header, udp_size + (is_modbus ? mbap_size : 0) + packet.payload.size());
  append_word(header, 0);
  if (is_modbus) {
    append_word(header, bus.rtu_requests);
    append_word(header, 0);
    append_word(header, packet.payload.size() - 2);
  }
  write(bus, packet, udp_protocol, header);
}

void TraceWriter::write_heard(Bus& bus) {
  const ByteView heard = bus.heard.bytes;
  for (std::size_t offset = 0; offset < heard.size();) {
    const ByteView rest = heard.subspan(offset);
    const bool repeats_request = !bus.last_request.empty() && starts_with(rest, bus.last_request);
    const bool is_echo = repeats_request && (bus.echoes || !may_be_answered_by_itself(bus.last_request));
    const std::size_t size = repeats_request ? bus.last_request.size() : next_part(rest);
    if (is_echo) bus.last_request.clear();
    bus.echoes = bus.echoes || is_echo;
    const auto last_piece = std::ranges::find_if(
        bus.heard_pieces, [&](const auto& piece) { return piece.first >= offset + size; });
    const bool is_masked = std::ranges::any_of(
        bus.heard.masked, [&](unsigned place) { return place >= offset && place < offset + size; });
    write_rtu(bus, {last_piece->second, false, rest.first(size), bus.heard_label}, is_masked, is_echo);
    offset += size;
  }
  bus.heard.bytes.clear();
  bus.heard.masked.clear();
  bus.heard_pieces.clear();
}

void TraceWriter::add_rtu(Bus& bus, const TrafficEvent& event, const std::string& label) {
  if (event.kind != TrafficKind::received || label != bus.heard_label ||
      bus.heard.bytes.size() > 4 * longest_frame)
    write_heard(bus);
  if (event.kind == TrafficKind::sent) {
    ++bus.rtu_requests;
    bus.last_request = event.bytes;
    write_rtu(bus, {event.time, true, event.bytes, label}, !event.masked.empty(), false);
  }
  if (event.kind != TrafficKind::received) return;
  for (const unsigned place : event.masked)
    bus.heard.masked.push_back(place + static_cast<unsigned>(bus.heard.bytes.size()));
  append(bus.heard.bytes, event.bytes);
  bus.heard_pieces.emplace_back(bus.heard.bytes.size(), event.time);
  bus.heard_label = label;
}

void TraceWriter::add(std::size_t bus, const TrafficEvent& event, const std::string& label) {
  switch (event.framing) {
    case Framing::rtu: return add_rtu(buses_.at(bus), event, label);
    case Framing::mbap: write_heard(buses_.at(bus)); return add_tcp(buses_.at(bus), event, label);
  }
}

void TraceWriter::finish() {
  for (Bus& bus : buses_) write_heard(bus);
}

}  // namespace mbconform

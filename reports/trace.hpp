#pragma once

#include <map>
#include <mutex>

#include "harness/modbus/bytes.hpp"
#include "harness/result/run_result.hpp"
#include "reports/sink.hpp"

// Writes a run's traffic as a pcapng file for Wireshark.

namespace mbconform {

/// Writes traffic as pcapng while it happens, in memory that does not grow with it.
///
/// Wireshark's RTU dissector needs setting up before it tells a request from a reply, and ignores broadcasts
/// and short frames. So an RTU frame travels whole, with its CRC, behind a made-up Modbus/UDP header.
class TraceWriter {
 public:
  explicit TraceWriter(Sink sink);

  /// Returns its number. `opened` is in UTC since 1970, and the bus's events count from it.
  std::size_t add_bus(const std::string& name, std::chrono::nanoseconds opened);
  /// In the order of their times. `label` becomes the packet's comment.
  void add(std::size_t bus, const TrafficEvent& event, const std::string& label);
  /// Writes the replies that were still being put together.
  void finish();

 private:
  struct TcpFlow {
    std::uint16_t port = 0;
    std::uint32_t next_sent = 0;
    std::uint32_t next_received = 0;
  };

  struct Bus {
    std::uint32_t number = 0;
    std::chrono::nanoseconds opened{};
    std::map<unsigned, TcpFlow> flows;
    std::uint16_t rtu_requests = 0;
    Bytes last_request;
    bool echoes = false;
    /// RTU bytes since the last request, which came in any pieces, each with the time of its end.
    TrafficEvent heard;
    std::vector<std::pair<std::size_t, std::chrono::nanoseconds>> heard_pieces;
    std::string heard_label;
  };

  struct Packet;

  void add_tcp(Bus& bus, const TrafficEvent& event, const std::string& label);
  void add_rtu(Bus& bus, const TrafficEvent& event, const std::string& label);
  void write_heard(Bus& bus);
  void write_rtu(const Bus& bus, Packet packet, bool is_masked, bool is_echo);
  void write(const Bus& bus, const Packet& packet, std::uint8_t protocol, Bytes header);

  Sink sink_;
  std::vector<Bus> buses_;
  std::uint32_t flows_made_ = 0;
};

/// The trace of a soak, from the threads of its buses.
class LiveTrace {
 public:
  LiveTrace(Sink sink, bool names_devices) : writer_(std::move(sink)), names_devices_(names_devices) {}

  /// `case_id` is empty outside any case.
  void add(const DeviceResult& device, const std::string& case_id, std::span<const TrafficEvent> traffic);
  void finish();

 private:
  std::mutex mutex_;
  TraceWriter writer_;
  bool names_devices_;
  std::map<std::pair<std::chrono::nanoseconds, std::string>, std::size_t> buses_;
};

/// All traffic of a run, each packet with its device and case id.
void write_trace(const RunResult& run, const Sink& sink);

}  // namespace mbconform

#pragma once

// Lets unit tests drive a simulated device's ports in virtual time.

#include <algorithm>
#include <map>
#include <utility>

#include "harness/modbus/crc.hpp"
#include "harness/profile/load.hpp"
#include "harness/sim/simulated_device.hpp"

namespace mbconform::sim {

inline const Profile& generic_profile() {
  static const Profile profile = load_profile(MBCONFORM_SOURCE_DIR "/fixtures/profiles/generic.xml");
  return profile;
}

/// A profile with these elements and, after its id, these attributes.
inline Profile profile_with(const std::string& elements, const std::string& attributes = {}) {
  return parse_profile(R"(<profile format="1" id="test" )" + attributes + ">" + elements + "</profile>");
}

/// `count` zero bytes, to append to other hex.
inline std::string zeros(std::size_t count) {
  return " " + to_hex(Bytes(count));
}

inline std::string framed(const std::string& hex) {
  return to_hex(with_crc(from_hex(hex)));
}

/// The entries of `after` that `before` lacks, or has with another value.
inline StoredState changes(const StoredState& before, const StoredState& after) {
  StoredState changed;
  std::ranges::set_difference(after, before, std::inserter(changed, changed.end()));
  return changed;
}

/// Unit 1, with a serial port and a TCP port. All bytes are given and returned as hex.
class Bench {
 public:
  explicit Bench(std::string_view fault = {}, const Profile& profile = generic_profile(),
                 const Family* family = nullptr, const std::vector<std::string>& readings = {})
      : Bench(fault, profile, conforming_timing(profile, profile.line), family, readings) {}
  Bench(std::string_view fault, const Profile& profile, const StationTiming& timing,
        const Family* family = nullptr, const std::vector<std::string>& readings = {},
        const std::vector<std::string>& conditions = {}, std::uint64_t seed = 1)
      : character_(timing.character),
        device_(profile, UnitId{1}, fault, family, readings, conditions, seed),
        serial_(device_.add_serial_port(timing)),
        tcp_(device_.add_tcp_port()) {}

  Instant now() const { return now_; }
  void perform(std::string_view action) { device_.perform(action, now_); }
  StoredState stored_state() { return device_.stored_state(now_); }

  void wait(Duration time) {
    now_ += time;
    for (auto due = serial_.next_timer(); due && *due <= now_; due = serial_.next_timer()) {
      for (const Emission& emission : serial_.on_timer(*due)) emissions_.push_back(emission);
    }
    for (auto due = tcp_.next_timer(); due && *due <= now_; due = tcp_.next_timer()) {
      for (const SocketAction& action : tcp_.on_timer(*due)) {
        add_words(received_[action.connection], to_hex(action.bytes));
        if (action.close) add_words(received_[action.connection], "closed");
      }
    }
  }

  /// Returns at the end of the last character.
  void transmit(const std::string& hex, bool damaged = false) {
    for (const std::uint8_t byte : from_hex(hex)) {
      serial_.on_character(byte, now_, damaged);
      wait(character_);
    }
  }

  std::vector<Emission> take_emissions() { return std::exchange(emissions_, {}); }

  /// All that the serial port has sent by the end of the wait.
  std::string listen(Duration time = 190ms) {
    wait(time);
    std::string heard;
    for (const Emission& emission : take_emissions()) add_words(heard, to_hex(emission.bytes));
    return heard;
  }

  std::string exchange(const std::string& frame) {
    transmit(frame);
    return listen();
  }

  ConnectionId connect() {
    const ConnectionId connection{++connections_};
    tcp_.on_connect(connection, now_);
    wait(1ms);
    return connection;
  }

  void close(ConnectionId connection) { tcp_.on_close(connection, now_); }
  std::string received(ConnectionId connection) { return std::exchange(received_[connection], {}); }

  /// Sends one segment, and returns what has come a millisecond later.
  std::string send(ConnectionId connection, const std::string& segment) {
    tcp_.on_bytes(connection, from_hex(segment), now_);
    wait(1ms);
    return received(connection);
  }

  /// The PDU that answers this one on the serial port.
  std::string ask(const std::string& pdu) {
    const Bytes reply = from_hex(exchange(framed("01 " + pdu)));
    if (reply.empty()) return {};
    return has_valid_crc(reply) ? to_hex(slice(reply, 1, reply.size() - 3)) : "bad CRC";
  }

 private:
  static void add_words(std::string& text, const std::string& words) {
    text += text.empty() || words.empty() ? words : " " + words;
  }

  Duration character_;
  SimulatedDevice device_;
  SerialStation& serial_;
  TcpService& tcp_;
  Instant now_;
  std::vector<Emission> emissions_;
  std::map<ConnectionId, std::string> received_;
  unsigned connections_ = 0;
};

}  // namespace mbconform::sim

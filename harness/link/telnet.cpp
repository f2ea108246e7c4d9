#include "harness/link/telnet.hpp"

namespace mbconform {
namespace {

constexpr std::uint8_t iac = 255;
constexpr std::uint8_t dont = 254;
constexpr std::uint8_t please_do = 253;
constexpr std::uint8_t wont = 252;
constexpr std::uint8_t will = 251;
constexpr std::uint8_t begin_subnegotiation = 250;
constexpr std::uint8_t end_subnegotiation = 240;

constexpr std::uint8_t binary = 0;
constexpr std::uint8_t suppress_go_ahead = 3;
constexpr std::uint8_t com_port = 44;

constexpr std::uint8_t server_offset = 100;
constexpr std::uint8_t no_flow_control = 1;
constexpr std::size_t longest_subnegotiation = 256;

}  // namespace

ComPortClient::ComPortClient(const LineSettings& line) {
  append_word(wanted_[Setting::baud], line.baud >> 16U);
  append_word(wanted_[Setting::baud], line.baud);
  wanted_[Setting::data_size] = {8};
  wanted_[Setting::parity] = {low_byte(line.parity == Parity::none ? 1 : line.parity == Parity::odd ? 2 : 3)};
  wanted_[Setting::stop_size] = {low_byte(line.stop_bits)};
  wanted_[Setting::control] = {no_flow_control};
}

Bytes ComPortClient::greeting() {
  Bytes bytes;
  for (const std::uint8_t option : {binary, suppress_go_ahead})
    append(bytes, Bytes{iac, will, option, iac, please_do, option});
  append(bytes, Bytes{iac, will, com_port});
  return bytes;
}

Bytes ComPortClient::escape(ByteView data) {
  Bytes escaped;
  for (const std::uint8_t byte : data) escaped.insert(escaped.end(), byte == iac ? 2 : 1, byte);
  return escaped;
}

ComPortClient::Decoded ComPortClient::decode(ByteView received) {
  Decoded decoded;
  for (const std::uint8_t byte : received) {
    switch (state_) {
      case State::data:
        if (byte == iac) {
          state_ = State::command;
        } else {
          decoded.data.push_back(byte);
        }
        break;
      case State::command:
        verb_ = byte;
        if (byte == iac) decoded.data.push_back(byte);
        state_ = byte == begin_subnegotiation   ? State::subnegotiation
                 : byte >= will && byte <= dont ? State::option
                                                : State::data;
        break;
      case State::option:
        negotiate(verb_, byte, decoded.answer);
        state_ = State::data;
        break;
      case State::subnegotiation:
        if (byte == iac) {
          state_ = State::subnegotiation_command;
        } else if (subnegotiation_.size() < longest_subnegotiation) {
          subnegotiation_.push_back(byte);
        }
        break;
      case State::subnegotiation_command:
        if (byte != iac) finish_subnegotiation();
        if (byte == iac && subnegotiation_.size() < longest_subnegotiation) subnegotiation_.push_back(byte);
        state_ = byte == iac ? State::subnegotiation : State::data;
        break;
    }
  }
  return decoded;
}

void ComPortClient::negotiate(std::uint8_t verb, std::uint8_t option, Bytes& answer) {
  if (option == binary && (verb == dont || verb == wont)) refuses_binary_ = true;
  // The greeting has already agreed to these, and an acknowledgement is never acknowledged.
  if (option == binary || option == suppress_go_ahead) return;
  if (option != com_port) {
    if (verb == will || verb == please_do) append(answer, Bytes{iac, verb == will ? dont : wont, option});
    return;
  }
  if (verb != please_do || settings_sent_) return;
  settings_sent_ = true;
  for (const auto& [setting, value] : wanted_) {
    append(answer, Bytes{iac, begin_subnegotiation, com_port, static_cast<std::uint8_t>(setting)});
    append(answer, escape(value));
    append(answer, Bytes{iac, end_subnegotiation});
  }
}

void ComPortClient::finish_subnegotiation() {
  if (subnegotiation_.size() > 2 && subnegotiation_[0] == com_port && subnegotiation_[1] > server_offset) {
    confirmed_[Setting{low_byte(subnegotiation_[1] - server_offset)}] = slice(subnegotiation_, 2);
  }
  subnegotiation_.clear();
}

bool ComPortClient::is_configured() const {
  return confirmed_.contains(Setting::baud) && confirmed_.contains(Setting::data_size) &&
         confirmed_.contains(Setting::parity) && confirmed_.contains(Setting::stop_size);
}

bool ComPortClient::took(Setting setting) const {
  return confirmed_.contains(setting) && confirmed_.at(setting) == wanted_.at(setting);
}

}  // namespace mbconform

#include "harness/api/requirements.hpp"

#include <fmt/core.h>

namespace mbconform {

Requirement application_rule(std::string_view section, Level level, std::string id, std::string text) {
  return {std::move(id), fmt::format("Modbus Application Protocol {}", section), level, std::move(text)};
}

Requirement serial_line_rule(std::string_view section, Level level, std::string id, std::string text) {
  return {std::move(id), fmt::format("Modbus over Serial Line {}", section), level, std::move(text)};
}

Requirement tcp_rule(std::string_view section, Level level, std::string id, std::string text) {
  return {std::move(id), fmt::format("Modbus Messaging on TCP/IP {}", section), level, std::move(text)};
}

Requirement profile_rule(std::string_view claim, std::string id, std::string text) {
  return {std::move(id), fmt::format("Device profile, {}", claim), Level::must, std::move(text)};
}

std::string_view section_of(Function function) {
  switch (function) {
    case Function::read_coils: return "6.1";
    case Function::read_discrete_inputs: return "6.2";
    case Function::read_holding_registers: return "6.3";
    case Function::read_input_registers: return "6.4";
    case Function::write_coil: return "6.5";
    case Function::write_register: return "6.6";
    case Function::read_exception_status: return "6.7";
    case Function::diagnostics: return "6.8";
    case Function::get_event_counter: return "6.9";
    case Function::get_event_log: return "6.10";
    case Function::write_coils: return "6.11";
    case Function::write_registers: return "6.12";
    case Function::report_server_id: return "6.13";
    case Function::read_file_record: return "6.14";
    case Function::write_file_record: return "6.15";
    case Function::mask_write_register: return "6.16";
    case Function::read_write_registers: return "6.17";
    case Function::read_fifo: return "6.18";
    case Function::encapsulated: return "6.21";
  }
  return "4.1";
}

std::string label_of(Function function) {
  return fmt::format("fc{:02}", raw(function));
}

namespace requirement {

Requirement served(Function function) {
  return application_rule(
      section_of(function), Level::must, label_of(function) + "-served",
      fmt::format("A valid function {:02} request is executed, and its reply has the specified fields",
                  raw(function)));
}

Requirement form(FormRule rule, Function function) {
  constexpr Level must = Level::must;
  switch (rule) {
    case FormRule::stray_bytes:
      return serial_line_rule("2.1", must, "only-replies",
                              "A server sends one reply to a request, and nothing else");
    case FormRule::crc:
      return serial_line_rule("2.5.1.2", must, "reply-crc",
                              "A reply is a whole frame that ends in its CRC, low byte first");
    case FormRule::address:
      return serial_line_rule("2.3", must, "reply-address", "A reply carries the server's own address");
    case FormRule::transaction_id:
      return tcp_rule("3.1.3", must, "transaction-id", "A reply copies the request's transaction id");
    case FormRule::protocol_id:
      return tcp_rule("4.4.2.5", must, "reply-protocol-id", "A reply has protocol id 0");
    case FormRule::length_field:
      return tcp_rule("4.4.2.5", must, "reply-length", "A reply's length field counts its unit id and PDU");
    case FormRule::unit_id:
      return tcp_rule("4.4.2.5", must, "unit-id", "A reply copies the request's unit id");
    case FormRule::pdu_size:
      return application_rule("4.1", must, "pdu-size", "No PDU is longer than 253 bytes");
    case FormRule::function_code:
      return application_rule("7", must, "reply-function",
                              "A reply repeats the function code; an exception sets its top bit");
    case FormRule::exception_layout:
      return application_rule("7", must, "exception-layout",
                              "An exception is the function code and one code byte");
    case FormRule::reply_layout: break;
  }
  return served(function);
}

Requirement keeps_answering() {
  return application_rule("7", Level::must, "keeps-answering",
                          "A valid request gets a reply, whatever came before it");
}

Requirement keeps_connection() {
  return tcp_rule("4.4.2.5", Level::must, "keeps-connection",
                  "A request is answered on its connection, which stays usable");
}

Requirement no_unasked_change() {
  return profile_rule("blocks and settings", "no-unasked-change",
                      "A setting or a stored value changes only when a request asks for that");
}

std::vector<Requirement> of_every_case() {
  std::vector<Requirement> rules{keeps_answering(), keeps_connection(), no_unasked_change()};
  for (unsigned rule = 0; rule < static_cast<unsigned>(FormRule::reply_layout); ++rule)
    rules.push_back(form(static_cast<FormRule>(rule)));
  return rules;
}

}  // namespace requirement
}  // namespace mbconform

#include "harness/sim/server/mangling.hpp"

#include <algorithm>

#include "harness/sim/server/request_shape.hpp"

namespace mbconform::sim {
namespace {

/// Even firmware that overruns the PDU size runs out of buffer somewhere.
constexpr std::size_t transmit_buffer = 300;

void fill_up(Bytes& pdu, std::size_t length) {
  constexpr FunctionSet ending_in_a_quantity{1, 2, 3, 4, 20};
  pdu.resize(length);
  // A quantity of zero would draw the very exception that the length should have drawn.
  if (ending_in_a_quantity.contains(Function{pdu[0]})) pdu.back() = 1;
}

/// Replaces the byte count by the one that the rest of the request calls for.
void mend_byte_count(Bytes& pdu) {
  const Function function{pdu[0]};
  const std::size_t offset = byte_count_offset(function).value();
  if (pdu.size() <= offset) return;

  std::size_t count = pdu.size() - offset - 1;
  if (function == Function::read_file_record) count -= count % record_group_header;
  if (quantity_functions.contains(function))
    count = packed_size(table_of(function), word_at(pdu, offset - 2));
  if (count == pdu[offset] || count > 0xFF) return;
  pdu[offset] = low_byte(count);
  pdu.resize(offset + 1 + count);
}

void set_word(Bytes& pdu, std::size_t offset, std::size_t word) {
  pdu.at(offset) = high_byte(word);
  pdu.at(offset + 1) = low_byte(word);
}

void mangle_byte_count(Bytes& pdu, Function function, ActiveFault fault) {
  const std::uint8_t count_size = function == Function::read_fifo ? 2 : 1;
  if (fault.is("reply-byte-count-wrong")) ++pdu[count_size];
  if (fault.is("reply-byte-count-missing")) pdu.erase(pdu.begin() + 1, pdu.begin() + 1 + count_size);
  if (fault.is("reply-byte-count-wide")) pdu.insert(pdu.begin() + 1, 0);
  if (fault.is("reply-data-short")) {
    pdu.resize(pdu.size() - packed_size(table_of(function), 1));
    pdu[1] = low_byte(pdu.size() - 2);
  }
}

void mangle_echo(Bytes& pdu, Function function, ActiveFault fault) {
  if (fault.is("echo-value-constant")) set_word(pdu, pdu.size() - 2, 1);
  if (fault.is("echo-address-wrong")) {
    const std::size_t offset = function == Function::write_file_record ? 5 : 1;
    set_word(pdu, offset, word_at(pdu, offset) + 1U);
  }
}

Bytes refusal_pdu(Function function, ExceptionCode code, ActiveFault fault) {
  if (fault.is("address-wrong-code") && code == ExceptionCode::illegal_address)
    code = ExceptionCode::illegal_value;
  Bytes pdu = exception_pdu(function, code);
  if (fault.is("exception-flag-added")) pdu[0] = low_byte(raw(function) + 0x80U);
  if (fault.is("exception-code-missing")) pdu.pop_back();
  return pdu;
}

}  // namespace

Bytes misread_request(ByteView pdu, ActiveFault fault) {
  Bytes seen(pdu.begin(), pdu.end());
  if (fault.is("byte-count-unchecked")) mend_byte_count(seen);
  const std::size_t length = implied_length(seen).value_or(seen.size());
  if (fault.is("short-request-accepted") && seen.size() < length) fill_up(seen, length);
  if (fault.is("long-request-accepted") && seen.size() > length) seen.resize(length);
  return seen;
}

Bytes reply_pdu(Function function, Answer answer, ActiveFault fault) {
  if (answer.refusal) return refusal_pdu(function, *answer.refusal, fault);
  Bytes pdu = std::move(answer.pdu);
  if (pdu.empty()) return pdu;
  mangle_byte_count(pdu, function, fault);
  mangle_echo(pdu, function, fault);
  if (fault.is("reply-function-wrong")) ++pdu[0];
  pdu.resize(std::min(pdu.size(), transmit_buffer));
  return pdu;
}

}  // namespace mbconform::sim

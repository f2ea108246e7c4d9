#include "harness/sim/tcp/mbap.hpp"

#include "harness/sim/server/request.hpp"
#include "harness/sim/server/request_shape.hpp"

namespace mbconform::sim {
namespace {

constexpr std::size_t unit_offset = 6;

/// A write of one register too many is one byte too long. Its sender deserves to hear why it failed.
bool may_be_oversize_write(std::size_t pdu_size, ByteView pdu_so_far) {
  constexpr FunctionSet multiple_writes{15, 16, 23};
  return pdu_size == max_pdu_size + 1 &&
         (pdu_so_far.empty() || multiple_writes.contains(Function{pdu_so_far[0]}));
}

}  // namespace

Adu take_adu(Bytes& buffer, ActiveFault fault) {
  if (buffer.size() < unit_offset) return {};
  const UnitId unit{buffer.size() > unit_offset ? buffer[unit_offset] : std::uint8_t{0}};
  const MbapHeader header{word_at(buffer, 0), word_at(buffer, 2), word_at(buffer, 4), unit};
  Bytes pdu = slice(buffer, mbap_header_size, max_pdu_size + 1);

  std::size_t pdu_size = header.length == 0 ? 0 : header.length - 1U;
  if (fault.is("tcp-length-ignored") && !pdu.empty()) pdu_size = implied_length(pdu).value_or(pdu_size);
  if (pdu_size == 0 || (pdu_size > max_pdu_size && !may_be_oversize_write(pdu_size, pdu))) {
    buffer.clear();
    return {Adu::State::impossible_length, header, std::move(pdu)};
  }
  if (pdu.size() < pdu_size) return {};
  pdu.resize(pdu_size);
  buffer.erase(buffer.begin(), buffer.begin() + static_cast<std::ptrdiff_t>(mbap_header_size + pdu_size));
  return {Adu::State::complete, header, std::move(pdu)};
}

Bytes reply_adu(MbapHeader request, ByteView pdu, ActiveFault fault) {
  MbapHeader reply = request;
  reply.length = low_word(pdu.size() + 1);
  if (fault.is("tcp-transaction-id-lost")) reply.transaction = 0;
  if (fault.is("tcp-transaction-id-swapped")) reply.transaction = bytes_swapped(request.transaction);
  if (fault.is("tcp-transaction-id-truncated")) reply.transaction = low_byte(request.transaction);
  if (fault.is("tcp-reply-protocol-id-wrong")) reply.protocol = 1;
  if (fault.is("tcp-reply-length-high")) ++reply.length;
  if (fault.is("tcp-reply-length-low")) --reply.length;

  Bytes adu;
  adu.reserve(mbap_header_size + pdu.size());
  append_word(adu, reply.transaction);
  append_word(adu, reply.protocol);
  append_word(adu, reply.length);
  adu.push_back(raw(reply.unit));
  append(adu, pdu);
  return adu;
}

}  // namespace mbconform::sim

#include "harness/sim/server/fifo_queues.hpp"

#include <algorithm>

#include "harness/sim/server/request_shape.hpp"

namespace mbconform::sim {
namespace {

constexpr unsigned unstated_entries = 3;

Bytes queue_reply(unsigned entries) {
  Bytes reply{raw(Function::read_fifo)};
  append_word(reply, 2 + entries * 2);
  append_word(reply, entries);
  for (unsigned index = 0; index < entries; ++index) append_word(reply, 0x01B8 + index * 0x0103);
  return reply;
}

}  // namespace

Answer FifoQueues::read(const Request& request) {
  const ActiveFault fault = request.fault;
  const auto queue = std::ranges::find(queues_, WireAddress{request.word(1)}, &Fifo::pointer);
  if (queue == queues_.end()) {
    if (fault.is("fifo-unknown-accepted")) return queue_reply(0);
    return ExceptionCode::illegal_address;
  }

  const unsigned entries = queue->entries.value_or(unstated_entries);
  if ((entries > max_fifo_entries && !fault.is("fifo-overfull-served")) ||
      (entries == max_fifo_entries && fault.is("fifo-full-refused")) ||
      (entries == 0 && fault.is("fifo-empty-refused"))) {
    return ExceptionCode::illegal_value;
  }
  if (fault.is("fifo-cleared-by-read")) queue->entries = 0;
  return queue_reply(entries);
}

}  // namespace mbconform::sim

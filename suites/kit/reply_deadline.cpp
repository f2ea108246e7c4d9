#include "suites/kit/reply_deadline.hpp"

#include "harness/api/expect.hpp"
#include "harness/api/requirements.hpp"
#include "harness/api/timing.hpp"

namespace mbconform::kit {
namespace {

/// A reply after the timeout still has a time, and none at all has a lower bound.
Sample time_reply(Device& device, const Bytes& pdu) {
  Exchange exchange = device.ask(pdu);
  if (exchange.received.empty())
    expect(exchange, exchange.closed ? std::optional{requirement::keeps_connection()} : std::nullopt)
        .missed("a reply");
  return {exchange.reply_time, exchange.stalled, std::move(exchange)};
}

}  // namespace

void judge_reply_deadline(Device& device, unsigned samples, const std::function<Bytes()>& next_request) {
  device.frames().measure_precisely();
  judge_samples(device, "reply time", response_limit(device), samples,
                [&] { return time_reply(device, next_request()); });
}

}  // namespace mbconform::kit

#include "harness/safety/unused_unit.hpp"

namespace mbconform {
namespace {

bool hears_anything_from(Session& session, UnitId unit) {
  Port& port = session.port();
  for (const int timeouts : {1, 1, 3}) {
    if (port.connection().is_closed()) port.disconnect();
    Exchange exchange = port.connection().transmit(session.frame(session.probe(), unit));
    port.connection().receive(exchange, session.timeouts(timeouts * session.timeout()));
    if (exchange.closed) session.mark_out_of_sync();
    // Even a damaged reply shows that someone is there.
    if (exchange.received.empty() || exchange.is_from_gateway()) continue;
    // Replies to the other reads may follow, and must not be taken for those of the device under test.
    port.connection().drain(3 * session.timeout(), 10 * session.timeout());
    session.mark_out_of_sync();
    return true;
  }
  return false;
}

}  // namespace

bool is_unit_unused(Session& session, UnitId unit) {
  std::map<UnitId, bool>& known = session.port().unit_is_unused;
  if (!known.contains(unit)) known.emplace(unit, !hears_anything_from(session, unit));
  return known.at(unit);
}

}  // namespace mbconform

#include "suites/schneider/manual.hpp"

#include <fmt/core.h>

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/outcome.hpp"
#include "suites/kit/polling.hpp"

namespace mbconform::schneider {

Values Manual::read(Device& device, Span span) const {
  const Exchange exchange = device.ask(request::read(span));
  if (exchange.is_served()) return exchange.values();
  if (exchange.exception() == ExceptionCode::illegal_address &&
      device.profile().older_firmware.lacks_registers) {
    not_applicable(fmt::format("this firmware lacks register {}, as the profile allows",
                               RegisterNumber{span.first}.value));
  }
  expect(exchange, register_exists())
      .missed(fmt::format("the value of register {}", RegisterNumber{span.first}.value));
}

bool eventually(Device& device, Duration limit, const std::function<bool()>& holds) {
  return kit::poll_until(device, kit::time_for_effect(device, limit), {50ms, 800ms}, holds);
}

void await_registers(Device& device) {
  device.wait(kit::time_for_effect(device, register_lag));
}

}  // namespace mbconform::schneider

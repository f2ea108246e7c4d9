#include "suites/schneider/manual.hpp"

#include <fmt/core.h>

#include "harness/modbus/requests.hpp"
#include "harness/runner/expect.hpp"
#include "harness/runner/not_applicable.hpp"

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
  const Instant deadline = device.now() + limit;
  for (Duration pause = 50ms;; pause = std::min<Duration>(2 * pause, 800ms)) {
    const bool is_last_chance = device.now() >= deadline;
    if (holds()) return true;
    if (is_last_chance) return false;
    device.wait(pause);
  }
}

}  // namespace mbconform::schneider

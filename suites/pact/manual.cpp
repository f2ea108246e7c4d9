#include "suites/pact/manual.hpp"

#include <fmt/core.h>

#include "harness/modbus/requests.hpp"
#include "harness/runner/expect.hpp"

namespace mbconform::pact {

Requirement manual_rule(std::string_view section, std::string id, std::string text, Level level) {
  return {"pact-" + std::move(id), fmt::format("DOCA0384ZH-01, {}", section), level, std::move(text)};
}

Values read_registers(Device& device, Span span) {
  const Exchange exchange = device.ask(request::read(span));
  if (exchange.is_served()) return exchange.values();
  if (exchange.exception() == ExceptionCode::illegal_address &&
      device.profile().older_firmware.lacks_registers) {
    skip(fmt::format("this firmware lacks register {}, as the profile allows",
                     RegisterNumber{span.first}.value));
  }
  expect(exchange, manual_rule("Modbus exception codes: illegal data address", "register-exists",
                               "Current firmware has every documented register"))
      .missed(fmt::format("the value of register {}", RegisterNumber{span.first}.value));
}

std::uint16_t read_register(Device& device, RegisterNumber number) {
  return read_registers(device, number.span()).front();
}

}  // namespace mbconform::pact

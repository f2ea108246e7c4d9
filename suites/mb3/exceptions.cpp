// Exceptions 02 and 03 for register writes. The breaker has no scratch block, so the common suite sends it
// none.

#include "suites/kit/findings.hpp"
#include "suites/mb3/manual.hpp"

namespace mbconform::mb3 {
namespace {

using Requests = std::vector<std::pair<std::string, Bytes>>;
using RequestMaker = Requests (*)(Device&);

/// It stays unmapped when firmware drops any number of its high bits.
constexpr unsigned far_from_the_map = 0x1180;
constexpr unsigned most_written = 123;

/// The settings that every type has, from the spare one on.
constexpr Span watched = registers(spare_setting, 3);

/// The present values, but for a legal change of the spare setting, which shows if the write is obeyed.
Bytes tempting_data(Device& device, unsigned count) {
  Values values = device.read(registers(spare_setting, count));
  values[0] = other_spare_value(values[0]);
  return pack(Table::holding, values);
}

Requests to_unmapped_addresses(Device& /*device*/) {
  Requests requests;
  for (const unsigned address : {far_from_the_map, 0x8000U + spare_setting, 0xFFFFU}) {
    requests.emplace_back(fmt::format("function 06 to {}", address), write_register(address, 30));
    requests.emplace_back(fmt::format("function 16 to {}", address),
                          write_registers(registers(address), {30}));
  }
  return requests;
}

/// It also fills the longest frame, of 255 bytes.
Requests of_largest_quantity(Device& /*device*/) {
  return {{"123 unmapped registers",
           write_registers(registers(far_from_the_map, most_written), Values(most_written, 0))}};
}

Requests onto_read_only(Device& device) {
  const Span span = registers(rated_current - 1, 2);
  return {{"a setting and the rated current", write_registers(span, device.read(span))}};
}

Requests past_the_last_setting(Device& device) {
  const Span last = registers(1098);
  return {{"the last setting and the address after it",
           write_registers(registers(1098, 2), {device.read(last).front(), 0})}};
}

/// No frame has room for more than the largest quantity.
Requests of_no_quantity(Device& /*device*/) {
  return {{"quantity 0", request::write_multiple(registers(spare_setting, 0), {})}};
}

Requests of_wrong_byte_count(Device& device) {
  return {{"2 registers in 2 bytes",
           request::write_multiple(registers(spare_setting, 2), tempting_data(device, 1))},
          {"1 register in 4 bytes",
           request::write_multiple(registers(spare_setting, 1), tempting_data(device, 2))},
          {"1 register in 3 bytes",
           request::write_multiple(registers(spare_setting, 1), slice(tempting_data(device, 2), 0, 3))}};
}

void expect_refused_writes(Device& device, RequestMaker make, ExceptionCode code) {
  device.journal().preserve(watched);
  // A refusal means nothing from a device that refuses a valid write too.
  const Exchange control =
      device.ask(write_registers(registers(spare_setting), device.read(registers(spare_setting))));
  if (!control.is_served())
    inconclusive("cannot be graded until a valid write is served", control.evidence());
  kit::Findings findings;
  for (const auto& named : make(device)) {
    findings.check([&] { return named.first; },
                   [&] {
                     const Values before = device.read(watched);
                     const Exchange exchange = device.ask(named.second);
                     expect(exchange).refused_with({code});
                     expect_stored(watched, before, device.read(watched), exchange);
                   });
  }
  findings.conclude();
}

}  // namespace

void add_exception_cases(Suite& suite) {
  const auto add = [&](const std::string& name, const Requirement& rule, RequestMaker make,
                       ExceptionCode code) {
    return suite
        .add("exceptions/" + name, rule, [=](Device& device) { expect_refused_writes(device, make, code); })
        .effects(any_change);
  };
  using enum ExceptionCode;
  const Requirement address = manual_rule(
      "2.5", "write-address", "A write that reaches an unmapped or a read-only register gets exception 02");
  add("write-unmapped", address, to_unmapped_addresses, illegal_address);
  add("write-onto-read-only", address, onto_read_only, illegal_address);
  add("write-past-last-setting", address, past_the_last_setting, illegal_address)
      .only_if(suite.profile().block_at(Table::holding, WireAddress{1098}) != nullptr,
               "only types with three or four poles have the last setting");
  const Requirement quantity =
      manual_rule("2.5 and 3.3", "write-quantity",
                  "A write may have 1 to 123 registers, and any other quantity gets exception 03");
  add("write-quantity-max", quantity, of_largest_quantity, illegal_address);
  add("write-quantity-zero", quantity, of_no_quantity, illegal_value);
  add("write-byte-count",
      manual_rule("2.5", "write-byte-count", "A byte count that is not twice the quantity gets exception 03"),
      of_wrong_byte_count, illegal_value);
}

}  // namespace mbconform::mb3

// Functions that the profile lists as absent.

#include "harness/api/effects.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {
namespace {

/// A request that would be valid, or at least harmless, if the device had the function after all.
std::optional<Bytes> request_for(const Profile& profile, Function function) {
  if (std::optional<Bytes> plain = plain_request(profile, function)) return plain;
  if (const std::optional<Table> table = table_of(function)) {
    if (!is_write(function)) return request::read({*table, WireAddress{0}, 1});
    const std::optional<WireAddress> unmapped_address = first_refused_address(profile, *table);
    return unmapped_address ? std::optional{request::write(function, {*table, *unmapped_address, 1}, {0})}
                            : std::nullopt;
  }
  switch (function) {
    case Function::read_file_record: return request::read_records({{1, 0, 1}});
    case Function::write_file_record: return request::write_records({{0xFFFF, 0, {0}}});
    case Function::read_fifo: return request::read_fifo(WireAddress{0});
    default: return request::words(function, {0, 1});
  }
}

void add_absent(Suite& suite, const std::string& name, const std::optional<Bytes>& pdu) {
  const bool harmless = pdu && is_harmless(suite.profile(), *pdu);
  suite
      .add("exceptions/" + name,
           application_rule("7", Level::must, "unknown-function",
                            "A function that the device does not have gets exception 01"),
           [=](Device& device) { expect(device.ask(*pdu)).refused_with({ExceptionCode::illegal_function}); })
      .effects(harmless ? effects_of_request(suite.profile(), *pdu).effects : Effect::write)
      .only_if(harmless, not_harmless);
}

/// Codes 0 and 128 to 255 are no functions, and the specification does not say that they are answered.
void add_invalid_code(Suite& suite, Function code) {
  const Function masked{low_byte(raw(code) & 0x7FU)};
  Bytes pdu = request_for(suite.profile(), masked).value_or(request::bare(masked));
  const Reach reach = reach_of(pdu);
  pdu[0] = raw(code);
  const Effect effects = effects_of_request(suite.profile(), pdu).effects;
  suite
      .add(fmt::format("exceptions/{}-invalid-code", label_of(code)),
           requirement::form(FormRule::function_code),
           [=](Device& device) {
             const Exchange exchange = device.ask_droppable(pdu);
             if (exchange.is_answered()) expect(exchange).refused_with({ExceptionCode::illegal_function});
           })
      .effects(effects)
      .only_if(includes(Effect::write, effects) &&
                   (reach.written.empty() || plain_request(suite.profile(), masked)),
               not_harmless);
}

}  // namespace

void add_absent_function_cases(Suite& suite) {
  for (const Function function : suite.profile().absent) {
    if (raw(function) == 0 || raw(function) >= exception_flag) {
      add_invalid_code(suite, function);
      continue;
    }
    add_absent(suite, label_of(function) + "-absent", request_for(suite.profile(), function));
    // A receiver cannot know an unknown function's length, and those that guess it tend to guess one of two.
    const bool is_public = section_of(function) != section_of(Function{});
    if (!is_public) add_absent(suite, label_of(function) + "-absent-without-data", request::bare(function));
  }
}

}  // namespace mbconform::common

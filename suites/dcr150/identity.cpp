// What the relay says of itself. The form of the reply is the common suite's to judge.

#include <algorithm>

#include "harness/api/modbus.hpp"
#include "suites/dcr150/relay.hpp"

namespace mbconform::dcr150 {
namespace {

void expect_named(Device& device) {
  std::uint8_t id = 0;
  for (const std::string_view name : {"vendor name", "product code", "revision"}) {
    // The stream may come in several replies, so each object is asked for as its start.
    const Exchange exchange = device.ask(request::identify(IdentityAccess::basic, id));
    expect(exchange).served();
    const std::vector<IdentityObject> objects = identity_in(exchange.reply).objects;
    const auto object = std::ranges::find(objects, id++, &IdentityObject::id);
    if (object == objects.end() ||
        std::ranges::none_of(object->value, [](std::uint8_t byte) { return byte > ' '; }))
      expect(exchange).missed(fmt::format("a {} that is not blank", name));
  }
}

}  // namespace

void add_identity_cases(Suite& suite) {
  suite
      .add("identity/names-itself",
           general_rule("2.9", "identity",
                        "Function 43/14 gives the vendor's name, the product code and the revision"),
           expect_named)
      .only_if(suite.profile().supports(Function::encapsulated), "the profile does not claim function 43");
}

}  // namespace mbconform::dcr150

// mbconform with one more family, for the profiles that say family="mailbox".

#include "harness/api/device.hpp"
#include "harness/api/expect.hpp"
#include "harness/api/family.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/suite.hpp"
#include "simulator.hpp"

namespace {

using namespace mbconform;

constexpr Span mailbox{Table::holding, WireAddress{0}, 16};

void keeps_a_message(Device& device) {
  Values message;
  while (message.size() < mailbox.count) message.push_back(low_word(device.random()));
  // The mailbox is scratch, so its old content is journalled and put back.
  expect(device.ask(request::write(Function::write_registers, mailbox, message))).served();

  device.wait(10min);

  expect(device.ask(request::read(mailbox))).holds(message);
}

std::vector<Case> cases_for(const Profile& profile) {
  Suite suite{"mailbox", profile};
  suite
      .add("data/keeps-a-message",
           {"mailbox-keeps", "Mailbox manual 2.1", Level::must, "A message stays for ten minutes"},
           keeps_a_message)
      .effects(Effect::write);
  return suite.take({"data"});
}

}  // namespace

int main(int argc, char** argv) {
  return run_mbconform(argc, argv,
                       {{.name = "mailbox", .cases_for = cases_for, .simulator = &mailbox_simulator()}});
}

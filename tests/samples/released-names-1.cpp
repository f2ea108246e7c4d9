// Uses each header path that release 0.1 installed, and each name that has since moved or changed.

#include "harness/cli/program.hpp"
#include "harness/input/input_error.hpp"
#include "harness/link/line_settings.hpp"
#include "harness/link/link.hpp"
#include "harness/link/time.hpp"
#include "harness/modbus/bytes.hpp"
#include "harness/modbus/crc.hpp"
#include "harness/modbus/describe.hpp"
#include "harness/modbus/frames.hpp"
#include "harness/modbus/reach.hpp"
#include "harness/modbus/replies.hpp"
#include "harness/modbus/requests.hpp"
#include "harness/modbus/types.hpp"
#include "harness/profile/data_type.hpp"
#include "harness/profile/effects.hpp"
#include "harness/profile/module.hpp"
#include "harness/profile/profile.hpp"
#include "harness/result/result.hpp"
#include "harness/runner/case.hpp"
#include "harness/runner/device.hpp"
#include "harness/runner/exchange.hpp"
#include "harness/runner/expect.hpp"
#include "harness/runner/gate.hpp"
#include "harness/runner/judging_time.hpp"
#include "harness/runner/not_applicable.hpp"
#include "harness/runner/outcome.hpp"
#include "harness/runner/request_sizes.hpp"
#include "harness/runner/requirements.hpp"
#include "harness/runner/suite.hpp"
#include "harness/runner/undo_step.hpp"

using namespace mbconform;

namespace {

void require(bool holds, const char* what) {
  if (!holds) fail(what);
}

void frames(Device& device) {
  const Bytes pdu = device.probe();
  const Bytes frame = device.frame(pdu);
  const Exchange sent = device.while_busy([&] { return device.send(frame); });
  require(split_request(device.link().framing(), frame).pdu == pdu, "split_request");
  require(find_reply(Framing::rtu, frame, sent.received).value().pdu == sent.reply, "find_reply");
  require(salvage_reply(Framing::rtu, frame, slice(sent.received, 1)).defect.has_value(), "salvage_reply");
  require(resembles_reply(Framing::rtu, frame, sent.received), "resembles_reply");
  expect(device.offer(frame, device.timeout())).served();
  device.send_ignored(device.frame(pdu, device.unused_unit()), device.silence());
  device.measure_precisely();
  Exchange asked = device.transmit(frame);
  require(device.await_reply_start(), "await_reply_start");
  device.receive(asked, device.timeout());
  asked = device.begin(frame, 2);
  device.finish_sending(asked);
  device.receive_despite_collision(asked);
  expect(asked).served();
  require(device.listen(1ms).empty() && device.slowest_reply() && device.busy_replies() == 0, "listen");
  device.drain();
  device.resume();
  device.revive();
}

void clients(Device& device) {
  const Client other = device.connect().value();
  require(!device.is_closed(other), "is_closed");
  device.disconnect(other);
  std::vector<Exchange> exchanges{device.transmit(device.frame(device.probe()))};
  device.receive_all(exchanges);
  expect(exchanges[0]).served();
}

void rig_and_journal(Device& device) {
  device.preserve({Table::holding, WireAddress{0}, 1});
  device.undo_later({"nothing"});
  device.undone("nothing");
  const Whereabouts home = device.home();
  device.expect_move(home);
  device.follow(device.whereabouts());
  device.turn_to(device.unit_name());
  require(device.is_granted(Effect::write) && device.is_factory_fresh() && device.has_action("power-cycle"),
          "rig");
  device.require_operations(device.operations_left());
  device.perform("power-cycle");
  device.sleep(device.whole_profile().timing.restart);
  device.revive();
}

void gate(Device& device) {
  const Bytes frame = rtu_frame(UnitId{1}, request::read({Table::holding, WireAddress{0}, 1}));
  const Classification action = classify(device.profile(), Framing::rtu, Units{}, frame);
  unsigned counted = 0;
  Gate{Effect::read, Effect::read, 0, counted}.admit(action, "a read");
  require(masked(device.profile(), Framing::rtu, frame) == frame && mask_byte == '*', "masked");
  require(is_broadcast(device.profile(), Framing::rtu, UnitId::broadcast), "is_broadcast");
  require(LinkTraits{.medium = Medium::network}.framing() == Framing::mbap, "framing");
  require(Interrupted{}.what() != nullptr, "Interrupted");
  judge_threshold(device, {"a gap", {Bound::at_least, 1ms}, true}, [](Aim aim) {
    return Trial{{{aim.gap, aim.gap}}, true};
  });
}

std::vector<Case> cases_for(const Profile& profile) {
  const Requirement rule = profile_rule("names", "names", "The names of release 0.1 work");
  Suite suite{"mailbox", profile};
  suite.add("data/frames", rule, frames).needs(Needs::rtu);
  suite.add("data/clients", rule, clients).needs(Needs::modbus_tcp);
  suite.add("data/rig-and-journal", rule, rig_and_journal);
  suite.add("data/gate", rule, gate);
  suite.add("data/password", rule, [](Device& device) { device.password("nobody"); });
  suite.add("data/does-not-apply", rule, [](Device&) { skip(std::string{does_not_apply} + "it has none"); });
  suite.add("data/ruled-out", rule, frames).only_if(false, "it has none");
  suite.add("data/falls-short", rule, frames)
      .only_if(false, std::string{profile_falls_short} + "it is not stated");
  return suite.take({"data"});
}

}  // namespace

int main(int argc, char** argv) {
  return cli::run_program(argc, argv, {cli::FamilySuite{.family = "mailbox", .cases_for = cases_for}});
}

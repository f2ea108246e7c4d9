#include "suites/pact/switchgear.hpp"

#include <utility>

#include "harness/api/outcome.hpp"

namespace mbconform::pact {
namespace {

/// The manual gives no times for a mechanism. These are generous for a motor that must wind a spring.
constexpr Duration longest_travel = 5s;
constexpr Duration longest_charging = 6s;

constexpr RegisterNumber motor_mechanism{564};
constexpr RegisterNumber interface_lock{11891};

constexpr std::string_view setting_step = "breaker setting ";
constexpr std::string_view action_step = "breaker rig action ";
constexpr std::string_view trip_step = "breaker trip";
constexpr std::string_view found_open_step = "breaker found open";

std::string step_name(std::string_view kind, std::string_view subject) {
  return fmt::format("{}{}", kind, subject);
}

bool read_bit(Device& device, RegisterNumber number, unsigned bit) {
  return (read_register(device, number) >> bit & 1U) != 0;
}

Result send_setting(Device& device, const Module& module, std::string_view name, bool value) {
  Call call{module, name};
  call.set(call.command->parameters.front(), Values{value ? std::uint16_t{1} : std::uint16_t{0}});
  Result result = execute(device, call);
  const bool dislikes_parameter =
      result.code() == ResultCode::out_of_range || result.code() == ResultCode::unsupported_value;
  if (controller_of(module) != Controller::x || !dislikes_parameter) return result;
  // MicroLogic X's table gives the origin as 1, in a register of which the length covers only the high byte.
  call.parameters.at(1) = 1;
  result = execute(device, call);
  if (result.succeeded()) device.note_reading("the origin of command 910", "in the low byte");
  return result;
}

}  // namespace

std::string_view name_of(Position position) {
  return position == Position::open ? "open" : position == Position::closed ? "closed" : "tripped";
}

Controller controller_of(const Module& module) {
  if (module.kind == "micrologic-x") return Controller::x;
  if (module.kind == "micrologic-active") return Controller::active;
  return module.kind == "bcm-ulp" ? Controller::bcm : Controller::bscm;
}

std::optional<bool> read_qualified_bit(Device& device, RegisterNumber status, unsigned bit) {
  const Values words = read_registers(device, RegisterNumber{status.value - 1}.span(2));
  if ((words[0] >> bit & 1U) == 0 || words[1] == 0xFFFF) return std::nullopt;
  return (words[1] >> bit & 1U) != 0;
}

Breaker::Breaker(Device& device)
    : device_(device), module_(*module_with(device.profile(), "open-breaker")), found_(position()) {}

void Breaker::use(Device& device, const std::function<void(Breaker&)>& body) {
  Breaker breaker{device};
  if (breaker.found_ == Position::tripped) skip("the breaker is tripped: find the cause and reset it first");
  if (breaker.found_ == Position::open) device.journal().undo_later({std::string{found_open_step}, {}});
  try {
    body(breaker);
  } catch (const Outcome&) {
    try {
      breaker.leave();
    } catch (const Outcome& trouble) {
      device.note(fmt::format("the breaker may be left closed or tripped: {}", trouble.what()));
    }
    throw;
  }
  breaker.leave();
}

void Breaker::leave() {
  lift();
  if (may_be_tripped_) reset();
  if (found_ == Position::open && was_told_to_close_ && position() == Position::closed)
    bring_to(Position::open);
  if (const Position now = position(); now != found_)
    device_.note(fmt::format("the breaker was {} and is left {}", name_of(found_), name_of(now)));
  if (found_ == Position::open) device_.journal().mark_undone(std::string{found_open_step});
}

std::uint16_t Breaker::status() const {
  if (controller() != Controller::x)
    return read_register(device_, RegisterNumber{controller() == Controller::bscm ? 563U : 661U});
  const Values words = read_registers(device_, RegisterNumber{32000}.span(2));
  if ((words[0] & of_contact) == 0) skip("register 32000 marks the breaker's position invalid");
  return words[0] & words[1];
}

Position Breaker::position() const {
  const std::uint16_t contacts = status();
  if ((contacts & of_contact) != 0) return Position::closed;
  // A MasterPacT has no tripped position, so there SDE alone tells.
  const unsigned trip = controller() == Controller::bscm ? sd_contact : sd_contact | sde_contact;
  return (contacts & trip) != 0 ? Position::tripped : Position::open;
}

bool Breaker::reaches(Position wanted) const {
  return eventually(device_, longest_travel, [&] { return position() == wanted; });
}

bool Breaker::has(Obstacle obstacle) const {
  const bool is_bscm = controller() == Controller::bscm;
  switch (obstacle) {
    case Obstacle::manual_mode:
      if (controller() == Controller::x) return read_qualified_bit(device_, RegisterNumber{670}, 1) == false;
      return is_bscm ? !read_bit(device_, motor_mechanism, 1) : !read_bit(device_, RegisterNumber{670}, 0);
    case Obstacle::local_mode:
      if (controller() == Controller::x) return read_qualified_bit(device_, RegisterNumber{668}, 5) == true;
      return is_bscm ? read_bit(device_, motor_mechanism, 5) : read_bit(device_, RegisterNumber{660}, 0);
    case Obstacle::padlock:
      return device_.profile().register_at(interface_lock.address()) != nullptr &&
             read_register(device_, interface_lock) == 1;
    case Obstacle::no_mechanism: return is_bscm && !read_bit(device_, motor_mechanism, 0);
  }
  return false;
}

std::optional<bool> Breaker::setting(std::string_view name) const {
  if (name != close_inhibit) return read_bit(device_, motor_mechanism, name == automatic_reset ? 3 : 4);
  return read_qualified_bit(device_, RegisterNumber{controller() == Controller::bcm ? 659U : 32341U}, 1);
}

Result Breaker::order(std::string_view command) {
  if (command == "close-breaker") {
    require_closing_allowed();
    constexpr unsigned charged_or_ready = 0x28;
    constexpr unsigned is_masterpact = 0x40;
    const bool has_spring = controller() != Controller::bscm &&
                            (controller() != Controller::bcm || (status() & is_masterpact) != 0);
    if (has_spring && position() == Position::open)
      eventually(device_, longest_charging, [&] { return (status() & charged_or_ready) != 0; });
    was_told_to_close_ = true;
  }
  return execute(device_, Call{module_, command});
}

Result Breaker::set(std::string_view name, bool value) {
  const std::optional<bool> old = setting(name);
  if (!old)
    skip("the device marks the close inhibit's state invalid, so it could not be restored after the test");
  device_.journal().undo_later({step_name(setting_step, name), {*old ? std::uint16_t{1} : std::uint16_t{0}}});
  if (name == close_inhibit && !*old) owns_inhibit_ = true;
  return send_setting(device_, module_, name, value);
}

void Breaker::require_remote_control() const {
  device_.bench().require_clear(coils_subject);
  if (has(Obstacle::no_mechanism)) not_applicable("the breaker has no communicating motor mechanism");
  if (has(Obstacle::manual_mode)) skip("the breaker is in manual mode");
  if (has(Obstacle::local_mode)) skip("the breaker is in local mode");
  if (has(Obstacle::padlock)) skip("the interface's padlock is closed");
}

void Breaker::require_closing_allowed() const {
  if (module_.command(close_inhibit) == nullptr || owns_inhibit_) return;
  const RegisterNumber inhibits{controller() == Controller::bcm ? 659U : 32341U};
  if (read_qualified_bit(device_, inhibits, 0) == true || setting(close_inhibit) == true)
    skip("closing is inhibited, and this run did not set the inhibit");
}

void Breaker::ensure(std::string_view name, bool value) {
  if (setting(name) == value) return;
  if (const Result result = set(name, value); !result.succeeded()) {
    inconclusive(fmt::format("cannot be graded until {} works: it got {}", name, result.describe()),
                 result.evidence("status 0"));
  }
}

void Breaker::bring_to(Position wanted) {
  if (position() == wanted) return;
  const Result result = order(wanted == Position::open ? "open-breaker" : "close-breaker");
  if (result.succeeded() && reaches(wanted)) return;
  inconclusive(fmt::format("cannot be graded until {} works: it got {}, and the breaker is {}",
                           result.command->name, result.describe(), name_of(position())),
               result.evidence("status 0"));
}

void Breaker::expect_trip() {
  if (controller() == Controller::bscm) ensure(automatic_reset, false);
  device_.journal().undo_later({std::string{trip_step}, {}});
  may_be_tripped_ = true;
}

void Breaker::require_closable() {
  require_remote_control();
  require_closing_allowed();
  // These take the password of the order to close, and are sent with the value that they have.
  const std::string_view harmless = controller() == Controller::bscm ? automatic_reset : close_inhibit;
  const std::optional<bool> present = module_.command(harmless) == nullptr ? std::nullopt : setting(harmless);
  if (!present) return;
  const Result result = send_setting(device_, module_, harmless, *present);
  if (!result.succeeded() && result.code() != ResultCode::already_in_state)
    skip(fmt::format("the breaker could not be closed again after a trip: {} got {}", harmless,
                     result.describe()));
}

void Breaker::trip() {
  bring_to(Position::closed);
  if (!was_told_to_close_ && !device_.replays_release_0_1()) require_closable();
  expect_trip();
  device_.rig().perform("trip");
  reaches(Position::tripped);
}

void Breaker::reset() {
  if (position() == Position::tripped) {
    if (device_.rig().has_action("reset") || controller() != Controller::bscm) {
      device_.rig().perform("reset");
    } else {
      ensure(reset_after_sde, true);
      prepare(device_, Call{module_, "reset-breaker"});
    }
    if (!reaches(Position::open)) inconclusive("the breaker does not read open after its reset");
  }
  may_be_tripped_ = false;
  device_.journal().mark_undone(std::string{trip_step});
}

void Breaker::impose(const std::string& action, const std::string& opposite) {
  for (const std::string& needed : {action, opposite}) {
    if (!device_.rig().has_action(needed)) skip(fmt::format("the rig has no action '{}'", needed));
  }
  device_.journal().undo_later({step_name(action_step, opposite), {}});
  action_due_ = opposite;
  device_.rig().perform(action);
}

void Breaker::lift() {
  if (action_due_.empty()) return;
  const std::string action = std::exchange(action_due_, {});
  device_.rig().perform(action);
  device_.journal().mark_undone(step_name(action_step, action));
}

bool undo_breaker_step(Device& device, const UndoStep& step) {
  if (step.name.starts_with(action_step)) {
    device.rig().perform(step.name.substr(action_step.size()));
    return true;
  }
  const Module* module = module_with(device.profile(), "open-breaker");
  if (module == nullptr) return false;
  if (step.name == found_open_step) {
    if (Breaker{device}.reaches(Position::closed))
      device.note("the breaker was found open, and is left CLOSED");
    return true;
  }
  if (step.name == trip_step) {
    if (Breaker{device}.found_ != Position::tripped) return true;
    if (device.rig().has_action("reset")) device.rig().perform("reset");
    device.note(device.rig().has_action("reset") ? "the breaker is left open"
                                                 : "the breaker is left tripped");
    return true;
  }
  if (!step.name.starts_with(setting_step)) return false;
  const std::string name = step.name.substr(setting_step.size());
  if (module->command(name) == nullptr || step.data.size() != 1) return false;
  std::string refusal;
  try {
    const Result result = send_setting(device, *module, name, step.data.front() != 0);
    if (result.succeeded() || result.code() == ResultCode::already_in_state) return true;
    refusal = result.describe();
  } catch (const Outcome& outcome) {
    if (outcome.verdict != Verdict::skip) throw;
    refusal = outcome.what();
  }
  // The case's command may have been refused for the same reason, and then nothing has changed.
  await_registers(device);
  if (Breaker{device}.setting(name) != (step.data.front() != 0)) rig_error(refusal);
  return true;
}

}  // namespace mbconform::pact

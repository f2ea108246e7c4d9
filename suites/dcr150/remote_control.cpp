// The remote controls. The manual does not say what each one drives, so a case sees which position follows.

#include <algorithm>

#include "suites/dcr150/relay.hpp"
#include "suites/kit/polling.hpp"
#include "suites/mapped/triggers.hpp"

namespace mbconform::dcr150 {
namespace {

constexpr std::string_view mode_step = "local mode";
constexpr unsigned control_count = 3;
constexpr Effect operates = Effect::write | Effect::operate;
/// The manual gives no time for a disconnector, whose motor is far slower than a breaker.
constexpr Duration longest_movement = 15s;
constexpr std::string_view position_step = "the switches' positions (only checked)";

enum class Order : std::uint8_t { open, close };

Requirement direction_rule() {
  return model_rule(3, "order-direction",
                    "A control's close order closes its switch, and its open order opens it");
}

/// Controls count from 1.
WireAddress coil_of(unsigned control, Order order) {
  return WireAddress{0x0100 + 2 * (control - 1) + static_cast<unsigned>(order)};
}

/// Model A may test the line before it obeys a close order. It tries again only on a faulty line.
struct LineTest {
  Duration first_attempt{};
  Duration longest{};
};

LineTest line_test_of(Device& device) {
  const unsigned group = active_group(device);
  const auto setting = [&](std::string_view name) {
    const Register* row = setting_named(device.profile(), group, name);
    return row == nullptr ? 0
                          : std::clamp(read_amount(device, *row), 0.0, row->range.max.value_or(0) / scale);
  };
  if (setting("line test on manual close MCLTEn") == 0) return {};
  double waits = setting("line test wait tp");
  waits += setting("line test wait before closing tw");
  const double attempts = setting("line test attempts TNum");
  const double attempt = setting("line test duration tt");
  const double interval = setting("line test interval tcy");
  const auto duration_of = [](double seconds) {
    return std::chrono::ceil<Duration>(std::chrono::duration<double>{seconds});
  };
  return {duration_of(waits + attempt), duration_of(waits + attempts * (attempt + interval))};
}

/// Empty on a model without a line test. The manual does not list the values.
Values line_test_state(Device& device) {
  const Register* row = row_named(device.profile(), "line test state LTState");
  return row == nullptr || device.replays_release_0_1() ? Values{} : device.read(row->span);
}

std::string name_of_position(const Profile& profile, std::size_t index) {
  const Register* row =
      profile.register_at(position_signals(profile).first + unsigned(index), Table::discrete);
  return row != nullptr ? row->name : fmt::format("position {}", index + 1);
}

class Switchgear {
 public:
  /// Runs `body`. However that ends, a switch that it may have closed is told to open.
  static void use(Device& device, const std::function<void(Switchgear&)>& body) {
    Switchgear gear{device};
    try {
      body(gear);
    } catch (const Outcome&) {
      gear.leave();
      throw;
    }
    gear.leave();
  }

  Device& device() const { return device_; }
  /// As last seen.
  const Values& positions() const { return positions_; }
  bool is_main_closed() const { return positions_.front() != 0; }
  std::string name_of_signal(std::size_t index) const { return name_of_position(device_.profile(), index); }

  /// Waits until a switch moves, and returns which.
  std::optional<std::size_t> await_movement(Duration limit = longest_movement) {
    const Values before = positions_;
    const bool has_moved = kit::poll_until(device_, limit, {500ms}, [&] {
      positions_ = device_.read(signals_);
      return positions_ != before;
    });
    if (!has_moved) return std::nullopt;
    return std::ranges::mismatch(before, positions_).in1 - before.begin();
  }

  Exchange give(unsigned control, Order order) {
    if (order == Order::close) may_have_closed_ = control;
    Exchange exchange = device_.ask(request::write_single(Table::coils, coil_of(control, order), 1));
    if (order == Order::open && may_have_closed_ == control) may_have_closed_.reset();
    return exchange;
  }

  /// Returns the switch that followed the order. Fails if one went the other way.
  std::optional<std::size_t> watch(const Exchange& exchange, Order order, Duration limit = longest_movement) {
    const std::optional<std::size_t> moved = await_movement(limit);
    if (moved && (positions_[*moved] != 0) != (order == Order::close)) {
      expect(exchange, direction_rule())
          .missed(order == Order::close ? "nothing to open" : "nothing to close",
                  fmt::format("'{}' = {}", name_of_signal(*moved), positions_[*moved]));
    }
    return moved;
  }

  /// For a request to control 1 that is no order: nothing may move.
  void expect_no_movement(const Exchange& exchange) {
    const LineTest test = is_main_closed() ? LineTest{} : line_test_of(device_);
    const Duration first = idle_state_.empty() ? test.longest : std::min(test.first_attempt, test.longest);
    std::optional<std::size_t> moved = await_movement(longest_movement + first);
    // All attempts can take minutes, so they are awaited only if a test has begun.
    if (!moved && first < test.longest && line_test_state(device_) != idle_state_)
      moved = await_movement(test.longest - first);
    if (moved)
      expect(exchange).missed("no movement",
                              fmt::format("'{}' = {}", name_of_signal(*moved), positions_[*moved]));
  }

  /// The other controls may drive disconnectors, which must not switch a current.
  void require_main_open() const {
    if (is_main_closed()) {
      inconclusive(
          fmt::format("the other controls are tested only while '{}' reads 0, and control 1 did not set it "
                      "to 0; open that switch and run again",
                      name_of_signal(0)));
    }
  }

 private:
  explicit Switchgear(Device& device)
      : device_(device), signals_(position_signals(device.profile())), found_(device.read(signals_)) {
    positions_ = found_;
    const Register* local = row_named(device.profile(), "local control");
    if (local != nullptr && device.read(local->span).front() != 0) skip("the relay is under local control");
    if (!is_main_closed() && !device.replays_release_0_1() && device.read(protection_operated).front() != 0)
      skip(
          "the protection has tripped, and the fault may still be there: find the cause, and reset the "
          "relay");
    if (!is_main_closed()) idle_state_ = line_test_state(device);
    device.journal().undo_later({std::string{position_step}, found_});
  }

  void leave() {
    try {
      if (may_have_closed_) {
        give(*may_have_closed_, Order::open);
        await_movement();
      }
      positions_ = device_.read(signals_);
      if (is_main_closed() && found_.front() == 0 && device_.rig().operations_left() > 0) {
        give(1, Order::open);
        await_movement();
      }
      if (positions_ == found_) device_.journal().mark_undone(std::string{position_step});
    } catch (const Outcome& outcome) {
      device_.note(fmt::format("a switch may be left closed: {}", outcome.what()));
    }
  }

  Device& device_;
  Span signals_;
  Values found_;
  Values positions_;
  /// Of the line test, before any request; empty if it is not known.
  Values idle_state_;
  std::optional<unsigned> may_have_closed_;
};

/// An interlock may refuse any order, and the tables mark the coils R although the text has them written.
void require_taken(Device& device, const Exchange& exchange) {
  if (exchange.is_served()) return;
  expect_refused(device, exchange, "a remote order");
  inconclusive(
      "the relay refuses the order; release its interlocks, or confirm that its remote controls are "
      "read-only as the table marks them",
      exchange.evidence());
}

void open_each(Switchgear& gear) {
  for (unsigned control = 1; control <= control_count; ++control) {
    if (control > 1) gear.require_main_open();
    const Exchange exchange = gear.give(control, Order::open);
    // That is how an interlock would refuse.
    if (exchange.exception() == ExceptionCode::device_failure) require_taken(gear.device(), exchange);
    expect(exchange).served();
    gear.watch(exchange, Order::open);
  }
}

void close_and_open(Switchgear& gear, unsigned control) {
  Device& device = gear.device();
  const auto carry_out = [&](unsigned which, Order order, Duration limit = longest_movement) {
    const Exchange exchange = gear.give(which, order);
    require_taken(device, exchange);
    return std::pair{gear.watch(exchange, order, limit), exchange};
  };
  if (gear.is_main_closed()) carry_out(1, Order::open);
  if (control > 1) {
    gear.require_main_open();
    if (gear.positions().back() != 0) carry_out(control, Order::open);
  }
  const Duration line_test = control == 1 ? line_test_of(device).longest : 0s;
  const auto [closed, close] = carry_out(control, Order::close, longest_movement + line_test);
  if (!closed) {
    inconclusive(
        "the order was accepted, but no position signal changed; wire the control and its signal to a switch",
        close.evidence());
  }
  device.note_reading(fmt::format("the signal that follows remote control {}", control),
                      gear.name_of_signal(*closed));
  const auto [opened, open] = carry_out(control, Order::open);
  if (opened != closed) expect(open).missed(fmt::format("'{}' = 0", gear.name_of_signal(*closed)), "1");
}

/// The coil of control 1 that would move the main switch from where it is.
WireAddress acting_coil(const Switchgear& gear) {
  return coil_of(1, gear.is_main_closed() ? Order::open : Order::close);
}

void send_several_orders(Switchgear& gear) {
  std::vector<Values> requests{{1, 1}};
  // Two open orders do not contradict each other, but may be sent only where no current flows.
  if (!gear.is_main_closed()) requests.insert(requests.begin(), {1, 0, 1});
  Exchange exchange;
  for (const Values& orders : requests) {
    const Span span{Table::coils, coil_of(1, Order::open), static_cast<unsigned>(orders.size())};
    exchange = gear.device().ask(request::write(Function::write_coils, span, orders));
    if (exchange.is_served()) gear.await_movement();
    expect_refused(gear.device(), exchange, fmt::format("two orders in {} coils", span.count));
  }
  gear.expect_no_movement(exchange);
}

void order_by_function_15(Switchgear& gear) {
  const Exchange exchange =
      gear.device().ask(request::write(Function::write_coils, {Table::coils, acting_coil(gear), 1}, {1}));
  gear.expect_no_movement(exchange);
  expect_refused(gear.device(), exchange, "one order by function 15");
}

void write_other_values(Switchgear& gear) {
  Device& device = gear.device();
  const Exchange off = device.ask(request::write_single(Table::coils, acting_coil(gear), 0));
  gear.expect_no_movement(off);
  if (!off.is_served()) expect_refused(device, off, "0x0000 in a remote control");
  const Exchange illegal =
      device.ask(request::words(Function::write_coil, {acting_coil(gear).value, 0x00FF}));
  gear.expect_no_movement(illegal);
  expect_refused(device, illegal, "0x00FF in a remote control");
}

void show_local_control(Device& device) {
  const Register* local = row_named(device.profile(), "local control");
  if (local == nullptr) skip("the profile has no signal for local control");
  const auto comes_to = [&](std::uint16_t value) {
    return mapped::comes_true(device, [&] { return device.read(local->span).front() == value; });
  };
  // Whoever chose local control may rely on it.
  if (device.read(local->span).front() != 0) skip("the relay is under local control");
  device.journal().undo_later({std::string{mode_step}, {}});
  device.rig().perform("local-mode");
  if (!comes_to(1)) fail("expected 'local control' to read 1 in local mode, got 0");
  device.rig().perform("remote-mode");
  device.journal().mark_undone(std::string{mode_step});
  if (!comes_to(0)) fail("expected 'local control' to read 0 in remote mode, got 1");
}

}  // namespace

bool undo_position_step(Device& device, const UndoStep& step) {
  const Span signals = position_signals(device.profile());
  if (step.name != position_step || step.data.size() != signals.count) return false;
  Values positions;
  // A switch may still be on its way.
  mapped::comes_true(
      device, [&] { return (positions = device.read(signals)) != step.data; }, longest_movement);
  for (std::size_t index = 0; index < positions.size(); ++index) {
    if (positions[index] == step.data[index]) continue;
    device.note(fmt::format("'{}' was {}, and is left at {}", name_of_position(device.profile(), index),
                            step.data[index], positions[index]));
  }
  return true;
}

bool undo_mode_step(Device& device, const UndoStep& step) {
  if (step.name != mode_step) return false;
  device.rig().perform("remote-mode");
  return true;
}

void add_remote_control_cases(Suite& suite) {
  suite
      .add(
          "commands/local-control-shown",
          model_rule(1, "local-control", "A signal shows whether the relay is under local or remote control"),
          show_local_control)
      .effects(operates)
      .action("local-mode")
      .action("remote-mode");
  // Each count includes one order to open what should not have closed.
  const auto add = [&](const std::string& name, const Requirement& rule, unsigned operations,
                       const std::function<void(Switchgear&)>& body) {
    suite.add("commands/" + name, rule, [body](Device& device) { Switchgear::use(device, body); })
        .effects(operates)
        .operations(operations);
  };
  add("one-order-per-request",
      model_rule(3, "one-order", "A request with several remote orders is refused, and moves nothing"), 3,
      send_several_orders);
  add("order-by-function-15",
      model_rule(3, "order-function", "Only function 05 gives a remote order", Level::should), 2,
      order_by_function_15);
  add("only-ff00-orders", model_rule(3, "order-value", "Only the value 0xFF00 gives a remote order"), 3,
      write_other_values);
  // Only a SHOULD, since the tables mark the coils R.
  add("open-orders",
      model_rule(3, "open-orders", "Function 05 gives each control its open order", Level::should),
      control_count + 1, open_each);
  for (unsigned control = 1; control <= position_signals(suite.profile()).count; ++control) {
    add(fmt::format("control-{}-closes-and-opens", control), direction_rule(), 3 + control,
        [control](Switchgear& gear) { close_and_open(gear, control); });
  }
}

}  // namespace mbconform::dcr150

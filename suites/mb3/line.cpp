// Registers 1000 to 1002: moving the breaker to another address, baud rate and parity, and getting it back.

#include <algorithm>

#include "harness/api/modbus.hpp"
#include "suites/mb3/manual.hpp"

namespace mbconform::mb3 {
namespace {

constexpr Span line_registers = registers(1000, 3);
enum LineField : std::uint8_t { address_field, baud_field, format_field };
constexpr unsigned baud_rates[] = {1200, 2400, 4800, 9600, 19200};
constexpr std::string_view formats[] = {"8N2", "8O1", "8E1", "8N1", "8O2", "8E2"};
constexpr std::string_view line_step = "the address and line settings";

std::string describe(const BusAddress& place) {
  return fmt::format("unit {} at {}", raw(place.unit), place.line.describe());
}

bool shows_line_settings(const Device& device) {
  return device.link().medium == Medium::wire && std::ranges::count(baud_rates, device.link().line.baud) > 0;
}

/// How the line registers contradict the link on which they were read; empty if they do not.
std::string mismatch_of(const Device& device, const Values& found) {
  const LineSettings& line = device.link().line;
  if (found[address_field] != raw(device.unit()))
    return fmt::format("the breaker answers as unit {}, but register 1000 reads {}", raw(device.unit()),
                       found[address_field]);
  if (!shows_line_settings(device)) return {};
  if (found[baud_field] >= std::size(baud_rates) || baud_rates[found[baud_field]] != line.baud)
    return fmt::format("the breaker answers at {} baud, but register 1001 reads {}", line.baud,
                       found[baud_field]);
  // A receiver takes any number of stop bits, so only the parity is known.
  if (found[format_field] >= std::size(formats) ||
      formats[found[format_field]][1] != static_cast<char>(line.parity))
    return fmt::format("the breaker answers at {}, but register 1002 reads {}", line.format(),
                       found[format_field]);
  return {};
}

/// The values that bring the breaker back. Writing back wrong ones would lose it.
Values read_way_home(Device& device) {
  Values found = device.read(line_registers);
  if (const std::string mismatch = mismatch_of(device, found); !mismatch.empty())
    inconclusive("nothing was changed, because the breaker might then be unreachable: " + mismatch);
  return found;
}

/// Unjudged, since the reply to a move may already come from the new address, or be garbled by the new
/// settings.
Bytes reply_if_any(Device& device, const Bytes& frame) {
  const Exchange sent = device.frames().transmit(frame);
  const Bytes heard =
      device.frames().listen(device.link().transfer_time(frame.size() + 16).high +
                             device.link().receive_latency + std::max<Duration>(device.silence(), 300ms));
  const std::optional<ReplyFrame> reply = sent.framer().find_reply(frame, heard);
  return reply && !reply->defect ? reply->pdu : Bytes{};
}

bool answers_at(Device& device, const BusAddress& place) {
  device.addresses().follow(place);
  const Bytes reply = reply_if_any(device, device.frames().make(device.probe()));
  return !reply.empty() && !exception_in(reply);
}

/// Follows the breaker to a place that its registers already name. The manual does not say when they take
/// effect, so it may need a restart.
bool arrives_at(Device& device, const BusAddress& place) {
  const auto comes = [&] {
    return mapped::comes_true(
        device, [&] { return answers_at(device, place); }, device.profile().timing.restart);
  };
  if (comes()) return true;
  if (!device.rig().has_action("power-cycle")) return false;
  device.rig().perform("power-cycle");
  if (!comes()) return false;
  device.note_reading("new line settings take effect", "at the next power-up");
  return true;
}

void send_home(Device& device, const Values& old) {
  if (device.read(line_registers) != old)
    reply_if_any(device, device.frames().make(write_registers(line_registers, old)));
  if (!arrives_at(device, device.addresses().home()))
    fail("the breaker does not return to " + describe(device.addresses().home()));
  if (device.read(line_registers) != old)
    fail("registers 1000 to 1002 could not be restored to their old values");
}

void move_and_return(Device& device, const BusAddress& place, LineField field, std::uint16_t value) {
  const Values old = read_way_home(device);
  Values wanted = old;
  wanted[field] = value;
  device.addresses().expect_move(place);
  device.journal().undo_later({std::string{line_step}, old});
  const Bytes frame = device.frames().make(write_register(line_registers.first.value + field, value));
  const Evidence sent{{"sent", to_hex(frame), "move to " + describe(place)}};
  if (const std::optional<ExceptionCode> code = exception_in(reply_if_any(device, frame)))
    fail(fmt::format("expected a move to {}, got exception {:02X}", describe(place), raw(*code)), sent);
  if (!arrives_at(device, place)) {
    const bool stayed = answers_at(device, device.addresses().home());
    if (stayed && device.read(line_registers) == wanted && !device.rig().has_action("power-cycle"))
      inconclusive(
          "the new value is stored, and may take effect at a restart; add the rig action 'power-cycle' to "
          "test that");
    fail(fmt::format("the breaker does not answer as {}{}", describe(place),
                     stayed ? ", but still answers with its old address and line settings" : ""),
         sent);
  }
  if (const Values found = device.read(line_registers); found != wanted)
    fail(fmt::format("as {}, registers 1000 to 1002 read {}, {} and {}", describe(place), found[0], found[1],
                     found[2]),
         sent);
  if (field == address_field) {
    if (answers_at(device, device.addresses().home()))
      fail("the breaker answers at its old address as well as its new one", sent);
    device.addresses().follow(place);
  }
  send_home(device, old);
  device.journal().mark_undone(std::string{line_step});
}

void change_address(Device& device) {
  const BusAddress place{device.addresses().unused_unit(), device.addresses().home().line};
  device.addresses().expect_move(place);
  if (answers_at(device, place))
    inconclusive(
        fmt::format("something answers at address {}; name a free one with --unused-unit", raw(place.unit)));
  device.addresses().follow(device.addresses().home());
  move_and_return(device, place, address_field, raw(place.unit));
}

void change_baud_rate(Device& device) {
  for (std::size_t code = 0; code < std::size(baud_rates); ++code) {
    BusAddress place = device.addresses().home();
    place.line.baud = baud_rates[code];
    if (place != device.addresses().home()) move_and_return(device, place, baud_field, low_word(code));
  }
}

void change_format(Device& device) {
  for (std::size_t code = 0; code < std::size(formats); ++code) {
    BusAddress place = device.addresses().home();
    place.line.set_format(formats[code]);
    if (place != device.addresses().home()) move_and_return(device, place, format_field, low_word(code));
  }
}

void write_illegal_line_value(Device& device, LineField field, std::uint16_t value) {
  const Values old = read_way_home(device);
  device.journal().undo_later({std::string{line_step}, old});
  const Exchange exchange = device.ask(write_register(line_registers.first.value + field, value));
  // No clean-up looks for the breaker at an illegal address, so it is called back from there at once.
  if (field == address_field && !exchange.exception())
    reply_if_any(device, device.frames().make(write_registers(line_registers, old), UnitId{low_byte(value)}));
  expect(exchange).refused_with({ExceptionCode::illegal_value});
  expect_stored(line_registers, old, device.read(line_registers), exchange);
  device.journal().mark_undone(std::string{line_step});
}

void expect_line_shown(Device& device) {
  if (const std::string mismatch = mismatch_of(device, device.read(line_registers)); !mismatch.empty())
    fail(mismatch);
  if (!shows_line_settings(device))
    skip("this link does not show that the breaker runs at one of its own baud rates");
  const LineSettings& line = device.link().line;
  if (device.rig().is_factory_fresh() && (line.baud != 9600 || line.parity != Parity::even))
    device.note("the line settings are not the factory's, which are 9600 baud and even parity");
}

}  // namespace

void add_line_cases(Suite& suite) {
  suite
      .add("settings/line-is-shown",
           manual_rule("4.4", "line-shown",
                       "Registers 1000 to 1002 hold the address, baud rate and parity in use"),
           expect_line_shown)
      .needs(Needs::rtu);
  // Last, as a breaker that gets one of these wrong may be lost to the rest of the run.
  const auto add = [&](const std::string& name, const Requirement& rule, std::function<void(Device&)> body) {
    return suite.add("settings/" + name, rule, std::move(body)).effects(any_change).needs(Needs::rtu).last();
  };
  const Requirement moves =
      manual_rule("2.2 and 4.4", "line-change",
                  "The breaker answers at the address, baud rate and format that it is given");
  add("address-changes", moves, change_address);
  add("baud-rate-changes", moves, change_baud_rate);
  add("format-changes", moves, change_format);
  const Requirement refuses =
      manual_rule("2.5 and 4.4", "line-out-of-range",
                  "An address, baud rate or format outside its range gets exception 03");
  add("line-past-bounds", refuses, [](Device& device) {
    write_illegal_line_value(device, format_field, std::size(formats));
    write_illegal_line_value(device, baud_field, std::size(baud_rates));
  });
  add("address-past-bounds", refuses, [](Device& device) {
    write_illegal_line_value(device, address_field, 248);
    write_illegal_line_value(device, address_field, 0);
  }).effects(Effect::broadcast);
}

bool undo_line_step(Device& device, const UndoStep& step) {
  if (step.name != line_step || step.data.size() != line_registers.count) return false;
  send_home(device, step.data);
  return true;
}

}  // namespace mbconform::mb3

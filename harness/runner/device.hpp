#pragma once

#include <map>
#include <random>

#include "harness/runner/gate.hpp"
#include "harness/runner/keeper.hpp"
#include "harness/runner/outcome.hpp"

namespace mbconform {

/// Something that the rig does to the device, such as "power-cycle". It throws if that fails.
using RigAction = std::function<void()>;

/// A further Modbus TCP connection of a case, or the usual one.
enum class Client : unsigned { main };

/// The device as a case sees it. Every frame passes the gate, old values are saved before a write, and a
/// malformed reply or an unasked byte fails the case.
class Device {
 public:
  struct Setup {
    Session& session;
    Keeper& keeper;
    Gate gate;
    Attempt& attempt;
    UnitId unused_unit;
    std::uint64_t seed;
    const std::map<std::string, RigAction>& actions;
    const std::map<std::string, std::string>& passwords;
    /// Lets other devices use the line until a moment. Empty when the case keeps the line.
    std::function<void(Instant)> share_line;
  };

  explicit Device(Setup setup) : setup_(std::move(setup)), random_(setup_.seed) {}

  const Profile& profile() const { return session().profile(); }
  const LinkTraits& link() const { return session().port().traits(); }
  UnitId unit() const { return session().unit(); }
  UnitId unused_unit() const { return setup_.unused_unit; }
  Instant now() const { return session().port().clock().now(); }
  Duration timeout() const { return session().timeout(); }
  /// How long silence must last to prove that no reply is coming.
  Duration silence() const { return session().silence(); }
  /// How often the device has said that it is busy, and has been asked again.
  unsigned busy_replies() const { return session().port().busy_replies; }
  /// The slowest reply of the run so far on this link, in any case.
  const std::optional<Exchange>& slowest_reply() const { return session().slowest_reply(); }
  /// The same sequence for the same seed and case.
  std::uint64_t random() { return random_(); }

  /// A request and its reply. A busy device is asked again.
  Exchange ask(ByteView pdu);
  /// As ask, for a vendor's function whose normal reply has a PDU of `reply_size` bytes. The case checks its
  /// fields.
  Exchange ask_vendor(ByteView pdu, std::size_t reply_size);
  /// Repeats an exchange of the case's own making while the device is busy.
  Exchange while_busy(const std::function<Exchange()>& once) {
    return repeat_while_busy(session().port().clock(), once);
  }
  /// As ask, for a request that a device may rightly drop. If it does, it must still serve the next one.
  Exchange ask_droppable(ByteView pdu);
  /// As ask, but anything other than a normal reply fails the function's own requirement.
  Exchange fetch(ByteView pdu);
  Values read(Span span);
  /// A harmless request that the device serves, and whose reply differs from that to `other`.
  Bytes probe(ByteView other = {}) const { return session().probe(other); }

  Bytes frame(ByteView pdu) { return frame(pdu, unit()); }
  Bytes frame(ByteView pdu, UnitId to) { return session().frame(pdu, to); }
  /// Any bytes, to which a reply is due.
  Exchange send(const Message& message, Client client = Client::main);
  /// Any bytes, to which a reply may come within `wait` or not at all.
  Exchange offer(const Message& message, Duration wait, Client client = Client::main);
  /// Any bytes, to which no reply may come: one within `wait` fails the case.
  Exchange send_ignored(const Message& message, Duration wait);

  /// Sends without waiting; `receive` then takes the reply.
  Exchange transmit(const Message& message, Client client = Client::main);
  /// Sends the first `size` bytes of a frame, which passes the gate as a whole; `finish_sending` sends the
  /// rest.
  Exchange begin(const Bytes& frame, std::size_t size);
  void finish_sending(Exchange& begun);
  /// With `watch` off it returns at the reply's last byte, for a case that places the next request itself.
  void receive(Exchange& exchange, Duration wait, Client client = Client::main, bool watch = true);
  /// For a request that may have run into the device's driver: takes a spoilt echo for a lost request.
  void receive_despite_collision(Exchange& exchange);
  /// The replies to Modbus TCP requests that are outstanding together.
  void receive_all(std::vector<Exchange>& exchanges);
  /// Waits for a reply to begin, and leaves it unread.
  bool await_reply_start();
  /// What comes within `wait`, unjudged.
  Bytes listen(Duration wait, Client client = Client::main);
  /// Throws away what comes until the line is quiet, after a case has made a mess on purpose.
  void drain();
  /// Gets back in step after a request that may rightly go unanswered. Fails if the device has hung.
  void resume();
  /// As resume, but a device that needs some tries is not blamed.
  void revive();

  /// Nothing if the server refuses.
  std::optional<Client> connect();
  bool is_closed(Client client);
  void disconnect(Client client);

  /// Saves values now that a write would save later, so that no read comes between two timed frames.
  void preserve(Span span);
  /// Journals how to undo a change that is about to be made. The family's undo gets the step after the case,
  /// however that ends, or from `restore`. Of steps with one name the first stands.
  void undo_later(UndoStep step) { setup_.keeper.save_step(std::move(step)); }
  /// The case has undone the change itself.
  void undone(const std::string& name) { setup_.keeper.forget_step(name); }
  /// A long wait lets other devices use the line, and may then end later than asked.
  void wait(Duration duration);
  /// Waits without a connection.
  void sleep(Duration duration);
  /// Narrows the time of each byte, at the cost of processor time, until the case ends.
  void measure_precisely();
  bool has_action(const std::string& action) const { return setup_.actions.contains(action); }
  /// Skips the case if the rig lacks the action or the password.
  void perform(const std::string& action);
  const std::string& password(const std::string& name) const;

  /// Whether the user has granted these effects, whatever the case declares.
  bool is_granted(Effect effects) const { return setup_.gate.is_granted(effects); }
  /// How often the case may still move the breaker, by its own declaration and the rig's budget.
  unsigned operations_left() const { return setup_.gate.operations_left(); }
  /// Skips the case, and names its need, unless that many are left.
  void require_operations(unsigned count) const;
  void note(std::string text) { setup_.attempt.notes.push_back(std::move(text)); }
  void record(Measurement measurement) { setup_.attempt.measurements.push_back(std::move(measurement)); }

  /// For the runner: undoes what connect and measure_precisely did.
  void finish();

 private:
  Session& session() const { return setup_.session; }
  Connection& connection(Client client);
  /// Passes the gate and saves old values.
  void clear_to_send(ByteView bytes, Client client);
  void save_before(const Classification& action);
  void refuse_unasked(const Bytes& bytes);
  /// Books a finished exchange, and fails on a defect.
  void review(const Exchange& exchange, Client client);

  Setup setup_;
  std::mt19937_64 random_;
  std::map<Client, std::unique_ptr<Connection>> clients_;
  unsigned clients_made_ = 0;
  /// The rest of the frame that `begin` cleared.
  Bytes unsent_;
  bool precise_ = false;
  bool noted_glitch_ = false;
};

/// Fails as a device deserves that missed a probe.
[[noreturn]] void blame_for_miss(const Session::Recovery& recovery);

}  // namespace mbconform

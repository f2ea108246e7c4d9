#pragma once

#include <functional>
#include <map>
#include <random>

#include "harness/link/link.hpp"
#include "harness/runner/exchange.hpp"
#include "harness/runner/gate.hpp"
#include "harness/runner/outcome.hpp"
#include "harness/runner/request_sizes.hpp"
#include "harness/runner/undo_step.hpp"

namespace mbconform {

struct Attempt;
class Connection;
struct DevicePlan;
class Keeper;
class Session;

/// Something that the rig does to the device, such as "power-cycle". It throws if that fails.
using RigAction = std::function<void()>;

/// A further Modbus TCP connection of a case, or the usual one.
enum class Client : unsigned { main };

/// The device as a case sees it. Every frame passes the gate, old values are saved before a write, and a
/// malformed reply or an unasked byte fails the case.
class Device {
 public:
  struct Setup {
    const DevicePlan& plan;
    Session& session;
    Keeper& keeper;
    Gate gate;
    Attempt& attempt;
    std::uint64_t seed;
    /// Lets other devices use the line until a moment. Empty when the case keeps the line.
    std::function<void(Instant)> share_line;
  };

  explicit Device(Setup setup);
  ~Device();

  /// Of the unit that requests go to.
  const Profile& profile() const;
  UnitId unit() const;
  /// Of the device's first unit, which names the others.
  const Profile& whole_profile() const;
  /// Sends requests to one of the profile's further units from now on, or with an empty name to the first.
  void turn_to(std::string_view unit_name);
  /// The name that turn_to was last given.
  std::string_view unit_name() const;

  const LinkTraits& link() const;
  UnitId unused_unit() const;
  /// The rig says that no setting has been changed since the factory.
  bool is_factory_fresh() const;
  Instant now() const;
  Duration timeout() const;
  /// How long silence must last to prove that no reply is coming.
  Duration silence() const;
  /// How often the device has said that it is busy, and has been asked again.
  unsigned busy_replies() const;
  /// The slowest reply of the run so far on this link, in any case.
  const std::optional<Exchange>& slowest_reply() const;
  /// The same sequence for the same seed and case.
  std::uint64_t random() { return random_(); }

  /// A request and its reply. A busy device is asked again.
  Exchange ask(ByteView pdu);
  /// As ask, for a vendor's function whose normal reply has a PDU of `reply_size` bytes. The case checks its
  /// fields.
  Exchange ask_vendor(ByteView pdu, std::size_t reply_size);
  /// Repeats an exchange of the case's own making while the device is busy.
  Exchange while_busy(const std::function<Exchange()>& once);
  /// As ask, for a request that a device may rightly drop. If it does, it must still serve the next one.
  Exchange ask_droppable(ByteView pdu);
  /// As ask, but anything other than a normal reply fails the function's own requirement.
  Exchange fetch(ByteView pdu);
  Values read(Span span);
  /// A harmless request that the device serves, and whose reply differs from that to `other`.
  Bytes probe(ByteView other = {}) const;

  Bytes frame(ByteView pdu) { return frame(pdu, unit()); }
  Bytes frame(ByteView pdu, UnitId to);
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
  void undo_later(UndoStep step);
  /// The case has undone the change itself.
  void undone(const std::string& name);

  /// Where the rig says that the device is, and where requests go now.
  Whereabouts home() const;
  Whereabouts whereabouts() const;
  /// Journals that the device is about to be told to move, so that clean-up and `restore` look for it there.
  /// An undo step must tell it to come home. Skips the case if the rig could not follow.
  void expect_move(const Whereabouts& place);
  /// Sends requests to home or to an expected place from now on.
  void follow(const Whereabouts& place);

  /// A long wait lets other devices use the line, and may then end later than asked.
  void wait(Duration duration);
  /// Waits without a connection.
  void sleep(Duration duration);
  /// Narrows the time of each byte, at the cost of processor time, until the case ends.
  void measure_precisely();
  bool has_action(const std::string& action) const;
  /// Skips the case if the rig lacks the action or the password.
  void perform(const std::string& action);
  const std::string& password(const std::string& name) const;

  /// Whether the user has granted these effects, whatever the case declares.
  bool is_granted(Effect effects) const { return setup_.gate.is_granted(effects); }
  /// How often the case may still move the breaker, by its own declaration and the rig's budget.
  unsigned operations_left() const { return setup_.gate.operations_left(); }
  /// Skips the case, and names its need, unless that many are left.
  void require_operations(unsigned count) const;
  void note(std::string text);
  /// Notes which way the device reads a manual that allows several. `diff` shows when that changes.
  void note_reading(std::string_view question, std::string_view answer);
  void record(Measurement measurement);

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
  /// Null for the first.
  const FurtherUnit* further_ = nullptr;
  std::map<Client, std::unique_ptr<Connection>> clients_;
  unsigned clients_made_ = 0;
  /// The rest of the frame that `begin` cleared.
  Bytes unsent_;
  bool precise_ = false;
  bool noted_glitch_ = false;
};

}  // namespace mbconform

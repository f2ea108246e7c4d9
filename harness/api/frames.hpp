#pragma once

#include <functional>

#include "harness/api/clients.hpp"
#include "harness/conversation/exchange.hpp"

// `device.frames()`: sends any bytes at any moment, for cases about framing and timing.

namespace mbconform {

class RawFrames {
 public:
  explicit RawFrames(CaseContext& context) : context_(context) {}

  /// The request in the link's framing, for the device or for another unit.
  Bytes make(ByteView pdu);
  Bytes make(ByteView pdu, UnitId to);

  /// A reply must come.
  Exchange send(const Message& message, Client client = Client::main);
  /// As send, for a request. Where that is harmless, it is sent again if the line may have lost it or its
  /// reply.
  Exchange send_request(ByteView pdu, std::optional<std::size_t> reply_size = {});
  /// A reply may come within `wait`, or not at all.
  Exchange send_reply_optional(const Message& message, Duration wait, Client client = Client::main);
  /// A reply within `wait` fails the case.
  Exchange send_expecting_silence(const Message& message, Duration wait);
  /// Calls `once` again while the device answers that it is busy.
  Exchange repeat_while_busy(const std::function<Exchange()>& once);

  /// Sends without waiting; `receive` then takes the reply.
  Exchange transmit(const Message& message, Client client = Client::main);
  /// Sends the first `size` bytes of a frame, which passes the gate as a whole.
  Exchange transmit_start(const Bytes& frame, std::size_t size);
  void transmit_rest(Exchange& started);
  /// With `watch` off it returns at the reply's last byte, for a case that times the next request itself.
  void receive(Exchange& exchange, Duration wait, Client client = Client::main, bool watch = true);
  /// For a request that may have collided with the device's reply: a damaged echo counts as a lost request.
  void receive_despite_collision(Exchange& exchange);
  /// The replies to Modbus TCP requests that are outstanding together.
  void receive_all(std::vector<Exchange>& exchanges);
  /// Waits for a reply to begin, and leaves it unread.
  bool await_reply_start();
  /// Whatever comes within `wait`. It is not checked.
  Bytes listen(Duration wait, Client client = Client::main);

  /// Throws away what comes until the line is quiet, after a case has sent bad frames on purpose.
  void drain();
  /// Sends a harmless request, and fails the case unless the device serves it.
  void resynchronise();
  /// As resynchronise, but the device may need several tries.
  void await_recovery();

  /// Narrows the time of each byte, at the cost of processor time, until the case ends.
  void measure_precisely();
  /// The slowest reply of the run so far on this link, in any case.
  const std::optional<Exchange>& slowest_reply() const;
  /// How often the device has said that it is busy, and has been asked again.
  unsigned busy_replies() const;
  struct Losses {
    double share = 0;
    /// Empty if there were none.
    std::string description;
    Evidence examples;
  };
  /// The requests of the run so far, on this link, that got an intact reply only when they were repeated.
  Losses losses() const;
  /// From now on in this case, such requests are repeated and counted, and do not fail it.
  void count_losses();
  /// The line for the profile with which the run would not have had to find out the device's pace; empty if
  /// it had not. A gap on a wire is left out, since the case about t3.5 judges that.
  std::string unstated_pacing() const;
  /// Whether the run has seen the device show a written value only after a while.
  bool shows_writes_late() const;

 private:
  /// Passes the gate and saves old values.
  void clear_to_send(ByteView bytes, Client client);
  /// For a request whose reply was due.
  Exchange conclude(Exchange exchange, Client client);
  /// Notes a finished exchange, and fails on a defect.
  void review(const Exchange& exchange, Client client);

  CaseContext& context_;
  /// The rest of the frame that transmit_start cleared.
  Bytes unsent_;
  bool noted_glitch_ = false;
};

}  // namespace mbconform

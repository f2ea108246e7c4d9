#pragma once

#include "harness/conversation/exchange.hpp"
#include "harness/conversation/receiver.hpp"
#include "harness/result/outcome.hpp"

// Sends requests on one link, and finds and times their replies.

namespace mbconform {

struct EchoDamaged : Outcome {
  EchoDamaged()
      : Outcome(Verdict::error,
                "the adapter's echo differs from what was sent: the line is disturbed, or another station "
                "was sending") {}
};

struct ReplyTimeouts {
  /// From the end of the request to the start of the reply. The rig's latency is added.
  Duration for_reply{};
  /// How long a reply may pause before it counts as incomplete.
  Duration for_rest{};
  /// How long to watch for extra bytes after the reply. Nothing leaves them for the next call.
  std::optional<Duration> watch;
};

class Connection {
 public:
  Connection(Port& port, std::unique_ptr<Link> link, unsigned number)
      : port_(port), receiver_(port, std::move(link), number) {}

  Exchange transmit(const Message& message);
  /// Fills in the reply, framed by its own length and CRC and never by silence alone.
  void receive(Exchange& exchange, const ReplyTimeouts& timeouts);
  /// As receive, for MBAP requests that are outstanding together and may be answered in any order.
  void receive_all(std::vector<Exchange>& exchanges, const ReplyTimeouts& timeouts);

  /// Listens until `deadline`, and returns what came that no request accounts for.
  Bytes listen_until(Instant deadline);
  /// Waits until a byte has come; false if none has by `deadline`.
  bool await_byte(Instant deadline);
  /// Throws away whatever comes, until nothing has for `quiet` or `longest` has passed.
  void drain(Duration quiet, Duration longest);

  Instant last_arrival() const { return receiver_.last_arrival(); }
  Instant last_activity() const { return std::max(sent_until_, receiver_.last_arrival()); }
  bool is_closed() const { return receiver_.is_closed(); }
  bool has_replied() const { return has_replied_; }
  void watch_for_echo() { receiver_.watch_for_echo(); }
  void set_precise(bool precise) { receiver_.set_precise(precise); }
  void record_close() { receiver_.record_close(); }

 private:
  void wait_until(Instant moment);
  /// The place of the first byte in the inbox, from `offset` on, that is no glitch of the line.
  std::size_t skip_glitches(std::size_t offset) const;
  /// Removes from the inbox's front the replies to requests that timed out.
  void drop_late_replies(Exchange* current);
  /// Removes from the inbox's front the intact frames of another master and its devices.
  void drop_foreign_frames();
  /// As drop_foreign_frames, once a frame that is still arriving has ended.
  void pass_foreign_traffic();
  std::optional<ReplyFrame> await_frame(Exchange& exchange, const ReplyTimeouts& timeouts);
  void time_reply(Exchange& exchange, const ReplyFrame& frame) const;
  void check_stray_bytes(Exchange& exchange, ByteView before, ByteView after) const;

  Port& port_;
  Receiver receiver_;
  Instant sent_until_{};
  std::optional<UnitId> last_addressed_;
  bool has_replied_ = false;
};

}  // namespace mbconform

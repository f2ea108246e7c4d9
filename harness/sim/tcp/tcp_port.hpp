#pragma once

#include "harness/sim/bench/bench_conditions.hpp"
#include "harness/sim/server/server.hpp"
#include "harness/sim/tcp/mbap.hpp"
#include "harness/sim/tcp/outbox.hpp"

// The Modbus TCP port of a simulated device.

namespace mbconform::sim {

/// A Modbus TCP port: keeps the clients' connections, and hands their requests to the server.
class TcpPort final : public TcpService {
 public:
  TcpPort(Server& server, const Profile& profile, UnitId unit, ActiveFault fault,
          const BenchConditions& conditions)
      : server_(server), profile_(profile), unit_(unit), fault_(fault), conditions_(conditions) {}

  void on_connect(ConnectionId connection, Instant now) override;
  void on_bytes(ConnectionId connection, ByteView bytes, Instant now) override;
  void on_close(ConnectionId connection, Instant now) override;
  std::optional<Instant> next_timer() const override { return outbox_.next_timer(); }
  std::vector<SocketAction> on_timer(Instant now) override;

  void power_cycle(Instant now);

 private:
  struct Client {
    ConnectionId connection{};
    Instant last_used;
    Bytes buffer;
    Instant ready_at = Instant::min();
    /// The request in the buffer began before the port was ready for it.
    bool is_too_early = false;
  };

  /// What faulty firmware keeps outside its clients' own state.
  struct Residue {
    /// When each leaked slot comes free.
    std::vector<Instant> leaked_slots;
    Bytes shared_buffer;
    Bytes orphaned_bytes;
    Instant orphaned_until = Instant::min();
  };

  /// Null for a connection that the port has closed or given up.
  Client* find(ConnectionId connection);
  Bytes& buffer_of(Client& client);
  void start_request(Client& client, Instant now) const;
  /// Stops serving the connection now, and closes it at `due`.
  void drop(ConnectionId connection, Instant due);
  void take_request(ConnectionId connection, const Adu& adu, Instant now);
  void take_impossible_length(ConnectionId connection, const Adu& adu, Instant now);
  bool is_overlooked(ConnectionId connection, const Adu& adu) const;
  Reply reply_to(const Adu& adu, Instant now);
  Instant reply_time(ConnectionId connection, const Reply& reply, Instant now);
  bool is_blocked_by_half_request(ConnectionId connection) const;
  void unblock(Instant now);

  Server& server_;
  const Profile& profile_;
  UnitId unit_;
  ActiveFault fault_;
  BenchConditions conditions_;
  Instant last_reply_ = Instant::min();
  /// In the order in which they connected.
  std::vector<Client> clients_;
  Outbox outbox_;
  Residue residue_;
};

}  // namespace mbconform::sim

// Reads of 10 registers a second: a bare loop, libmodbus and mbconform against the same server, in turns.

#include <modbus.h>
#include <unistd.h>

#include "bench.hpp"
#include "harness/api/expect.hpp"
#include "harness/modbus/requests.hpp"

namespace mbconform::bench {
namespace {

constexpr int reads = 20'000;
constexpr int turns = 9;

double rate_of(const std::function<bool()>& read) {
  return reads / seconds_of([&] {
           for (int count = 0; count < reads; ++count) {
             if (!read()) throw std::runtime_error("a read failed");
           }
         });
}

double bare_rate(const CannedServer& server, Framing framing) {
  const Descriptor stream = server.connect();
  const Bytes pdu = request::read(ten_registers);
  const Bytes frame = framing == Framing::rtu ? rtu_frame(UnitId{1}, pdu) : mbap_frame({}, UnitId{1}, pdu);
  Bytes reply(256);
  return rate_of([&] {
    return ::write(stream.get(), frame.data(), frame.size()) > 0 &&
           ::read(stream.get(), reply.data(), reply.size()) > 0;
  });
}

double libmodbus_rate(const CannedServer& server, Framing framing) {
  const std::shared_ptr<modbus_t> client{framing == Framing::rtu
                                             ? modbus_new_rtu(server.pty().c_str(), 115200, 'N', 8, 1)
                                             : modbus_new_tcp("127.0.0.1", server.port()),
                                         [](modbus_t* owned) {
                                           modbus_close(owned);
                                           modbus_free(owned);
                                         }};
  modbus_set_slave(client.get(), 1);
  modbus_connect(client.get());
  Values values(ten_registers.count);
  return rate_of(
      [&] { return modbus_read_registers(client.get(), 0, ten_registers.count, values.data()) > 0; });
}

double own_rate(const CannedServer& server, Framing framing) {
  double rate = 0;
  run_case(server, [&](Device& device) {
    const Bytes pdu = request::read(ten_registers);
    const Values zeros(ten_registers.count);
    rate = rate_of([&] {
      if (framing == Framing::mbap) {
        expect(device.ask(pdu)).holds(zeros);
        return true;
      }
      // As `ask`, without the silence between frames, which the other two do not keep either.
      Exchange exchange = device.frames().transmit(device.frames().make(pdu));
      device.frames().receive(exchange, device.timeout(), Client::main, false);
      expect(exchange).holds(zeros);
      return true;
    });
  });
  return rate;
}

void transactions(benchmark::State& state, Framing framing) {
  for ([[maybe_unused]] const auto round : state) {
    const CannedServer server{framing};
    std::vector<double> bare;
    std::vector<double> libmodbus;
    std::vector<double> own;
    for (int turn = 0; turn < turns; ++turn) {
      bare.push_back(bare_rate(server, framing));
      libmodbus.push_back(libmodbus_rate(server, framing));
      own.push_back(own_rate(server, framing));
    }
    state.counters = {{"bare", median(bare)},
                      {"libmodbus", median(libmodbus)},
                      {"mbconform", median(own)},
                      {"x_bare", median(own) / median(bare)},
                      {"x_libmodbus", median(own) / median(libmodbus)}};
  }
}

BENCHMARK_CAPTURE(transactions, tcp, Framing::mbap)->Apply(once);
BENCHMARK_CAPTURE(transactions, pty, Framing::rtu)->Apply(once);

}  // namespace
}  // namespace mbconform::bench

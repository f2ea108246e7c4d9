// The error of a measured reply time, against a server on a pty that records how long it really took.

#include <unistd.h>

#include "bench.hpp"
#include "harness/link/system_clock.hpp"
#include "harness/modbus/requests.hpp"

namespace mbconform::bench {
namespace {

constexpr int samples = 5000;

std::vector<double> bare_errors(const CannedServer& server) {
  const Descriptor stream = server.connect();
  const Bytes frame = rtu_frame(UnitId{1}, request::read(ten_registers));
  Bytes reply(256);
  std::vector<double> errors;
  errors.reserve(samples);
  while (errors.size() < samples) {
    const double time = seconds_of([&] {
      if (::write(stream.get(), frame.data(), frame.size()) < 0 ||
          ::read(stream.get(), reply.data(), reply.size()) < 0)
        throw std::runtime_error("a read failed");
    });
    errors.push_back(time - seconds(server.last_delay));
    std::this_thread::sleep_for(2600us);
  }
  return errors;
}

void reply_time(benchmark::State& state, unsigned busy_threads) {
  for ([[maybe_unused]] const auto round : state) {
    std::vector<std::jthread> load(busy_threads);
    for (std::jthread& thread : load) {
      thread = std::jthread{[](const std::stop_token& stop) {
        while (!stop.stop_requested()) {
        }
      }};
    }
    const CannedServer server{Framing::rtu, 3ms};
    const std::vector<double> bare = bare_errors(server);
    std::vector<double> errors;
    int held = 0;
    run_case(server, [&](Device& device) {
      device.frames().measure_precisely();
      while (errors.size() < samples) {
        const Interval time = device.fetch(request::read(ten_registers)).reply_time;
        const Duration truth = server.last_delay;
        // The upper bound is what a report prints as the time, and what a pass rests on.
        errors.push_back(seconds(time.high - truth));
        held += time.low <= truth && truth <= time.high ? 1 : 0;
      }
    });
    state.counters = {{"bare_error_us", median(bare) * 1e6},
                      {"error_us", median(errors) * 1e6},
                      {"truth_within_percent", 100.0 * held / samples}};
  }
}

BENCHMARK_CAPTURE(reply_time, idle, 0)->Apply(once);
BENCHMARK_CAPTURE(reply_time, all_cores_busy, std::thread::hardware_concurrency())->Apply(once);

}  // namespace
}  // namespace mbconform::bench

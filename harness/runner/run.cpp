#include "harness/runner/run.hpp"

#include <list>
#include <thread>

#include "harness/runner/device_run.hpp"

namespace mbconform {
namespace {

/// Calls `job` with each index at the same time, the first on this thread.
void in_parallel(std::size_t count, const std::function<void(std::size_t)>& job) {
  std::vector<std::jthread> threads;
  for (std::size_t index = 1; index < count; ++index) threads.emplace_back(job, index);
  if (count > 0) job(0);
}

void run_bus(const BusPlan& plan, std::vector<DeviceRun>& runs) {
  OpenBus bus;
  try {
    bus = plan.open();
  } catch (const std::exception& error) {
    for (DeviceRun& run : runs) run.abandon(error.what());
    return;
  }
  Recorder recorder{*bus.clock, *bus.host, private_passwords(plan)};
  std::list<Port> ports;
  for (const std::unique_ptr<Transport>& transport : bus.transports) ports.emplace_back(*transport, recorder);
  LineQueue queue{*bus.clock, *bus.host, runs.size()};
  in_parallel(runs.size(), [&](std::size_t seat) {
    queue.await_first_turn(seat);
    Host::serve_this_thread(*bus.host);
    runs[seat].run({ports, recorder, queue, seat, runs.size() > 1, bus.journal_key});
    Host::serve_this_thread(Host::real());
    queue.leave();
  });
}

}  // namespace

RunResult run_plan(const std::vector<BusPlan>& buses, const RunSettings& settings, Observer& observer) {
  std::vector<std::vector<DeviceRun>> runs(buses.size());
  in_parallel(buses.size(), [&](std::size_t index) {
    for (const DevicePlan& device : buses[index].devices)
      runs[index].emplace_back(device, buses[index].description, settings, observer);
    run_bus(buses[index], runs[index]);
  });

  RunResult result{.seed = settings.seed};
  for (std::vector<DeviceRun>& bus : runs) {
    for (DeviceRun& run : bus) run.move_into(result);
  }
  return result;
}

}  // namespace mbconform

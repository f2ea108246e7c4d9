#include "harness/schedule/run.hpp"

#include <list>
#include <thread>

#include "harness/schedule/device_run.hpp"

namespace mbconform {
namespace {

/// Calls `job` with each index at the same time, the first on this thread.
void in_parallel(std::size_t count, const std::function<void(std::size_t)>& job) {
  std::vector<std::jthread> threads;
  for (std::size_t index = 1; index < count; ++index) threads.emplace_back(job, index);
  if (count > 0) job(0);
}

void run_bus(const BusPlan& plan, std::vector<DeviceRun>& runs, Notify frame_log, const StopToken& stop) {
  OpenBus bus;
  try {
    bus = plan.open();
  } catch (const std::exception& error) {
    for (DeviceRun& run : runs) run.abandon(error.what());
    return;
  }
  Host real_host{stop};
  Host& host = plan.host ? *plan.host : real_host;
  PasswordMask mask{private_passwords(plan)};
  TrafficRecorder recorder{*bus.clock, host, std::move(frame_log), &mask};
  std::list<Port> ports;
  for (const std::unique_ptr<Transport>& transport : bus.transports) ports.emplace_back(*transport, recorder);
  LineQueue queue{*bus.clock, host, runs.size()};
  in_parallel(runs.size(), [&](std::size_t device) {
    queue.await_first_turn(device);

    runs[device].run({ports, recorder, mask, queue, device, runs.size() > 1, bus});

    queue.leave();
  });
}

}  // namespace

RunResult run_plan(const std::vector<BusPlan>& buses, const RunSettings& settings, Observer& observer,
                   const StopToken& stop) {
  std::vector<std::vector<DeviceRun>> runs(buses.size());
  in_parallel(buses.size(), [&](std::size_t index) {
    for (const DevicePlan& device : buses[index].devices)
      runs[index].emplace_back(device, buses[index].description, settings, observer);
    run_bus(buses[index], runs[index], observer.frame_log(), stop);
  });

  RunResult result{.seed = settings.seed};
  result.cases.reserve(count_cases(buses));
  for (std::vector<DeviceRun>& bus : runs) {
    for (DeviceRun& run : bus) run.move_into(result);
  }
  return result;
}

}  // namespace mbconform

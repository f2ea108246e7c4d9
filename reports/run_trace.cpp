// Puts the traffic of a run's cases into the order of time, and hands it to a TraceWriter.

#include <algorithm>
#include <deque>
#include <set>

#include "harness/input/files.hpp"
#include "reports/trace.hpp"

namespace mbconform {
namespace {

using std::chrono::nanoseconds;

std::string packet_label(const std::string& device, const std::string& case_id, bool names_devices) {
  if (case_id.empty()) return sanitised("outside any case, on " + device);
  return sanitised(names_devices ? case_id + " on " + device : case_id);
}

/// The traffic of an attempt, or of a device outside its cases. It is in memory only while it is being
/// written.
struct Source {
  const TrafficLog* log = nullptr;
  std::size_t bus = 0;
  std::string label;
  std::vector<TrafficEvent> events;
  std::size_t written = 0;
};

void write_in_order(std::vector<Source>& sources, TraceWriter& writer) {
  // The bus, the time of the source's next event, and the source.
  std::set<std::tuple<std::size_t, nanoseconds, std::size_t>> due;
  for (std::size_t index = 0; index < sources.size(); ++index) {
    if (!sources[index].log->empty()) due.emplace(sources[index].bus, sources[index].log->start(), index);
  }
  while (!due.empty()) {
    auto next = due.extract(due.begin());
    auto& [bus, time, index] = next.value();
    Source& source = sources[index];
    if (source.written == 0) {
      source.events = source.log->events();
      std::ranges::stable_sort(source.events, {}, &TrafficEvent::time);
    }
    writer.add(bus, source.events[source.written++], source.label);
    if (source.written == source.events.size()) {
      source = {};
      continue;
    }
    time = source.events[source.written].time;
    due.insert(std::move(next));
  }
}

}  // namespace

void LiveTrace::add(const DeviceResult& device, const std::string& case_id,
                    std::span<const TrafficEvent> traffic) {
  if (traffic.empty()) return;
  const std::string label = packet_label(device.name, case_id, names_devices_);
  const std::lock_guard lock{mutex_};
  const auto [bus, is_new] = buses_.try_emplace({device.opened, device.target}, buses_.size());
  if (is_new) writer_.add_bus(device.target, device.opened);
  for (const TrafficEvent& event : traffic) writer_.add(bus->second, event, label);
}

void LiveTrace::finish() {
  if (buses_.empty()) writer_.add_bus("", {});
  writer_.finish();
}

void write_trace(const RunResult& run, const Sink& sink) {
  TraceWriter writer{sink};
  std::vector<Source> sources;
  std::deque<TrafficLog> outside_cases;
  std::map<std::pair<nanoseconds, std::string>, std::size_t> buses;
  std::map<std::string, std::size_t> bus_of_device;
  for (const DeviceResult& device : run.devices) {
    const auto [bus, is_new] = buses.try_emplace({device.opened, device.target}, buses.size());
    if (is_new) writer.add_bus(device.target, device.opened);
    bus_of_device.emplace(device.name, bus->second);
    outside_cases.emplace_back().edit() = device.traffic;
    sources.push_back({&outside_cases.back(), bus->second, packet_label(device.name, "", true)});
  }
  // Wireshark opens no file without an interface.
  if (buses.empty()) writer.add_bus("", {});
  for (const CaseResult& result : run.cases) {
    for (const Attempt& attempt : result.attempts)
      sources.push_back({&attempt.traffic, bus_of_device[result.device],
                         packet_label(result.device, result.id, run.devices.size() > 1)});
  }
  write_in_order(sources, writer);
  writer.finish();
}

}  // namespace mbconform

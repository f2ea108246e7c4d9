// Function 24.

#include <algorithm>

#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {
namespace {

constexpr unsigned most_entries = 31;

void read_queue(Device& device, const Fifo& fifo) {
  const Exchange exchange = device.ask(request::read_fifo(fifo.pointer));
  const bool is_overfull = fifo.entries ? *fifo.entries > most_entries : exchange.exception().has_value();
  if (is_overfull) return expect(exchange).refused_with({ExceptionCode::illegal_value});
  expect(exchange).served();
  const std::size_t entries = exchange.values().size();
  if (entries > most_entries)
    expect(exchange).missed("exception 03 for a queue of more than 31 entries",
                            fmt::format("{} entries", entries));
  // Whether reading empties the queue is checked by another case.
  if (fifo.entries && entries != *fifo.entries)
    expect(exchange).missed(fmt::format("{} entries", *fifo.entries), std::to_string(entries));
}

void read_queue_twice(Device& device) {
  for (const Fifo& fifo : device.profile().fifos) {
    if (fifo.entries == 0U) continue;
    const Exchange first = device.ask(request::read_fifo(fifo.pointer));
    if (!first.is_served() || first.values().empty()) continue;
    const Exchange second = device.fetch(first.request);
    // A live queue may have grown meanwhile.
    const Values before = first.values();
    if (fifo.entries || second.values().size() < before.size()) expect(second).holds(before);
    return;
  }
  skip("no queue holds from 1 to 31 entries");
}

/// With no queue listed, one of the device's addresses is tried for one.
void read_unlisted_queue(Device& device, WireAddress pointer) {
  const Exchange exchange = device.ask(request::read_fifo(pointer));
  if (!exchange.is_served())
    return expect(exchange).refused_with({ExceptionCode::illegal_address, ExceptionCode::illegal_value});
  if (exchange.values().size() > most_entries)
    expect(exchange).missed("exception 03 for a queue of more than 31 entries");
}

}  // namespace

void add_fifo_cases(Suite& suite) {
  const Profile& profile = suite.profile();
  if (!profile.supports(Function::read_fifo)) return;
  const Requirement count = application_rule(
      "6.18", Level::must, "fc24-count",
      "Function 24 returns a queue of up to 31 entries, and refuses a longer one with exception 03");
  if (profile.fifos.empty()) {
    const std::optional<Span> area = longest(readable_areas(profile, Table::holding));
    suite
        .add("exceptions/fc24-unlisted-queue", count,
             [=](Device& device) { read_unlisted_queue(device, area->first); })
        .only_if(area.has_value(), "the profile lists no queue");
    return;
  }
  suite.add("data/fc24-reading-keeps-queue",
            application_rule("6.18", Level::must, "fc24-keeps", "Reading a queue does not clear it"),
            read_queue_twice);
  for (const Fifo& fifo : profile.fifos) {
    suite.add(fmt::format("exceptions/fc24-queue-{}", fifo.pointer.value), count,
              [=](Device& device) { read_queue(device, fifo); });
  }
  std::optional<WireAddress> unmapped_address = first_refused_address(profile, Table::holding);
  if (unmapped_address && std::ranges::count(profile.fifos, *unmapped_address, &Fifo::pointer) > 0)
    unmapped_address.reset();
  suite
      .add("exceptions/fc24-unknown-pointer",
           application_rule("6.18", Level::must, "fc24-address",
                            "A pointer address that has no queue gets exception 02"),
           [=](Device& device) {
             expect(device.ask(request::read_fifo(*unmapped_address)))
                 .refused_with({ExceptionCode::illegal_address});
           })
      .only_if(unmapped_address.has_value(),
               "the profile does not state an address that must get exception 02");
}

}  // namespace mbconform::common

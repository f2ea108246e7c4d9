// What the manual adds to the Modbus specification: function 100/4, its counters, and its reply times.

#include <algorithm>

#include "harness/api/timing.hpp"
#include "suites/pact/clock.hpp"
#include "suites/pact/rows.hpp"

namespace mbconform::pact {
namespace {

/// Far from every table of the manual.
constexpr RegisterNumber undocumented{61234};

/// `count` registers that may be read singly, spread evenly over all modules.
Rows lone_registers(const Device& device, std::size_t count) {
  Rows all;
  for (const Module* module : fitted_modules(device)) {
    std::ranges::copy_if(readable_rows(*module), std::back_inserter(all), [&](const Register* row) {
      return whole_block(*row).count == 1 && !is_doubtful(*module, *row);
    });
  }
  if (all.empty()) skip("the profile has no register that may be read singly");
  Rows chosen(count);
  for (std::size_t index = 0; index < count; ++index) chosen[index] = all[index * all.size() / count];
  return chosen;
}

void expect_exception(const Exchange& exchange) {
  if (!exchange.is_answered() || !exchange.exception()) expect(exchange).missed("an exception");
}

void add_reading_cases(Suite& suite) {
  const Requirement scattered = manual_rule(
      "Modbus functions: read scattered holding registers", "scattered-read",
      "Function 100/4 reads up to 100 registers in the order asked, and echoes the transmission number");
  const std::size_t most = holds("nw-a nw-e", suite.profile().tags) ? 21 : 100;
  suite.add("data/scattered-read", scattered,
            [](Device& device) { expect_scattered_read(device, lone_registers(device, 4)); });
  suite.add("data/scattered-read-longest", scattered,
            [most](Device& device) { expect_scattered_read(device, lone_registers(device, most)); });
  suite.add("data/scattered-read-too-long",
            manual_rule("Modbus functions: read scattered holding registers", "scattered-limit",
                        "Function 100/4 serves no more than 100 registers at once", Level::should),
            [](Device& device) {
              const WireAddress address = lone_registers(device, 1).front()->span.first;
              const Bytes pdu = scattered_request(std::vector(101, address), 1);
              expect_exception(device.ask_vendor(pdu, pdu.size()));
            });
  const Requirement refused = manual_rule("Modbus data types: notes", "undocumented-register",
                                          "Reading an undocumented register gets an exception");
  suite.add("data/undocumented-register", refused, [](Device& device) {
    for (const Table table : {Table::holding, Table::input})
      expect(device.ask(request::read({table, undocumented.address(), 1})))
          .refused_with({ExceptionCode::illegal_address});
  });
  suite.add("data/scattered-read-undocumented", refused, [](Device& device) {
    const Bytes pdu =
        scattered_request({lone_registers(device, 1).front()->span.first, undocumented.address()}, 1);
    expect_exception(device.ask_vendor(pdu, pdu.size()));
  });
}

unsigned rise_by_broadcast(Device& device, Diagnostic counter, const Bytes& pdu) {
  const auto read = [&] { return word_at(device.fetch(request::diagnostic(counter)).reply, 3); };
  const unsigned before = read();
  device.frames().send_expecting_silence(device.frames().make(pdu, UnitId::broadcast), device.timeout());
  return low_word(read() - before);
}

void expect_broadcast_counted(Device& device) {
  // The only broadcast that the manual has. It carries the time that the breaker shows already.
  const Bytes pdu = set_time_request(keep_clock(device).time);
  if (const unsigned rise = rise_by_broadcast(device, Diagnostic::no_response_count, pdu); rise != 1)
    fail(fmt::format("expected counter 08/0F to rise by 1 for a broadcast, but it rose by {}", rise));
}

void expect_bad_broadcast_counted(Device& device) {
  const ClockReading clock = keep_clock(device);
  Bytes month_13 = set_time_request(clock.time);
  month_13.at(5) = 13;
  // The manual does not say what makes a broadcast wrong, so any of these will do.
  const std::pair<std::string_view, Bytes> kinds[] = {
      {"an unknown function", request::read({Table::coils, WireAddress{0}, 1})},
      {"a read of an undocumented register", request::read(undocumented.span())},
      {"an invalid date", month_13}};
  for (const auto& [kind, pdu] : kinds) {
    if (rise_by_broadcast(device, Diagnostic::exception_count, pdu) == 1)
      return device.note_reading("a broadcast that counts as wrong", kind);
  }
  fail("counter 08/0D does not rise by 1 for a broadcast with an unknown function, address or date");
}

void add_counter_cases(Suite& suite) {
  constexpr std::string_view section = "Modbus functions: diagnostic counters";
  suite
      .add("diagnostics/broadcast-counted",
           manual_rule(section, "broadcast-count", "Counter 08/0F counts the broadcasts"),
           expect_broadcast_counted)
      .effects(Effect::write | Effect::broadcast)
      .needs(Needs::rtu);
  suite
      .add("diagnostics/bad-broadcast-counted",
           manual_rule(section, "bad-broadcast-count", "Counter 08/0D also counts broadcasts that are wrong"),
           expect_bad_broadcast_counted)
      .effects(Effect::write | Effect::broadcast)
      .needs(Needs::rtu);
}

/// Takes turns among all modules, since the interface answers for some and must ask the others.
class Sampler {
 public:
  Sampler(Device& device, std::size_t count) : device_(&device), rows_(lone_registers(device, count)) {
    device.frames().measure_precisely();
  }

  Sample operator()() {
    Exchange exchange = device_->ask(request::read(rows_[taken_++ % rows_.size()]->span));
    if (!exchange.is_answered())
      inconclusive("a read got no reply, so the reply time could not be measured", exchange.evidence());
    return {exchange.reply_time, exchange.stalled, std::move(exchange)};
  }

 private:
  Device* device_;
  Rows rows_;
  std::size_t taken_ = 0;
};

void expect_mostly_quick(Device& device) {
  constexpr std::size_t samples = 200;
  constexpr TimeLimit limit{Bound::at_most, 10ms};
  Sampler take{device, samples};
  std::vector<Duration> lows(samples);
  std::vector<Duration> highs(samples);
  for (std::size_t index = 0; index < samples; ++index) {
    const Interval time = take().time;
    lows[index] = time.low;
    highs[index] = time.high;
  }
  // An order statistic of intervals lies between that of their lower and of their upper bounds.
  std::ranges::sort(lows);
  std::ranges::sort(highs);
  const Interval percentile{lows[samples * 9 / 10 - 1], highs[samples * 9 / 10 - 1]};
  device.record(limit.measured("reply time, 90th percentile", percentile));
  const std::string fact = "nine in ten replies come within " + mbconform::describe(percentile);
  if (limit.is_broken_by(percentile)) fail(fmt::format("{}; expected {}", fact, limit.describe()));
  if (!limit.is_kept_by(percentile))
    inconclusive(fact + ", on both sides of 10 ms; use a link with less latency, on an idle machine");
}

void add_timing_cases(Suite& suite) {
  suite.add("timing/replies-within-700ms",
            manual_rule("Response time", "longest-reply", "A reply comes within about 700 ms", Level::should),
            [](Device& device) {
              constexpr unsigned samples = 60;
              judge_samples(device, "reply time", {Bound::at_most, 700ms}, samples, Sampler{device, samples});
            });
  suite.add(
      "timing/most-replies-within-10ms",
      manual_rule("Response time", "typical-reply", "Nine in ten replies come within 10 ms", Level::should),
      expect_mostly_quick);
}

}  // namespace

void add_protocol_cases(Suite& suite) {
  add_identity_cases(suite);
  add_reading_cases(suite);
  add_counter_cases(suite);
  add_timing_cases(suite);
}

}  // namespace mbconform::pact

// Function 07, and the sub-functions of 08 that count nothing.

#include "suites/common/diagnosing.hpp"

namespace mbconform::common {
namespace {

void loop_back(Device& device) {
  const Bytes start = request::words(Function::diagnostics, {raw(Diagnostic::return_query_data)});
  for (const Bytes& data :
       {Bytes{0xA5, 0x37}, Bytes{0x00, 0x00}, Bytes{0xFF, 0xFF}, Bytes{0x01, 0x23, 0x45, 0x67, 0x89, 0xAB}}) {
    fetch_or_skip(device, joined(start, data));
  }
}

/// Each sub-function is optional where the profile lists none, but a device that claims function 08 has one.
void find_sub_function(Device& device) {
  using enum Diagnostic;
  for (const Diagnostic sub_function :
       {return_query_data, bus_message_count, bus_error_count, exception_count, server_message_count,
        no_response_count, nak_count, busy_count, overrun_count, diagnostic_register}) {
    if (try_fetch(device, request::diagnostic(sub_function))) return;
  }
  fail("the profile lists function 08, but every read-only sub-function got exception 01");
}

void clear_register(Device& device) {
  diagnose(device, Diagnostic::clear_counters);
  const Exchange exchange = fetch_or_skip(device, request::diagnostic(Diagnostic::diagnostic_register));
  if (word_at(exchange.reply, 3) != 0)
    expect(exchange).missed("0x0000", fmt::format("0x{:04X}", word_at(exchange.reply, 3)));
}

}  // namespace

void add_diagnostic_cases(Suite& suite) {
  using enum Diagnostic;
  if (suite.profile().supports(Function::read_exception_status)) {
    add_diagnostic(
        suite, "fc07-status-byte", requirement::served(Function::read_exception_status), {},
        [](Device& device) { fetch_or_skip(device, request::bare(Function::read_exception_status)); });
  }
  if (!suite.profile().supports(Function::diagnostics)) return;
  const Requirement served = requirement::served(Function::diagnostics);
  if (!suite.profile().diagnostics)
    add_diagnostic(suite, "some-sub-function-served", served, {}, find_sub_function).needs(Needs::rtu);
  add_diagnostic(suite, "query-data-returned", served, {return_query_data}, loop_back);
  add_diagnostic(suite, "diagnostic-register", served, {diagnostic_register},
                 [](Device& device) { diagnose(device, diagnostic_register); });
  add_diagnostic(suite, "clear-resets-diagnostic-register",
                 application_rule("6.8.1", Level::must, "clear-register",
                                  "Sub-function 08/0A clears the diagnostic register"),
                 {clear_counters, diagnostic_register}, clear_register)
      .effects(Effect::erase);
  // The delimiter cannot be read, so it is set to its default, a line feed.
  add_diagnostic(suite, "ascii-delimiter", served, {change_ascii_delimiter},
                 [](Device& device) { diagnose(device, change_ascii_delimiter, 0x0A00); })
      .effects(Effect::operate)
      .needs(Needs::rtu);
  add_diagnostic(suite, "restart-is-answered", served, {restart_communications},
                 [](Device& device) { restart(device, restart_keeping_log); })
      .effects(restart_effects)
      .needs(Needs::rtu);
}

}  // namespace mbconform::common

#include "harness/api/expect.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
#include "harness/modbus/describe.hpp"
#include "harness/modbus/reach.hpp"

namespace mbconform {
namespace {

std::size_t first_difference(const Values& left, const Values& right) {
  return static_cast<std::size_t>(std::ranges::mismatch(left, right).in1 - left.begin());
}

/// The reply to a read of registers or bits as it would be with these values; empty for any other.
Bytes reply_with(const Exchange& exchange, Table table, const Values& values) {
  Bytes data(holds_bits(table) ? (values.size() + 7) / 8 : 0);
  for (std::size_t index = 0; index < values.size(); ++index) {
    if (!holds_bits(table)) {
      append_word(data, values[index]);
    } else if (values[index] != 0) {
      data[index / 8] |= low_byte(1U << (index % 8));
    }
  }
  if (exchange.reply.size() != 2 + data.size()) return {};
  return exchange.framed_reply(joined(slice(exchange.reply, 0, 2), data));
}

Values from(const Values& values, std::size_t index) {
  return {values.begin() + static_cast<std::ptrdiff_t>(index), values.end()};
}

}  // namespace

void Expectation::end(const std::string& message, const Evidence& expected) const {
  throw Outcome{Verdict::fail, message, exchange_.evidence(expected), rule_};
}

void Expectation::missed(const std::string& expected, const std::string& found) const {
  std::string result = found.empty() ? exchange_.describe_result() : found;
  if (exchange_.late)
    result += fmt::format(" (one came after {})", format_duration(exchange_.reply_time.high));
  end(fmt::format("expected {}, got {}", expected, result), {{"expected", "", expected}});
}

void Expectation::served() const {
  if (!exchange_.is_served()) missed("a normal reply");
}

void Expectation::holds(const Values& values) const {
  served();
  const Values found = exchange_.values();
  if (found == values) return;
  const Reach reach = reach_of(exchange_.request);
  const Table table = reach.read.empty() ? Table::holding : reach.read[0].table;
  const std::size_t index = first_difference(values, found);
  const std::string place = index == 0 ? "" : fmt::format("from item {} on ", index);
  const std::string expected = place + describe(table, from(values, index));
  end(fmt::format("expected {}, got {}", expected, describe(table, from(found, index))),
      {{"expected", to_hex(reply_with(exchange_, table, values)), expected}});
}

void Expectation::refused_with(const std::vector<ExceptionCode>& codes) const {
  const std::optional<ExceptionCode> found = exchange_.exception();
  if (found && std::ranges::count(codes, *found) > 0) return;
  Evidence lines;
  std::vector<std::string> numbers;
  for (const ExceptionCode code : codes) {
    const Bytes pdu{low_byte(exchange_.request.at(0) | exception_flag), raw(code)};
    lines.push_back({lines.empty() ? "expected" : "or", to_hex(exchange_.framed_reply(pdu)), describe(code)});
    numbers.push_back(fmt::format("{:02X}", raw(code)));
  }
  const std::string result = found                   ? fmt::format("{:02X}", raw(*found))
                             : exchange_.is_served() ? "a normal reply"
                                                     : exchange_.describe_result();
  end(fmt::format("expected exception {}, got {}", join(numbers, " or "), result), lines);
}

void Expectation::unanswered() const {
  if (exchange_.is_answered() || exchange_.closed) missed("no reply", exchange_.closed ? "" : "a reply");
}

void expect_stored(Span span, const Values& expected, const Values& found, const Exchange& cause) {
  if (found == expected) return;
  const std::size_t index = first_difference(expected, found);
  const Span rest = span.part(static_cast<unsigned>(index), span.count - static_cast<unsigned>(index));
  Evidence lines = cause.evidence();
  lines.push_back(
      {"expected", "", fmt::format("{} = {}", describe(rest), describe(span.table, from(expected, index)))});
  lines.push_back(
      {"read back", "", fmt::format("{} = {}", describe(rest), describe(span.table, from(found, index)))});
  fail(fmt::format("{} reads {} afterwards, not {}", describe(rest.part(0, 1)),
                   describe(span.table, {found[index]}), describe(span.table, {expected[index]})),
       lines);
}

}  // namespace mbconform

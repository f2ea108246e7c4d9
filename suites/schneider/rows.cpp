#include "suites/schneider/rows.hpp"

#include <algorithm>

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"

namespace mbconform::schneider {
namespace {

/// Short of the limit, so that a device that gets the limit wrong fails only the cases about it.
unsigned longest_read(const Profile& profile) {
  return profile.limits.read_registers * 4 / 5;
}

bool try_span(Device& device, Span span, const Rows& rows, RowValues& snapshot, Exchange& exchange) {
  exchange = device.ask(request::read(span));
  if (!exchange.is_answered()) expect(exchange).served();
  if (!exchange.is_served()) return false;
  const Values words = exchange.values();
  for (const Register* row : rows) {
    const auto first = words.begin() + (row->span.first.value - span.first.value);
    snapshot.values[row] = {first, first + row->span.count};
  }
  return true;
}

}  // namespace

Rows readable_rows(const Module& module) {
  Rows rows;
  for (const Register& row : module.registers) {
    if (row.applies && row.access != RegisterAccess::none && row.type != DataType::reserved)
      rows.push_back(&row);
  }
  return rows;
}

const Register* row_at(const Module& module, unsigned number) {
  const WireAddress address = RegisterNumber{number + module.offset}.address();
  const Register* row = module.register_at(address);
  return row != nullptr && row->span.first == address && row->access != RegisterAccess::none ? row : nullptr;
}

Span whole_block(const Register& row) {
  return row.properties.read_whole.value_or(row.span);
}

RowValues read_rows(Device& device, const Rows& rows, Table table) {
  const auto in_table = [&](Span span) { return Span{table, span.first, span.count}; };
  RowValues snapshot;
  Exchange exchange;
  for (auto next = rows.begin(); next != rows.end();) {
    Span run = whole_block(**next);
    Rows together{*next};
    for (++next; next != rows.end(); ++next) {
      const Span block = whole_block(**next);
      const unsigned count = std::max(run.end(), block.end()) - run.first.value;
      if (block.first < run.first || block.first.value > run.end() ||
          (count > run.count && count > longest_read(device.profile())))
        break;
      run.count = count;
      together.push_back(*next);
    }
    if (try_span(device, in_table(run), together, snapshot, exchange)) continue;
    // A block may have reserved registers, which a device is free to refuse.
    for (const Register* row : together) {
      const Span block = whole_block(*row);
      const bool is_read =
          (block != run && try_span(device, in_table(block), {row}, snapshot, exchange)) ||
          (block != row->span && try_span(device, in_table(row->span), {row}, snapshot, exchange));
      if (!is_read) snapshot.refused.emplace_back(row, exchange);
    }
  }
  return snapshot;
}

std::optional<Values> read_row(Device& device, const Register& row) {
  const RowValues snapshot = read_rows(device, {&row});
  if (snapshot.values.empty()) return std::nullopt;
  return snapshot.values.begin()->second;
}

std::optional<double> amount_in(const Register& row, const Values& words) {
  // Older registers put the marker into each word of a wider number.
  if (is_not_applicable(row.type, words) || std::ranges::count(words, 0x8000) == std::ssize(words))
    return std::nullopt;
  return decode(row.type, words);
}

}  // namespace mbconform::schneider

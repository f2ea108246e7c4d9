#include "suites/schneider/row_states.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "suites/schneider/values.hpp"

namespace mbconform::schneider {
namespace {

std::string text_of(const Register& row, const Values& words) {
  if (is_number(row.type) && size_of(row.type) == words.size()) {
    const std::optional<double> amount = amount_in(row, words);
    if (amount) return fmt::format("{:.10g}{}{}", *amount / row.scale, row.unit.empty() ? "" : " ", row.unit);
  }
  const std::optional<DeviceTime> time =
      is_date(row.type) ? decode_time(row.type, words, Dates::loose) : std::nullopt;
  return time ? describe(*time) : describe(words);
}

/// A request costs more than a few registers, so short gaps are filled with the rows that lie there.
Rows with_rows_between(const Module& module, const Rows& rows) {
  constexpr unsigned longest_gap = 8;
  Rows filled;
  for (const Register* row : rows) {
    for (unsigned address = filled.empty() ? row->span.first.value : filled.back()->span.end();
         address < row->span.first.value && row->span.first.value - address <= longest_gap;) {
      const Register* between = module.register_at(WireAddress{address});
      if (between == nullptr || between->access == RegisterAccess::none ||
          between->type == DataType::reserved)
        break;
      filled.push_back(between);
      address = between->span.end();
    }
    filled.push_back(row);
  }
  return filled;
}

std::vector<StateValue> states_of(std::vector<RowState> rows) {
  std::vector<StateValue> states;
  states.reserve(rows.size());
  for (RowState& row : rows) states.push_back(std::move(row.state));
  return states;
}

}  // namespace

std::vector<RowState> read_row_states(Device& device, const Module& module, Rows rows) {
  std::erase(rows, nullptr);
  std::ranges::sort(rows, {}, [](const Register* row) { return row->span.first; });
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  const RowValues read = read_rows(device, with_rows_between(module, rows));
  std::vector<RowState> states;
  for (const Register* row : rows) {
    const auto words = read.values.find(row);
    if (words == read.values.end()) continue;
    states.push_back({row,
                      words->second,
                      {fmt::format("register {} of {} ({})", RegisterNumber{row->span.first}.value,
                                   module.name, row->name),
                       text_of(*row, words->second)}});
  }
  return states;
}

std::vector<StateValue> read_states(Device& device, const Module& module,
                                    const std::vector<unsigned>& numbers) {
  Rows rows;
  for (const unsigned number : numbers) rows.push_back(row_at(module, number));
  return states_of(read_row_states(device, module, rows));
}

std::vector<StateValue> read_log_states(Device& device, const Module& module) {
  Rows rows;
  for (const Log& log : module.logs) {
    if (!log.applies) continue;
    std::vector<std::optional<WireAddress>> places{log.counter_register, log.count_register,
                                                   log.pointer_register};
    // A full file keeps its count, and the number of its newest record stands two registers later.
    if (log.kind == LogKind::file && log.count_register) places.emplace_back(*log.count_register + 2);
    if (log.kind == LogKind::newest_first && !log.counter_register) places.push_back(log.first_register);
    for (const std::optional<WireAddress>& place : places) {
      if (place) rows.push_back(module.register_at(*place));
    }
  }
  return states_of(read_row_states(device, module, rows));
}

}  // namespace mbconform::schneider

#include "suites/common/writing.hpp"

#include "harness/api/profile.hpp"
#include "suites/common/places.hpp"
#include "suites/common/topics.hpp"

namespace mbconform::common {

Values random_values(Device& device, Table table, unsigned count) {
  Values values(count);
  for (std::uint16_t& value : values) value = low_word(device.random() & (holds_bits(table) ? 1U : 0xFFFFU));
  return values;
}

Values inverted(Table table, Values values) {
  for (std::uint16_t& value : values) value = low_word(value ^ (holds_bits(table) ? 1U : 0xFFFFU));
  return values;
}

Exchange store(Device& device, Function function, Span span, const Values& values) {
  // Short of the limit, so that a device that gets the limit wrong fails only the case about it.
  const unsigned size = std::max(write_limit(device.profile(), function) * 4 / 5, 1U);
  device.journal().preserve(span);
  Exchange last;
  for (unsigned offset = 0; offset < span.count; offset += size) {
    const unsigned count = std::min(size, span.count - offset);
    last = device.fetch(request::write(function, span.part(offset, count),
                                       {values.begin() + offset, values.begin() + offset + count}));
  }
  return last;
}

Values read_records(Device& device, RecordSpan span) {
  return device.fetch(request::read_records({span})).values();
}

const Trigger* fallback_setting(const Profile& profile, Function function) {
  if ((function != Function::write_register && function != Function::write_registers) ||
      plain_request(profile, function))
    return nullptr;
  for (const Behaviours::RegisterLog& log : behaviours_of(profile).logs) {
    if (log.raise && log.raise->other_values && log.raise->written &&
        log.raise->written->table == Table::holding && log.raise->written->count == 1)
      return &*log.raise;
  }
  return nullptr;
}

ScratchItem::ScratchItem(Device& device, Function function)
    : device_(device), function_(function), fallback_(fallback_setting(device.profile(), function)) {
  if (fallback_ != nullptr) {
    span_ = fallback_->written;
  } else if (const std::optional<Table> table = table_of(function)) {
    const Span space = longest_scratch_block(device.profile(), *table).value();
    // The cases about broadcasts are chosen by the first item.
    span_ = behaviours_of(device.profile()).takes_broadcast(space) ? device.part_for_case(space, 1)
                                                                   : space.part(0, 1);
  } else {
    const unsigned records = scratch_file(device.profile())->records;
    record_ = device.part_for_case({Table::holding, WireAddress{0}, records}, 1).first.value;
  }
}

std::uint16_t ScratchItem::read() const {
  return (span_ ? device_.read(*span_)
                : read_records(device_, {scratch_file(device_.profile())->number, record_, 1}))
      .at(0);
}

Bytes ScratchItem::write_request(std::uint16_t value) const {
  if (span_) return request::write(function_, *span_, {value});
  return request::write_records({{scratch_file(device_.profile())->number, record_, {value}}});
}

std::uint16_t ScratchItem::other_than(std::uint16_t value) const {
  if (fallback_ != nullptr)
    return (value == fallback_->values[0] ? fallback_->other_values.value() : fallback_->values)[0];
  if (span_ && holds_bits(span_->table)) return value == 0 ? 1 : 0;
  return value == 0x1234 ? 0x4321 : 0x1234;
}

std::uint16_t ScratchItem::check_writable() const {
  const std::uint16_t value = other_than(read());
  const Exchange exchange = device_.ask(write_request(value));
  if (!exchange.is_answered()) expect(exchange, requirement::served(function_)).served();
  if (!exchange.is_served() || read() != value) {
    inconclusive(
        fmt::format("this case needs a valid function {:02} write to work, but the write {}", raw(function_),
                    exchange.is_served() ? "did not read back" : "got " + exchange.describe_result()),
        exchange.evidence());
  }
  return value;
}

}  // namespace mbconform::common

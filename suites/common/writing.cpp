#include "suites/common/writing.hpp"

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
  device.preserve(span);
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

ScratchItem::ScratchItem(Device& device, Function function) : device_(device), function_(function) {
  if (const std::optional<Table> table = table_of(function))
    span_ = workspace(device.profile(), *table).value().part(0, 1);
}

std::uint16_t ScratchItem::read() const {
  return (span_ ? device_.read(*span_)
                : read_records(device_, {scratch_file(device_.profile())->number, 0, 1}))
      .at(0);
}

Bytes ScratchItem::write_request(std::uint16_t value) const {
  if (span_) return request::write(function_, *span_, {value});
  return request::write_records({{scratch_file(device_.profile())->number, 0, {value}}});
}

std::uint16_t ScratchItem::other_than(std::uint16_t value) const {
  if (span_ && holds_bits(span_->table)) return value == 0 ? 1 : 0;
  return value == 0x1234 ? 0x4321 : 0x1234;
}

std::uint16_t ScratchItem::prove_writable() const {
  const std::uint16_t value = other_than(read());
  const Exchange proof = device_.ask(write_request(value));
  if (!proof.is_answered()) expect(proof, requirement::served(function_)).served();
  if (!proof.is_served() || read() != value) {
    inconclusive(
        fmt::format("cannot be graded until a valid function {:02} write works: one {}", raw(function_),
                    proof.is_served() ? "did not read back" : "got " + proof.describe_result()),
        proof.evidence());
  }
  return value;
}

}  // namespace mbconform::common

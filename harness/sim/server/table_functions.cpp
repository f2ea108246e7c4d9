#include "harness/sim/server/table_functions.hpp"

#include <algorithm>

#include "harness/sim/family.hpp"
#include "harness/sim/server/address_map.hpp"
#include "harness/sim/server/packing.hpp"
#include "harness/sim/server/request_shape.hpp"

namespace mbconform::sim {
namespace {

/// The first of several refusals, in the order of the specification's checks.
Refusal first_of(std::initializer_list<Refusal> refusals) {
  const auto* found = std::ranges::find_if(refusals, &Refusal::has_value);
  return found == refusals.end() ? Refusal{} : *found;
}

Refusal illegal_value_unless(bool is_legal) {
  return is_legal ? Refusal{} : ExceptionCode::illegal_value;
}

/// One request at work. Every read of a table goes through `read`, and every write through `write`.
class Transaction {
 public:
  Transaction(const Request& request, const Profile& profile, Memory& memory, StrayWrites& writes,
              StaleValues& stale, Behaviour* behaviour)
      : request_(request),
        fault_(request.fault),
        table_(table_of(request.function())),
        profile_(profile),
        map_(profile, request.fault),
        memory_(memory),
        writes_(writes),
        stale_(stale),
        tables_(behaviour != nullptr ? behaviour->tables() : nullptr),
        behaviour_(holds_bits(table_) || tables_ != nullptr ? nullptr : behaviour) {}

  Answer read_items() {
    const Span span = span_at(1);
    if (const Refusal refusal = check_read(span)) return *refusal;
    return read(span);
  }

  Answer write_coil() {
    const std::uint16_t value = request_.word(3);
    const bool is_legal = value == 0x0000 || value == 0xFF00 || fault_.is("coil-value-unchecked");
    return write_item(value == 0 ? 0 : 1, illegal_value_unless(is_legal));
  }

  Answer write_register() { return write_item(request_.word(3), {}); }

  Answer mask_write() {
    const unsigned old = (tables_ != nullptr ? load(item_at(1)) : memory_.read(item_at(1), fault_)).front();
    const unsigned and_mask = request_.word(3);
    const unsigned or_mask = request_.word(5);
    const unsigned forced = fault_.is("mask-plain-or") ? or_mask : or_mask & ~and_mask;
    return write_item(low_word((old & and_mask) | forced), {});
  }

  Answer write_items() {
    const Span span = span_at(1);
    const ByteView data = request_.pdu.subspan(6);
    if (const Refusal refusal = store(span, unpack(data, span.count), check_write_size(span, data)))
      return *refusal;
    return slice(request_.pdu, 0, 5);
  }

  Answer read_and_write() {
    const Span source = span_at(1);
    const Span target = span_at(5);
    const ByteView data = request_.pdu.subspan(10);
    Refusal refusal = first_of(
        {check_write_size(target, data), check_read(source), check_addresses(target, Access::write)});
    const Bytes early_reply = !refusal && fault_.is("read-before-write") ? read(source) : Bytes{};
    std::vector<StaleValues::Part> old = old_values(target);
    refusal = write(target, unpack(data, target.count), refusal);
    if (refusal) return *refusal;
    stale_.hold(std::move(old));
    return early_reply.empty() ? read(source) : early_reply;
  }

 private:
  Span item_at(std::size_t offset) const {
    return {table_, map_.decode(table_, WireAddress{request_.word(offset)}), 1};
  }

  /// An address followed by a quantity.
  Span span_at(std::size_t offset) const {
    const std::uint16_t quantity = request_.word(offset + 2);
    return item_at(offset).part(0, fault_.is("quantity-high-byte-ignored") ? low_byte(quantity) : quantity);
  }

  Refusal check_quantity(unsigned quantity, unsigned limit) const {
    if (fault_.is("quantity-limit-too-low")) --limit;
    if (fault_.is("quantity-limit-unchecked")) limit = address_space;
    if (quantity == 0 ? fault_.is("quantity-zero-accepted") : quantity <= limit) return {};
    return fault_.is("quantity-wrong-code") ? ExceptionCode::illegal_address : ExceptionCode::illegal_value;
  }

  TableRequest asked(Span span, Access access) const {
    return {span, access, request_.function(), request_.addressing};
  }

  Refusal check_addresses(Span span, Access access) const {
    const Refusal refusal = map_.check(span, access);
    if (tables_ == nullptr || span.count == 0 || refusal != AddressMap{profile_, {}}.check(span, access))
      return refusal;
    return tables_->check(asked(span, access));
  }

  Refusal check_read(Span span) const {
    if (const Refusal refusal = check_quantity(span.count, read_limit(profile_.limits, request_.function())))
      return refusal;
    // A family has more registers than the profile's blocks, which are what the generic faults know.
    const Block* block = profile_.block_at(table_, span.first);
    const bool is_in_block = block != nullptr && span.end() <= block->span.end();
    return behaviour_ == nullptr || is_in_block ? check_addresses(span, Access::read)
                                                : behaviour_->check_read(span);
  }

  Refusal check_write_size(Span span, ByteView data) const {
    return first_of({check_quantity(span.count, write_limit(profile_.limits, request_.function())),
                     illegal_value_unless(data.size() == packed_size(table_, span.count))});
  }

  Values unpack(ByteView data, unsigned count) const {
    const BitOrder order =
        fault_.is("write-bits-reversed") ? BitOrder::highest_first : BitOrder::lowest_first;
    Values values = holds_bits(table_) ? unpack_bits(data, order) : unpack_registers(data);
    if (values.size() > count && !fault_.is("write-padding-stored")) values.resize(count);
    return values;
  }

  bool is_in_highest_block(Span span) const {
    return std::ranges::none_of(profile_.blocks, [&](const Block& block) {
      const bool counts = write_functions.contains(request_.function()) ? block.scratch : block.readable;
      return counts && block.span.table == table_ && block.span.first > span.first;
    });
  }

  Values load(Span span) {
    const Span source = fault_.is("read-starts-late") && span.count > 1 ? span.part(1, span.count) : span;
    if (behaviour_ != nullptr) return behaviour_->read(source);
    Values generic = memory_.read(span, fault_);
    if (tables_ == nullptr) return generic;
    Values values = generic;
    tables_->read(source, values);
    for (unsigned index = 0; index < span.count; ++index) {
      const Block* block = profile_.block_at(table_, source.first + index);
      if (block != nullptr && block->scratch) values[index] = generic[index];
    }
    return values;
  }

  /// Returns the whole reply.
  Bytes read(Span span) {
    Values values = load(span);
    stale_.cover(span, values);
    if (holds_bits(table_)) {
      if (fault_.is("read-padding-set")) values.resize(packed_size(table_, span.count) * 8, 1);
      const BitOrder order =
          fault_.is("read-bits-reversed") ? BitOrder::highest_first : BitOrder::lowest_first;
      return counted_reply(request_.function(), pack_bits(values, order));
    }
    if (fault_.is("reply-registers-wide") && is_in_highest_block(span)) {
      Values widened;
      for (const std::uint16_t value : values) widened.insert(widened.end(), {0, value});
      values = widened;
    }
    return counted_reply(request_.function(), pack_registers(values));
  }

  /// Stores the values, unless the request is refused: already, or by the family.
  Refusal write(Span span, Values values, Refusal refusal) {
    // What only a generic fault has let through is not the family's.
    if (const TableRequest request = asked(span, Access::write);
        !refusal && tables_ != nullptr && span.count > 0 && !tables_->check(request))
      refusal = tables_->write(request, Values(values.begin(), values.begin() + span.count));
    if (!refusal) {
      writes_.store(request_, span, std::move(values));
    } else if (fault_.is("refused-write-applied")) {
      for (unsigned index = 0; index < values.size() && span.first.value + index < address_space; ++index) {
        if (map_.is_mapped(table_, span.first + index))
          memory_.write(table_, span.first + index, {values[index]}, fault_);
      }
    }
    return refusal;
  }

  /// Of the items whose new values will show late.
  std::vector<StaleValues::Part> old_values(Span span) {
    std::vector<StaleValues::Part> parts = stale_.late_parts(profile_, span);
    for (StaleValues::Part& part : parts) part.values = load(part.span);
    return parts;
  }

  Refusal store(Span span, Values values, Refusal bad_value) {
    std::vector<StaleValues::Part> old = old_values(span);
    const Refusal refusal = check_and_write(span, std::move(values), bad_value);
    if (!refusal) stale_.hold(std::move(old));
    return refusal;
  }

  Refusal check_and_write(Span span, Values values, Refusal bad_value) {
    if (behaviour_ != nullptr) return bad_value ? bad_value : behaviour_->write(span.first, values);
    return write(span, std::move(values), first_of({bad_value, check_addresses(span, Access::write)}));
  }

  Answer write_item(std::uint16_t value, Refusal bad_value) {
    if (const Refusal refusal = store(item_at(1), {value}, bad_value)) return *refusal;
    return request_.echo();
  }

  const Request& request_;
  ActiveFault fault_;
  Table table_;
  const Profile& profile_;
  AddressMap map_;
  Memory& memory_;
  StrayWrites& writes_;
  StaleValues& stale_;
  Tables* tables_;
  /// Null unless it serves this table itself.
  Behaviour* behaviour_;
};

}  // namespace

Answer serve_tables(const Request& request, const Profile& profile, Memory& memory, StrayWrites& writes,
                    StaleValues& stale, Behaviour* behaviour) {
  Transaction transaction{request, profile, memory, writes, stale, behaviour};
  switch (request.function()) {
    case Function::write_coil: return transaction.write_coil();
    case Function::write_register: return transaction.write_register();
    case Function::write_coils:
    case Function::write_registers: return transaction.write_items();
    case Function::mask_write_register: return transaction.mask_write();
    case Function::read_write_registers: return transaction.read_and_write();
    default: return transaction.read_items();
  }
}

}  // namespace mbconform::sim

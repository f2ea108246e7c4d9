#include "harness/import/rows.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "harness/import/conventions.hpp"
#include "harness/input/text.hpp"

namespace mbconform::importer {
namespace {

DataType resized(DataType type, unsigned count) {
  if (type == DataType::float32) return count == 4 ? DataType::float64 : type;
  if (count == 2) return type == DataType::int16 ? DataType::int32 : DataType::int32u;
  if (count == 4) return type == DataType::int16 ? DataType::int64 : DataType::int64u;
  return type;
}

class RowFinisher {
 public:
  RowFinisher(const Draft& draft, const Conventions& conventions, Findings& findings)
      : draft_(draft),
        conventions_(conventions),
        findings_(findings),
        doubts_(draft.doubts),
        notes_(draft.notes) {}

  /// Throws InputError if the row cannot be imported.
  ListedRow finish(std::optional<ByteOrder> usual_order) {
    entry_.span = {draft_.table, draft_.address, 1};
    holds_bits(draft_.table) ? size_bits() : size_registers();
    if (entry_.span.end() > address_space) throw InputError("the row ends after address 65535");
    if (draft_.bits && !holds_bits(draft_.table)) take_bits(*draft_.bits);
    take_order(usual_order);
    entry_.name =
        draft_.name.empty() ? fmt::format("{} {}", name_of(draft_.table), draft_.address.value) : draft_.name;
    entry_.unit = draft_.unit;
    entry_.scale = conventions_.scale_of(draft_);
    take_access();
    try {
      take_bounds();
    } catch (const InputError& error) {
      doubts_.push_back(fmt::format("the range and default are not imported: {}", error.what()));
      entry_.range = {};
      entry_.values.clear();
      usual_.reset();
    }
    entry_.section = draft_.line.describe();
    entry_.note = join(notes_, "; ");
    for (std::string& doubt : doubts_)
      findings_.remarks.push_back({draft_.line, Remark::Kind::doubt, std::move(doubt)});
    return {draft_.line, std::move(entry_), usual_, draft_.access.has_value(),
            draft_.access && draft_.access->read_clears};
  }

 private:
  void size_bits() {
    if (draft_.type && draft_.type->width == 0 && draft_.type->type != DataType::bits && !draft_.is_reserved)
      throw InputError(
          fmt::format("the row has a register type, but its table is {}", name_of(draft_.table)));
    if (draft_.bits && draft_.bits->first > 0)
      throw InputError(
          fmt::format("the row names a bit of a register, but its table is {}", name_of(draft_.table)));
    entry_.type = DataType::bit;
    entry_.span.count = draft_.extent.value_or(draft_.is_length_in_bytes ? 1 : draft_.length.value_or(1));
  }

  /// The registers that the row's range or length gives it.
  std::optional<unsigned> stated_count() const {
    // The length of a row of bits counts them.
    if (!draft_.length || (draft_.bits && !draft_.is_length_in_bytes)) return draft_.extent;
    const unsigned units = draft_.is_length_in_bytes ? 2 : conventions_.length_units;
    const unsigned count = (*draft_.length + units - 1) / units;
    if (draft_.extent && draft_.extent != count)
      throw InputError(
          fmt::format("the row's addresses cover {} registers, but its length is {}", *draft_.extent, count));
    return count;
  }

  void size_registers() {
    const std::optional<unsigned> stated = stated_count();
    const TypeCell type = draft_.type.value_or(TypeCell{.is_size_open = true});
    entry_.type = type.is_size_open && stated && !type.length ? resized(type.type, *stated) : type.type;
    const bool is_text = type.type == DataType::octet_string;
    const unsigned size = size_of(entry_.type);
    const unsigned units = is_text ? conventions_.text_units : type.width > 0 ? 16 / type.width : 1;
    const unsigned count = entry_.span.count =
        stated.value_or((size * type.length.value_or(1) + units - 1) / units);
    if (count % size != 0)
      throw InputError(fmt::format("the row's length is {}, but its type needs {} registers", count, size));

    if (!stated && !type.length && !is_number(type.type) && type.type != DataType::bits &&
        !draft_.is_reserved)
      doubts_.emplace_back("the row has no length, so only its first register is imported");
    if (!stated && draft_.type && type.is_size_open && size == 1)
      findings_.read_as(
          "'int' and 'uint' without a length are imported as 16 bits; for 32 bits, use --type int=int32");
    if (!draft_.type && !stated && !draft_.is_reserved && !draft_.bits)
      findings_.read_as("rows with no type and no length are imported as one register of 16 bits");
    if (!draft_.type && count > 1) entry_.type = DataType::record;
    if (!draft_.type && count == 1 && draft_.range.range.min < 0.0 && draft_.range.range.min)
      entry_.type = DataType::int16;
    if (type.width > 0 && count > 1) entry_.type = DataType::record;
    if (type.width > 1 && count == 1 && !draft_.bits) entry_.bits = BitRange{0, type.width};
    if (is_number(entry_.type) && count > size && !type.length && !draft_.is_reserved)
      notes_.push_back(fmt::format("an array of {}", count / size));
  }

  void take_bits(BitRange bits) {
    const unsigned width = draft_.type ? draft_.type->width : 1;
    if (draft_.is_bit_offset && width > 1) bits.count = width;
    if (draft_.is_bit_offset && width <= 1 && draft_.length && !draft_.is_length_in_bytes)
      bits.count = *draft_.length;
    // Lists with a column of bit offsets write 0 for a whole register.
    if (draft_.is_bit_offset && bits.first == 0 && width == 0 && entry_.type != DataType::bits) {
      entry_.span.count =
          std::max(entry_.span.count,
                   draft_.is_length_in_bytes ? 0 : draft_.length.value_or(0) / conventions_.length_units);
      entry_.span.count -= entry_.span.count % size_of(entry_.type);
      if (entry_.span.end() > address_space) throw InputError("the row ends after address 65535");
      return;
    }
    if (entry_.type == DataType::record && entry_.span.count == 2) entry_.type = DataType::int32u;
    if (!limits_of(entry_.type) || entry_.span.count != size_of(entry_.type) || entry_.span.count > 2 ||
        bits.first + bits.count > 16 * entry_.span.count)
      throw InputError(fmt::format("bits {} to {} are not within one integer of 16 or 32 bits", bits.first,
                                   bits.first + bits.count - 1));
    entry_.bits = bits;
  }

  void take_order(std::optional<ByteOrder> usual_order) {
    if (!is_number(entry_.type)) return;
    const bool is_wide = size_of(entry_.type) > 1;
    std::optional<ByteOrder> order = draft_.type ? draft_.type->order : std::nullopt;
    if (!order && is_wide) order = draft_.order ? draft_.order : usual_order;
    if (!order && is_wide)
      findings_.read_as(
          "numbers of several registers are imported with the high word first, unless the list gives an "
          "order; for the low word first, use --order cdab");
    entry_.order = order.value_or(ByteOrder::abcd);
  }

  void take_access() {
    const bool is_read_only_table = draft_.table == Table::input || draft_.table == Table::discrete;
    if (draft_.is_reserved && !draft_.access) {
      entry_.type = entry_.bits ? entry_.type : DataType::reserved;
      return;
    }
    if (is_read_only_table && draft_.access && draft_.access->writes)
      doubts_.push_back(fmt::format("imported as read-only, because no function can write the {} table",
                                    name_of(draft_.table)));
    // A read-only register is written to see it refuse, and a writable one is left alone.
    if (!draft_.access && !is_read_only_table)
      findings_.read_as(
          "rows with no access mode are imported as rw; the tests do not overwrite them, and do not expect a "
          "write to be refused");
    const AccessCell access =
        is_read_only_table ? AccessCell{true, false} : draft_.access.value_or(AccessCell{true, true});
    entry_.access = !access.writes ? RegisterAccess::read
                    : access.reads ? RegisterAccess::read_and_write
                                   : RegisterAccess::write;
  }

  double raw_of(double amount, bool is_bound) const {
    const double raw_amount = tidy(conventions_.are_ranges_raw == true ? amount : amount * entry_.scale);
    auto limits = limits_of(entry_.type);
    if (!limits) {
      if (entry_.type == DataType::float32 && std::abs(raw_amount) > 3.5e38)
        throw InputError(fmt::format("{} does not fit its type", amount));
      return raw_amount;
    }
    if (entry_.bits) limits = {0, std::ldexp(1, static_cast<int>(entry_.bits->count)) - 1};
    // Lists often end a range at 65536 or 32768.
    const double slack = is_bound ? 1 : 0;
    if (raw_amount != std::round(raw_amount) || raw_amount < limits->first - slack ||
        raw_amount > limits->second + slack || (!is_bound && std::abs(raw_amount) > 0x1p53))
      throw InputError(
          fmt::format("{} would be the raw value {}, which does not fit its type", amount, raw_amount));
    return std::clamp(raw_amount, limits->first, limits->second) + 0.0;
  }

  void take_bounds() {
    const Range& range = draft_.range.range;
    if ((!range.min && !range.max && !draft_.usual && draft_.range.values.empty()) ||
        entry_.access == RegisterAccess::none)
      return;
    if (!is_number(entry_.type) && !limits_of(entry_.type))
      throw InputError("the row is not a single number of a known type");
    if (draft_.has_unknown_conversion && conventions_.are_ranges_raw != true)
      throw InputError("the row's conversion from raw to physical values is not understood");
    if (entry_.scale != 1 && !conventions_.are_ranges_raw)
      throw InputError("they may be raw or physical values; choose with --ranges raw or --ranges physical");
    if (draft_.shows_decimals && entry_.scale == 1 && limits_of(entry_.type) &&
        conventions_.are_ranges_raw != true)
      throw InputError(
          "they have decimal places, but the row is an integer without a scale; to import them unchanged, "
          "use --ranges raw");
    if (range.min) entry_.range.min = raw_of(*range.min, true);
    if (range.max) entry_.range.max = raw_of(*range.max, true);
    if (entry_.scale < 0 && conventions_.are_ranges_raw == false && !(range.min > range.max && range.max))
      std::swap(entry_.range.min, entry_.range.max);
    if (entry_.range.max && entry_.range.min > entry_.range.max)
      throw InputError("the minimum is above the maximum");
    for (const double value : draft_.range.values) entry_.values.push_back(raw_of(value, false));
    const auto is_outside = [&](double value) {
      return value < entry_.range.min.value_or(value) || value > entry_.range.max.value_or(value);
    };
    if (std::ranges::any_of(entry_.values, is_outside))
      throw InputError("a listed value is outside the range");
    if (!draft_.usual) return;
    const double usual = raw_of(*draft_.usual, false);
    if (is_outside(usual) || (!entry_.values.empty() && std::ranges::count(entry_.values, usual) == 0))
      throw InputError("the default is outside the range");
    usual_ = usual;
  }

  const Draft& draft_;
  const Conventions& conventions_;
  Findings& findings_;
  std::vector<std::string> doubts_;
  std::vector<std::string> notes_;
  Register entry_;
  std::optional<double> usual_;
};

}  // namespace

std::vector<ListedRow> finish_rows(const std::vector<Draft>& drafts, const Choices& choices,
                                   Findings& findings) {
  const Conventions conventions = conventions_of(drafts, choices, findings);
  std::vector<ListedRow> rows;
  for (const Draft& draft : drafts) {
    try {
      rows.push_back(RowFinisher{draft, conventions, findings}.finish(choices.order));
    } catch (const InputError& error) {
      findings.remarks.push_back({draft.line, Remark::Kind::left_out, error.what()});
    }
  }
  return rows;
}

}  // namespace mbconform::importer

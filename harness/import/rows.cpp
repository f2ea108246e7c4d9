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
  RowFinisher(const ParsedRow& parsed, const Conventions& conventions, Findings& findings)
      : parsed_(parsed),
        conventions_(conventions),
        findings_(findings),
        warnings_(parsed.warnings),
        notes_(parsed.notes) {}

  /// Throws InputError if the row cannot be imported.
  ListedRow finish(std::optional<ByteOrder> default_order) {
    entry_.span = {parsed_.table, parsed_.address, 1};
    holds_bits(parsed_.table) ? size_bits() : size_registers();
    if (entry_.span.end() > address_space) throw InputError("the row ends after address 65535");
    if (parsed_.bits && !holds_bits(parsed_.table)) take_bits(*parsed_.bits);
    take_order(default_order);
    entry_.name = parsed_.name.empty() ? fmt::format("{} {}", name_of(parsed_.table), parsed_.address.value)
                                       : parsed_.name;
    entry_.unit = parsed_.unit;
    entry_.scale = conventions_.scale_of(parsed_);
    take_access();
    try {
      take_bounds();
    } catch (const InputError& error) {
      warnings_.push_back(fmt::format("the range and default are not imported: {}", error.what()));
      entry_.range = {};
      entry_.values.clear();
      default_value_.reset();
    }
    entry_.section = parsed_.line.describe();
    entry_.note = join(notes_, "; ");
    for (std::string& warning : warnings_)
      findings_.remarks.push_back({parsed_.line, Remark::Kind::warning, std::move(warning)});
    return {parsed_.line, std::move(entry_), default_value_, parsed_.access.has_value(),
            parsed_.access && parsed_.access->read_clears};
  }

 private:
  void size_bits() {
    if (parsed_.type && parsed_.type->width == 0 && parsed_.type->type != DataType::bits &&
        !parsed_.is_reserved)
      throw InputError(
          fmt::format("the row has a register type, but its table is {}", name_of(parsed_.table)));
    if (parsed_.bits && parsed_.bits->first > 0)
      throw InputError(
          fmt::format("the row names a bit of a register, but its table is {}", name_of(parsed_.table)));
    entry_.type = DataType::bit;
    entry_.span.count = parsed_.extent.value_or(parsed_.is_length_in_bytes ? 1 : parsed_.length.value_or(1));
  }

  /// The registers that the row's range or length gives it.
  std::optional<unsigned> stated_count() const {
    // The length of a row of bits counts them.
    if (!parsed_.length || (parsed_.bits && !parsed_.is_length_in_bytes)) return parsed_.extent;
    const unsigned units = parsed_.is_length_in_bytes ? 2 : conventions_.length_units;
    const unsigned count = (*parsed_.length + units - 1) / units;
    if (parsed_.extent && parsed_.extent != count)
      throw InputError(fmt::format("the row's addresses cover {} registers, but its length is {}",
                                   *parsed_.extent, count));
    return count;
  }

  void size_registers() {
    const std::optional<unsigned> stated = stated_count();
    const TypeCell type = parsed_.type.value_or(TypeCell{.is_size_open = true});
    entry_.type = type.is_size_open && stated && !type.length ? resized(type.type, *stated) : type.type;
    const bool is_text = type.type == DataType::octet_string;
    const unsigned size = size_of(entry_.type);
    const unsigned units = is_text ? conventions_.text_units : type.width > 0 ? 16 / type.width : 1;
    const unsigned count = entry_.span.count =
        stated.value_or((size * type.length.value_or(1) + units - 1) / units);
    if (count % size != 0)
      throw InputError(fmt::format("the row's length is {}, but its type needs {} registers", count, size));

    if (!stated && !type.length && !is_number(type.type) && type.type != DataType::bits &&
        !parsed_.is_reserved)
      warnings_.emplace_back("the row has no length, so only its first register is imported");
    if (!stated && parsed_.type && type.is_size_open && size == 1)
      findings_.read_as(
          "'int' and 'uint' without a length are imported as 16 bits; for 32 bits, use --type int=int32");
    if (!parsed_.type && !stated && !parsed_.is_reserved && !parsed_.bits)
      findings_.read_as("rows with no type and no length are imported as one register of 16 bits");
    if (!parsed_.type && count > 1) entry_.type = DataType::record;
    if (!parsed_.type && count == 1 && parsed_.range.range.min < 0.0 && parsed_.range.range.min)
      entry_.type = DataType::int16;
    if (type.width > 0 && count > 1) entry_.type = DataType::record;
    if (type.width > 1 && count == 1 && !parsed_.bits) entry_.bits = BitRange{0, type.width};
    if (is_number(entry_.type) && count > size && !type.length && !parsed_.is_reserved)
      notes_.push_back(fmt::format("an array of {}", count / size));
  }

  void take_bits(BitRange bits) {
    const unsigned width = parsed_.type ? parsed_.type->width : 1;
    if (parsed_.is_bit_offset && width > 1) bits.count = width;
    if (parsed_.is_bit_offset && width <= 1 && parsed_.length && !parsed_.is_length_in_bytes)
      bits.count = *parsed_.length;
    // Lists with a column of bit offsets write 0 for a whole register.
    if (parsed_.is_bit_offset && bits.first == 0 && width == 0 && entry_.type != DataType::bits) {
      entry_.span.count =
          std::max(entry_.span.count,
                   parsed_.is_length_in_bytes ? 0 : parsed_.length.value_or(0) / conventions_.length_units);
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

  void take_order(std::optional<ByteOrder> default_order) {
    if (!is_number(entry_.type)) return;
    const bool is_wide = size_of(entry_.type) > 1;
    std::optional<ByteOrder> order = parsed_.type ? parsed_.type->order : std::nullopt;
    if (!order && is_wide) order = parsed_.order ? parsed_.order : default_order;
    if (!order && is_wide)
      findings_.read_as(
          "numbers of several registers are imported with the high word first, unless the list gives an "
          "order; for the low word first, use --order cdab");
    entry_.order = order.value_or(ByteOrder::abcd);
  }

  void take_access() {
    const bool is_read_only_table = parsed_.table == Table::input || parsed_.table == Table::discrete;
    if (parsed_.is_reserved && !parsed_.access) {
      entry_.type = entry_.bits ? entry_.type : DataType::reserved;
      return;
    }
    if (is_read_only_table && parsed_.access && parsed_.access->writes)
      warnings_.push_back(fmt::format("imported as read-only, because no function can write the {} table",
                                      name_of(parsed_.table)));
    // A read-only register is written to see it refuse, and a writable one is left alone.
    if (!parsed_.access && !is_read_only_table)
      findings_.read_as(
          "rows with no access mode are imported as rw; the tests do not overwrite them, and do not expect a "
          "write to be refused");
    const AccessCell access =
        is_read_only_table ? AccessCell{true, false} : parsed_.access.value_or(AccessCell{true, true});
    entry_.access = !access.writes ? RegisterAccess::read
                    : access.reads ? RegisterAccess::read_and_write
                                   : RegisterAccess::write;
  }

  double raw_of(double amount, bool is_bound) const {
    const double raw_amount =
        without_rounding_error(conventions_.are_ranges_raw == true ? amount : amount * entry_.scale);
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
    const Range& range = parsed_.range.range;
    if ((!range.min && !range.max && !parsed_.default_value && parsed_.range.values.empty()) ||
        entry_.access == RegisterAccess::none)
      return;
    if (!is_number(entry_.type) && !limits_of(entry_.type))
      throw InputError("the row is not a single number of a known type");
    if (parsed_.has_unknown_conversion && conventions_.are_ranges_raw != true)
      throw InputError("the row's conversion from raw to physical values is not understood");
    if (entry_.scale != 1 && !conventions_.are_ranges_raw)
      throw InputError("they may be raw or physical values; choose with --ranges raw or --ranges physical");
    if (parsed_.shows_decimals && entry_.scale == 1 && limits_of(entry_.type) &&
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
    for (const double value : parsed_.range.values) entry_.values.push_back(raw_of(value, false));
    const auto is_outside = [&](double value) {
      return value < entry_.range.min.value_or(value) || value > entry_.range.max.value_or(value);
    };
    if (std::ranges::any_of(entry_.values, is_outside))
      throw InputError("a listed value is outside the range");
    if (!parsed_.default_value) return;
    const double default_value = raw_of(*parsed_.default_value, false);
    if (is_outside(default_value) ||
        (!entry_.values.empty() && std::ranges::count(entry_.values, default_value) == 0))
      throw InputError("the default is outside the range");
    default_value_ = default_value;
  }

  const ParsedRow& parsed_;
  const Conventions& conventions_;
  Findings& findings_;
  std::vector<std::string> warnings_;
  std::vector<std::string> notes_;
  Register entry_;
  std::optional<double> default_value_;
};

}  // namespace

std::vector<ListedRow> finish_rows(const std::vector<ParsedRow>& parsed_rows, const Choices& choices,
                                   Findings& findings) {
  const Conventions conventions = conventions_of(parsed_rows, choices, findings);
  std::vector<ListedRow> rows;
  for (const ParsedRow& parsed : parsed_rows) {
    try {
      rows.push_back(RowFinisher{parsed, conventions, findings}.finish(choices.order));
    } catch (const InputError& error) {
      findings.remarks.push_back({parsed.line, Remark::Kind::left_out, error.what()});
    }
  }
  return rows;
}

}  // namespace mbconform::importer

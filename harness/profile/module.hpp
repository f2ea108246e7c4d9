#pragma once

#include <filesystem>
#include <optional>
#include <set>
#include <string>

#include "harness/profile/data_type.hpp"
#include "harness/profile/effects.hpp"

// The data that describes one module of a device, as its manual does: registers, commands and logs.

namespace mbconform {

/// A register as a one-based manual numbers it.
struct RegisterNumber {
  unsigned value = 1;

  constexpr explicit RegisterNumber(unsigned number) : value(number) {}
  constexpr explicit RegisterNumber(WireAddress address) : value(address.value + 1U) {}
  constexpr WireAddress address() const { return WireAddress{value - 1}; }
  constexpr Span span(unsigned count = 1) const { return {Table::holding, address(), count}; }
};

/// Bounds of the raw value, where they always hold.
struct Range {
  std::optional<double> min;
  std::optional<double> max;
};

enum class RegisterAccess : std::uint8_t { none, read, read_and_write_by_command, read_and_write, write };

/// The order on the wire of a number's bytes, of which A is the highest.
enum class ByteOrder : std::uint8_t { abcd, cdab, badc, dcba };

/// Some bits of a register, counted from the lowest.
struct BitRange {
  unsigned first = 0;
  unsigned count = 1;
};

/// The keywords in the column "properties" of a register map.
struct RegisterProperties {
  /// The range holds only in some configurations, so a value outside it is no failure.
  bool has_conditional_range = false;
  /// The manual has an error in this row, so its bounds are not used as settings.
  bool is_misprinted = false;
  /// A row of a dataset may read "not applicable" while the register that it repeats has a value.
  bool may_be_unavailable = false;
  /// The row reads "not applicable" where the neutral's voltage is not measured.
  bool needs_neutral_voltage = false;
  /// The manual admits that BSCM Modbus SL/ULP firmware 001.000.000 returns too large a value.
  bool is_too_large_in_old_firmware = false;
  /// The registers, with this row among them, that must be read in one request.
  std::optional<Span> read_whole;
  /// The register whose value this row repeats.
  std::optional<RegisterNumber> copy_of;
  /// The wiring system types, such as 31, with which the row has no value.
  std::vector<unsigned> not_with_system_types;
  /// The row is a setting that lies in no block: writing it moves no contact.
  bool is_setting = false;
};

/// One row of a register map. Several items of its type make an array.
struct Register {
  Span span;
  std::string name;
  DataType type{};
  std::string unit;
  /// The raw value is the physical one times this.
  double scale = 1;
  Range range;
  std::optional<Values> factory_value;
  RegisterAccess access{};
  /// False if the row belongs to another variant: then nothing is promised about it.
  bool applies = true;
  /// On a recorded minimum, where the maximum of the same measurement is.
  std::optional<WireAddress> maximum_in;
  std::string section;
  /// For people. Logic reads `properties`.
  std::string note;
  ByteOrder order = ByteOrder::abcd;
  /// Such a row may share its register with others.
  std::optional<BitRange> bits;
  /// Every legal raw value, where they are few.
  std::vector<double> values;
  /// Raw values that stand for no value, and lie outside the range.
  std::vector<Values> not_applicable;
  RegisterProperties properties;
};

// The cases' value codec. The simulator must not share it, and uses harness/sim/value_codec.hpp.
#ifndef MBCONFORM_SIMULATOR
/// The raw value of a row that holds one number, from the row's registers as they are read.
double number_in(const Register& row, const Values& words);
/// The reverse. The rest of a register that the row shares is zero.
Values words_for(const Register& row, double number);
#endif

enum class Half : std::uint8_t { whole, high, low };
enum class FieldRole : std::uint8_t { value, selector, session_key };

/// A reply field of another command of the same module.
struct FieldReference {
  std::uint16_t code = 0;
  std::string field;
};

/// A command's parameter or reply field, or a field of a log's record.
struct Field {
  std::string name;
  /// A wire address in the command interface, or for a log the offset within a record.
  unsigned place = 0;
  unsigned count = 1;
  /// A half holds a value from 0 to 255.
  Half half = Half::whole;
  DataType type{};
  FieldRole role = FieldRole::value;
  std::string unit;
  double scale = 1;
  Range range;
  /// Every legal raw value, where they are few.
  std::vector<double> values;
  std::optional<double> step;
  /// The defined bits of a bit field.
  std::optional<std::uint16_t> mask;
  /// Together, a command's examples make a valid and gentle request, or a typical reply.
  std::optional<Values> example;
  /// A second legal value of a stored setting.
  std::optional<Values> alternative;
  /// The value that leaves the setting as it is.
  std::optional<Values> keep;
  /// Where the same raw value can be read: of a parameter afterwards, of a reply field at any time.
  std::optional<WireAddress> shown_in_register;
  std::optional<FieldReference> shown_in_reply;
  std::string note;
};

struct Command {
  std::uint16_t code = 0;
  std::string name;
  std::uint16_t destination = 0;
  /// In bytes, with the fixed part.
  std::uint16_t length = 0;
  bool length_varies = false;
  std::uint16_t security = 0;
  /// Whose passwords it takes; empty if it needs none.
  std::vector<std::string> users;
  /// Always includes write, as any use of a command interface does.
  Effect effects = Effect::write;
  bool moves_contacts = false;
  /// Nothing where it varies.
  std::optional<unsigned> reply_bytes;
  /// Second readings, where the manual contradicts itself.
  std::optional<std::uint16_t> other_code;
  std::optional<std::uint16_t> other_destination;
  /// False if only another variant or instance has it.
  bool applies = true;
  std::vector<Field> parameters;
  std::vector<Field> replies;
  std::string section;
  std::string note;
  /// The ways in which it may be given, where the family has several.
  std::vector<std::string> modes;
};

enum class LogKind : std::uint8_t { newest_first, ring, file, events };

struct Log {
  std::string name;
  LogKind kind{};
  /// 0 where the capacity is not stated.
  unsigned records = 0;
  unsigned record_size = 0;
  std::optional<std::uint16_t> empty_marker;
  std::optional<WireAddress> first_register;
  std::optional<WireAddress> count_register;
  std::optional<WireAddress> pointer_register;
  /// Counts every entry ever made.
  std::optional<WireAddress> counter_register;
  std::optional<WireAddress> header_register;
  std::optional<WireAddress> status_register;
  /// For function 20.
  std::uint16_t file = 0;
  bool circular = false;
  /// The command that reads it.
  std::uint16_t command = 0;
  bool applies = true;
  std::vector<Field> fields;
  std::string section;
  std::string note;
};

struct Module {
  /// The module file's id, such as "io".
  std::string kind;
  /// Unique within a profile, such as "io2".
  std::string name;
  std::string title;
  /// Its address within the device, if it takes commands.
  std::optional<std::uint8_t> address;
  /// How far this instance's registers lie from the manual's. Every address here already includes it.
  unsigned offset = 0;
  /// Sorted by table and address.
  std::vector<Register> registers;
  std::vector<Command> commands;
  std::vector<Log> logs;
  std::vector<std::filesystem::path> sources;

  // These find only what applies.
  const Register* register_at(WireAddress at, Table table = Table::holding) const;
  const Command* command(std::string_view command_name) const;
  const Command* command(std::uint16_t code) const;
};

using Tags = std::set<std::string, std::less<>>;

/// Whether a condition such as "a b+c" holds: any of its words, and within a word every tag. An empty one
/// does.
bool holds(std::string_view condition, const Tags& tags);

/// Which copy of a module a profile has.
struct ModuleInstance {
  /// Empty for the module's own id.
  std::string name;
  unsigned offset = 0;
  std::optional<std::uint8_t> address;
};

/// Throws InputError.
Module load_module(const std::filesystem::path& file, const ModuleInstance& instance, const Tags& tags);

}  // namespace mbconform

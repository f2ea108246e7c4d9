#include "harness/profile/register_properties.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <sstream>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"

namespace mbconform {
namespace {

struct Flag {
  std::string_view keyword;
  bool RegisterProperties::*member;
};

constexpr Flag flags[] = {{"conditional-range", &RegisterProperties::has_conditional_range},
                          {"setting", &RegisterProperties::is_setting},
                          {"misprinted", &RegisterProperties::is_misprinted},
                          {"may-be-unavailable", &RegisterProperties::may_be_unavailable},
                          {"needs-neutral-voltage", &RegisterProperties::needs_neutral_voltage},
                          {"too-large-in-old-firmware", &RegisterProperties::is_too_large_in_old_firmware}};

constexpr std::string_view read_whole = "read-whole";
constexpr std::string_view copy_of = "copy-of";
constexpr std::string_view not_with_system_type = "not-with-system-type";

[[noreturn]] void reject_keyword(std::string_view keyword) {
  std::vector<std::string> known;
  for (const Flag& flag : flags) known.emplace_back(flag.keyword);
  for (const std::string_view other : {read_whole, copy_of, not_with_system_type}) known.emplace_back(other);
  throw InputError(fmt::format("unknown keyword '{}'; {}", keyword, suggest(keyword, known)));
}

/// "552..557"
Span parse_block(std::string_view text, Span row, Numbering numbering) {
  const std::size_t dots = text.find("..");
  if (dots == std::string_view::npos)
    throw InputError(fmt::format("'{}' is not a range of registers such as 552..557", text));
  const WireAddress first = numbering(text.substr(0, dots));
  const WireAddress last = numbering(text.substr(dots + 2));
  if (first > row.first || last < row.last())
    throw InputError(fmt::format("the range {} does not include all registers of this row", text));
  return {row.table, first, last.value - first.value + 1U};
}

/// By "read as a whole: 552-557"; the row itself if the note names no block around it.
Span block_in_note(std::string_view note, Span row) {
  constexpr std::string_view marker = "read as a whole: ";
  const std::size_t at = note.find(marker);
  if (at == std::string_view::npos) return row;
  unsigned first = 0;
  unsigned last = 0;
  char dash = 0;
  std::istringstream{std::string{note.substr(at + marker.size())}} >> first >> dash >> last;
  const unsigned own = RegisterNumber{row.first}.value;
  if (first > own || last + 1 < own + row.count) return row;
  return RegisterNumber{first}.span(last - first + 1);
}

/// By "not available with system type 31 or 40; ...".
std::vector<unsigned> system_types_in_note(std::string_view note) {
  const std::size_t at = note.find("with system type");
  if (at == std::string_view::npos) return {};
  std::string clause{note.substr(at, note.find(';', at) - at)};
  std::ranges::replace_if(clause, std::not_fn(is_digit), ' ');
  std::vector<unsigned> types;
  std::istringstream numbers{clause};
  for (unsigned type = 0; numbers >> type;) types.push_back(type);
  return types;
}

}  // namespace

RegisterProperties parse_properties(std::string_view text, Span row, Numbering numbering) {
  RegisterProperties properties;
  for (const std::string& item : split_list(lower_case(text))) {
    const std::size_t equals = item.find('=');
    const bool has_value = equals != std::string::npos;
    const std::string keyword = item.substr(0, equals);
    const auto value = [&] {
      if (!has_value) throw InputError(fmt::format("'{0}' needs a number, as in {0}=31", keyword));
      return std::string_view{item}.substr(equals + 1);
    };
    if (const auto* flag = std::ranges::find(flags, keyword, &Flag::keyword); flag != std::end(flags)) {
      if (has_value) throw InputError(fmt::format("'{}' takes no value", keyword));
      properties.*flag->member = true;
    } else if (keyword == read_whole) {
      properties.read_whole = has_value ? parse_block(value(), row, numbering) : row;
    } else if (keyword == copy_of) {
      properties.copy_of = RegisterNumber{numbering(value())};
    } else if (keyword == not_with_system_type) {
      properties.not_with_system_types.push_back(parse_number(value(), 0, 0xFFFF));
    } else {
      reject_keyword(keyword);
    }
  }
  return properties;
}

RegisterProperties properties_in_note(std::string_view note, Span row) {
  const auto says = [&](std::string_view words) { return note.find(words) != std::string_view::npos; };
  RegisterProperties properties{.has_conditional_range = says("valid for") || says("valid only") ||
                                                         says("valid while") || says("meaningful on") ||
                                                         says("unstated"),
                                .is_misprinted = says("printed"),
                                .may_be_unavailable = !note.empty(),
                                .needs_neutral_voltage = says("is 30 or 31"),
                                .is_too_large_in_old_firmware = says("too large"),
                                .not_with_system_types = system_types_in_note(note)};
  if (says("whole")) properties.read_whole = block_in_note(note, row);
  if (constexpr std::string_view marker = "copy of "; note.starts_with(marker)) {
    const std::string number{note.substr(marker.size())};
    properties.copy_of = RegisterNumber{static_cast<unsigned>(std::strtoul(number.c_str(), nullptr, 10))};
  }
  return properties;
}

}  // namespace mbconform

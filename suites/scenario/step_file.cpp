#include "suites/scenario/step_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "harness/api/modbus.hpp"
#include "harness/api/profile.hpp"
#include "harness/api/text.hpp"

namespace mbconform::scenario {
namespace {

constexpr unsigned most_repeats = 100'000;
constexpr std::size_t longest_send = 4096;
constexpr Duration usual_poll_period = 100ms;

std::vector<std::string> operator+(std::vector<std::string> names, const std::vector<std::string>& more) {
  names.insert(names.end(), more.begin(), more.end());
  return names;
}

std::vector<std::string> place_attributes() {
  return {"register", "address", "table", "count", "type", "unit"};
}

/// "12,5", but not the list "1,2,5".
bool has_decimal_comma(const std::string& text) {
  const std::size_t comma = text.find(',');
  return comma != std::string::npos && comma == text.rfind(',') &&
         text.find_first_not_of("-0123456789,") == std::string::npos;
}

std::uint8_t parse_byte(const std::string& text) {
  if (text.size() != 2 || lower_case(text).find_first_not_of("0123456789abcdef") != std::string::npos)
    throw InputError(fmt::format("'{}' is not a byte in hex, such as 0A", text));
  return low_byte(parse_number("0x" + text, 0, 255));
}

Bytes parse_pdu(const std::string& text) {
  Bytes pdu;
  for (const std::string& item : split_list(text)) pdu.push_back(parse_byte(item));
  if (pdu.empty() || pdu.size() > longest_send)
    throw InputError(fmt::format("it must have 1 to {} bytes", longest_send));
  return pdu;
}

void add_piece(Send& send, std::size_t& size, const std::string& text, Duration gap) {
  Piece& piece = send.pieces.emplace_back(Piece{{}, gap});
  for (const std::string& item : split_list(lower_case(text))) {
    const std::size_t offset = size + piece.bytes.size();
    if (item == "crc" && send.crc_at) throw InputError("CRC is given twice");
    if (item == "crc") send.crc_at = offset;
    if (item == "unit") send.unit_at.push_back(offset);
    append(piece.bytes, item == "crc" ? Bytes{0, 0} : item == "unit" ? Bytes{0} : Bytes{parse_byte(item)});
  }
  size += piece.bytes.size();
  if (piece.bytes.empty() || size > longest_send)
    throw InputError(fmt::format("it must have 1 to {} bytes", longest_send));
}

Send read_pieces(const XmlElement& element) {
  Send send;
  std::size_t size = 0;
  if (element.has("bytes") == !element.children("piece").empty())
    element.reject("<send> needs either 'bytes' or <piece> elements");
  if (element.has("bytes"))
    element.parsed("bytes", [&](const std::string& text) { add_piece(send, size, text, {}); });
  for (const XmlElement* piece : element.children("piece")) {
    piece->allow({"bytes", "gap"});
    if (send.pieces.empty() && piece->has("gap"))
      piece->reject_attribute("gap",
                              "a gap is the silence before a piece, so the first piece cannot have one");
    const Duration gap = piece->duration("gap").value_or(0s);
    piece->parsed("bytes", [&](const std::string& text) { add_piece(send, size, text, gap); });
  }
  return send;
}

Function write_function(const XmlElement& element, const Profile* unit, Span span) {
  const bool is_bits = holds_bits(span.table);
  const Function single = is_bits ? Function::write_coil : Function::write_register;
  const Function multiple = is_bits ? Function::write_coils : Function::write_registers;
  Function function = span.count == 1 && (unit == nullptr || unit->supports(single)) ? single : multiple;
  if (element.has("function")) function = Function{low_byte(element.number("function", 1, 127))};
  if (function != multiple && (function != single || span.count != 1))
    element.reject_attribute(
        "function", fmt::format("function {} cannot write {} of the {} table", raw(function),
                                span.count == 1 ? "one item" : "several items", name_of(span.table)));
  return function;
}

}  // namespace

Message Send::for_unit(UnitId unit) const {
  Message message{pieces};
  Bytes bytes = message.bytes();
  for (const std::size_t offset : unit_at) bytes[offset] = raw(unit);
  if (crc_at) std::ranges::copy(with_crc(slice(bytes, 0, *crc_at)), bytes.begin());
  std::size_t offset = 0;
  for (Piece& piece : message.pieces) {
    piece.bytes = slice(bytes, offset, piece.bytes.size());
    offset += piece.bytes.size();
  }
  return message;
}

const std::vector<std::string>& step_names() {
  static const std::vector<std::string> names{"read", "write", "request", "send",
                                              "poll", "wait",  "action",  "repeat"};
  return names;
}

const Profile* StepReader::unit_of(const XmlElement& element) const {
  if (profile_ == nullptr || !element.has("unit")) return profile_;
  std::vector<std::string> names;
  for (const FurtherUnit& unit : profile_->further_units) {
    if (unit.name == element.required("unit")) return unit.profile.get();
    names.push_back(unit.name);
  }
  element.reject_attribute("unit", fmt::format("the profile has no unit '{}'; {}", element.required("unit"),
                                               suggest(element.required("unit"), names)));
}

Register StepReader::row_named(const XmlElement& element, const Profile& unit) {
  const std::string& name = element.required("register");
  const std::string wanted = lower_case(name);
  const Register* found = nullptr;
  for (const auto& module : unit.modules) {
    for (const Register& row : module->registers) {
      if (row.name.size() != name.size() || lower_case(row.name) != wanted) continue;
      if (found != nullptr && found->applies && row.applies)
        element.reject_attribute(
            "register", fmt::format("{} {} and {} {} both have this name; give 'address' and 'table' instead",
                                    name_of(found->span.table), found->span.first.value,
                                    name_of(row.span.table), row.span.first.value));
      if (found == nullptr || row.applies) found = &row;
    }
  }
  if (found != nullptr) {
    if (!found->applies) missing_register_ = found->name;
    return *found;
  }
  std::vector<std::string> names;
  for (const auto& module : unit.modules)
    std::ranges::transform(module->registers, std::back_inserter(names), &Register::name);
  std::string hint = names.empty() ? "the profile has no register map" : suggest(name, names);
  if (hint.size() > 200) hint = "see the 'name' column of the profile's register map";
  element.reject_attribute("register", fmt::format("unknown register '{}'; {}", name, hint));
}

Location StepReader::read_place(const XmlElement& element) {
  if (element.has("register") == element.has("address"))
    element.reject(fmt::format("<{}> needs either 'register' or 'address'", element.name()));
  const Profile* unit = unit_of(element);
  Location place{.unit = element.optional("unit")};
  if (element.has("register")) {
    for (const char* name : {"table", "count", "type"}) {
      if (element.has(name))
        element.reject_attribute(
            name, "it can be used only with 'address'; with 'register', it comes from the register map");
    }
    if (unit != nullptr) place.row = row_named(element, *unit);
    return place;
  }
  Register& row = place.row;
  if (element.has("table"))
    row.span.table = static_cast<Table>(element.choice("table", {"coils", "discrete", "holding", "input"}));
  row.type = element.has("type")          ? element.parsed("type", parse_data_type)
             : holds_bits(row.span.table) ? DataType::bit
                                          : DataType::int16u;
  if (holds_bits(row.span.table) != (row.type == DataType::bit))
    element.reject_attribute(
        "type", "coils and discrete inputs must have the type BIT, and registers must have another type");
  row.span.first = WireAddress{element.number("address", 0, 0xFFFF)};
  row.span.count = element.number_or("count", 1, holds_bits(row.span.table) ? 1968 : 125, size_of(row.type));
  row.name = fmt::format("{} {}", name_of(row.span.table), row.span.first.value);
  return place;
}

Operand StepReader::parse_operand(const std::string& text, const Location& place) const {
  const Register& row = place.row;
  const bool is_unknown = profile_ == nullptr && row.name.empty();
  if (!text.starts_with('$')) {
    if (is_unknown) return {};
    if (!place.holds_number()) return {.words = parse_value(row.type, row.span.count, text)};
    // A float in hex is its bit pattern.
    const double number = row.type == DataType::float32
                              ? number_in({.type = row.type}, parse_value(row.type, 2, text))
                              : parse_amount(text);
    const Values words = words_for(row, number);
    const bool is_float = row.type == DataType::float32 || row.type == DataType::float64;
    if (!is_float && number != std::floor(number)) {
      throw InputError(fmt::format(
          "'{}' is not a whole number; give the raw value that the register holds, without its scale", text));
    }
    if (!is_float) parse_value(row.type, row.span.count, text);
    // Manuals print a negative value in hex too.
    const bool is_pattern = is_float || (text.starts_with("0x") && !row.bits);
    if ((!is_pattern && number_in(row, words) != number) || (row.type == DataType::bit && words.front() > 1))
      throw InputError(fmt::format("'{}' does not fit its type", text));
    return {.number = number_in(row, words), .words = words};
  }
  if (text.find_first_of(" */()") != std::string::npos)
    throw InputError(fmt::format("'{}' must be $name, $name+N or $name-N, without spaces", text));
  const std::size_t sign = text.find_first_of("+-");
  Operand operand{.variable = text.substr(1, sign - 1)};
  const auto variable = variables_.find(operand.variable);
  if (variable == variables_.end())
    throw InputError(fmt::format("no earlier step captures '{}'", operand.variable));
  if (!is_unknown && variable->second != (place.holds_number() ? 0 : row.span.count))
    throw InputError(
        fmt::format("'{}' was captured from a register of another size or kind", operand.variable));
  if (sign == std::string::npos) return operand;
  if (variable->second != 0)
    throw InputError(
        fmt::format("'{}' is not a single number, so nothing can be added to it", operand.variable));
  operand.number = parse_amount(text.substr(sign + 1)) * (text[sign] == '-' ? -1 : 1);
  return operand;
}

void StepReader::read_expected_value(const XmlElement& element, const Location& place,
                                     Expected& expected) const {
  const auto one = [&](const std::string& text) { return parse_operand(text, place); };
  const auto several = [&](const std::string& list) {
    if (place.holds_number() && has_decimal_comma(list)) {
      throw InputError(fmt::format(
          "'{}' could be one number or two; write a decimal point, or a space between values", list));
    }
    std::vector<Operand> operands;
    for (const std::string& item : place.holds_number() ? split_list(list) : std::vector{list})
      operands.push_back(one(item));
    if (operands.empty()) throw InputError("it is empty");
    return operands;
  };
  if (element.has("value")) expected.values = element.parsed("value", several);
  if (element.has("not")) expected.other_than = element.parsed("not", several);
  for (const char* name : {"min", "max", "mask"}) {
    if (element.has(name) && !place.holds_number())
      element.reject_attribute(name, "the register does not hold a single number");
  }
  if (element.has("min")) expected.min = element.parsed("min", one);
  if (element.has("max")) expected.max = element.parsed("max", one);
  if (expected.min && expected.max && expected.min->variable == expected.max->variable &&
      expected.min->number > expected.max->number)
    element.reject_attribute("min", "it is above 'max'");
  if (!element.has("mask")) return;
  if (!element.has("value") && !element.has("not"))
    element.reject_attribute("mask", "it can be used only with 'value' or 'not'");
  if (place.row.type == DataType::float32 || place.row.type == DataType::float64)
    element.reject_attribute("mask", "it cannot be used with a register that holds a float");
  expected.mask = element.number("mask", 1, 0xFFFFFFFF);
  // With mask="0x10", value="1" is meant as "set" and would pass on "clear".
  const auto misses_mask = [&](const Operand& operand) {
    return operand.variable.empty() && operand.number != 0 &&
           (std::llround(operand.number) & *expected.mask) == 0;
  };
  if (std::ranges::any_of(expected.values, misses_mask) ||
      std::ranges::any_of(expected.other_than, misses_mask))
    element.reject_attribute("mask",
                             "a value has none of the mask's bits; values are not shifted, so write the mask "
                             "itself to expect set bits, and 0 to expect clear bits");
}

Expected StepReader::read_expected(const XmlElement& step, const Location* place) const {
  Expected expected;
  const XmlElement* element = step.child("expect");
  if (element == nullptr) return expected;
  const std::vector<std::string> of_any_step{"exception", "silence", "within", "pdu"};
  element->allow(place == nullptr
                     ? of_any_step
                     : of_any_step + std::vector<std::string>{"value", "not", "min", "max", "mask"});
  if (place != nullptr) read_expected_value(*element, *place, expected);
  expected.is_silence = element->flag("silence");
  expected.is_refusal = element->has("exception");
  expected.within = element->duration("within");
  if (expected.is_refusal && lower_case(element->required("exception")) != "any") {
    element->parsed("exception", [&](const std::string& list) {
      for (const std::string& item : split_list(list))
        expected.exceptions.push_back(ExceptionCode{low_byte(parse_number(item, 1, 255))});
      if (expected.exceptions.empty()) throw InputError("it must be a list of exception codes, or 'any'");
    });
  }
  for (const std::string& item : split_list(element->optional("pdu"))) {
    expected.pdu.push_back(item == "??" ? std::nullopt
                                        : std::optional{element->parsed(
                                              "pdu", [&](const std::string&) { return parse_byte(item); })});
  }
  const int kinds = int{expected.is_silence} + int{expected.is_refusal} +
                    int{expected.judges_value() || !expected.pdu.empty()};
  if (kinds > 1) element->reject("<expect> can ask for only one of these: a value, an exception or silence");
  if (kinds == 0 && !expected.within) element->reject("<expect> needs an attribute that says what to expect");
  return expected;
}

Read StepReader::read_read(const XmlElement& element) {
  Read read{.place = read_place(element), .capture = element.optional("capture")};
  read.expected = read_expected(element, &read.place);
  if (!element.has("capture")) return read;
  if (element.identifier("capture").find('-') != std::string::npos)
    element.reject_attribute("capture",
                             "a variable's name cannot contain '-', because that means subtraction");
  if (read.expected.is_refusal || read.expected.is_silence)
    element.reject_attribute(
        "capture", "there is no value to capture, because the step expects an exception or silence");
  variables_[read.capture] = read.place.holds_number() ? 0 : read.place.row.span.count;
  return read;
}

Write StepReader::read_write(const XmlElement& element) {
  Write write{.place = read_place(element), .expected = read_expected(element)};
  const Register& row = write.place.row;
  if (row.span.table == Table::input || row.span.table == Table::discrete)
    element.reject(fmt::format("no function can write the {} table", name_of(row.span.table)));
  if (row.bits)
    element.reject_attribute("register", "it names only some bits of a register; write the whole register");
  write.function = write_function(element, unit_of(element), row.span);
  write.value =
      element.parsed("value", [&](const std::string& text) { return parse_operand(text, write.place); });
  return write;
}

Poll StepReader::read_poll(const XmlElement& element) {
  element.required("within");
  Poll poll{read_read(element), element.duration("every").value_or(usual_poll_period),
            element.duration("within").value()};
  if (!poll.read.expected.judges_value() || poll.read.expected.within || !poll.read.expected.pdu.empty())
    element.reject("<poll> needs an <expect> with the value to wait for, and nothing else");
  if (poll.every < 1ms || poll.within / poll.every > most_repeats)
    element.reject(fmt::format("'every' must be at least 1ms, and 'within' must be at most {} times 'every'",
                               most_repeats));
  return poll;
}

Repeat StepReader::read_repeat(const XmlElement& element) {
  element.allow({"times", "counter"}, step_names());
  Repeat repeat{element.number("times", 1, most_repeats), element.optional("counter")};
  if (element.has("counter")) variables_[element.identifier("counter")] = 0;
  for (const XmlElement& step : element.children()) repeat.steps.push_back(read(step, false));
  if (repeat.steps.empty()) element.reject("<repeat> has no steps");
  return repeat;
}

Step StepReader::read(const XmlElement& element, bool in_clean_up) {
  using Names = std::vector<std::string>;
  const auto allow = [&](const Names& attributes) {
    element.allow(in_clean_up ? attributes + Names{"may-be-refused"} : attributes,
                  in_clean_up ? Names{} : Names{"expect"});
  };
  Step step{.origin = element.place(), .may_be_refused = element.flag("may-be-refused")};
  const std::string& name = element.name();
  if (name == "read") {
    allow(place_attributes() + Names{"capture"});
    step.what = read_read(element);
  } else if (name == "write") {
    allow(place_attributes() + Names{"value", "function"});
    step.what = read_write(element);
  } else if (name == "request") {
    allow({"pdu", "unit"});
    unit_of(element);
    step.what = Request{element.parsed("pdu", parse_pdu), element.optional("unit"), read_expected(element)};
  } else if (name == "send") {
    element.allow({"bytes"}, {"piece", "expect"});
    Send send = read_pieces(element);
    send.expected = read_expected(element);
    step.what = std::move(send);
  } else if (name == "poll") {
    allow(place_attributes() + Names{"capture", "every", "within"});
    step.what = read_poll(element);
  } else if (name == "wait") {
    element.allow({"time"});
    step.what = Wait{element.parsed("time", parse_duration)};
  } else if (name == "action") {
    element.allow({"name"});
    step.what = Action{element.identifier("name")};
  } else {
    step.what = read_repeat(element);
  }
  return step;
}

}  // namespace mbconform::scenario

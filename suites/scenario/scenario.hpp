#pragma once

#include <variant>

#include "harness/api/case.hpp"
#include "harness/api/device.hpp"
#include "harness/api/profile.hpp"

// Describes a scenario, which is a user's own case, as a list of steps.

namespace mbconform::scenario {

/// What a step reads or writes.
struct Location {
  /// Generated for a step that gives an address.
  Register row;
  /// One of the profile's further units; empty for the first.
  std::string unit;

  /// Otherwise it is several words, or a text.
  bool holds_number() const;
};

/// "7", "$before" or "$before+1".
struct Operand {
  /// Empty for a literal.
  std::string variable;
  /// The literal, or what is added to the variable.
  double number = 0;
  /// A literal, as the registers hold it.
  Values words;
};

struct Expected {
  /// Any one of them.
  std::vector<Operand> values;
  std::vector<Operand> other_than;
  std::optional<Operand> min;
  std::optional<Operand> max;
  std::optional<std::uint32_t> mask;
  /// The reply's PDU, with nothing for a byte that may be any.
  std::vector<std::optional<std::uint8_t>> pdu;
  bool is_refusal = false;
  /// Empty for any.
  std::vector<ExceptionCode> exceptions;
  bool is_silence = false;
  std::optional<Duration> within;

  bool judges_value() const { return !values.empty() || !other_than.empty() || min || max; }
};

struct Read {
  Location place;
  Expected expected;
  std::string capture;
};

struct Write {
  Location place;
  Function function{};
  Operand value;
  Expected expected;
};

/// A request that gets the link's framing.
struct Request {
  Bytes pdu;
  std::string unit;
  Expected expected;
};

/// Bytes that go out as they are.
struct Send {
  std::vector<Piece> pieces;
  /// Where the device's address and the two bytes of the CRC are filled in, counted over all pieces.
  std::vector<std::size_t> unit_at;
  std::optional<std::size_t> crc_at;
  Expected expected;

  Message for_unit(UnitId unit) const;
};

struct Poll {
  Read read;
  Duration every{};
  Duration within{};
};

struct Wait {
  Duration time{};
};

struct Action {
  std::string name;
};

struct Step;

struct Repeat {
  unsigned times = 1;
  /// A variable that counts from 0.
  std::string counter;
  std::vector<Step> steps;
};

struct Step {
  std::variant<Read, Write, Request, Send, Poll, Wait, Action, Repeat> what;
  /// "pump.xml:12"
  std::string origin;
  /// In a clean-up: a refusal is not an error.
  bool may_be_refused = false;
};

struct Scenario {
  /// All but the body.
  Case test;
  std::string origin;
  std::vector<Step> steps;
  /// Writes, requests, waits and actions.
  std::vector<Step> clean_up;
};

/// Without a profile only the form is checked, and no name. Throws InputError.
std::vector<Scenario> load_scenarios(const std::filesystem::path& file, const Profile* profile);

}  // namespace mbconform::scenario

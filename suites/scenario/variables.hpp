#pragma once

#include <map>

#include "suites/scenario/scenario.hpp"

// Keeps the values that a scenario captures, and compares register values with what a step expects.

namespace mbconform::scenario {

/// What a scenario has captured so far, and so what its operands stand for.
class Variables {
 public:
  void capture(const std::string& name, const Location& place, const Values& words);
  void set(const std::string& name, double number) { values_[name] = {number, {}}; }
  bool knows(const Operand& operand) const {
    return operand.variable.empty() || values_.contains(operand.variable);
  }

  double number(const Operand& operand) const;
  /// As `place` would hold it. A sum wraps as the register does.
  Values words(const Operand& operand, const Location& place) const;
  Bytes request(const Write& write) const;

  bool accepts(const Expected& expected, const Location& place, const Values& found) const;
  /// "2 or 3 under the mask 0x00FF"
  std::string describe(const Expected& expected, const Location& place) const;

 private:
  struct Value {
    double number = 0;
    Values words;
  };

  bool equals(const Operand& operand, const Expected& expected, const Location& place,
              const Values& found) const;

  std::map<std::string, Value> values_;
};

std::string describe_value(const Location& place, const Values& words);

}  // namespace mbconform::scenario

#pragma once

#include <map>

#include "harness/input/xml.hpp"
#include "suites/scenario/scenario.hpp"

// Reads the steps of a scenario from its XML file.

namespace mbconform::scenario {

/// Reads the steps of one case, in their order. Everything throws InputError.
class StepReader {
 public:
  /// Without a profile, a name stands for any one register.
  explicit StepReader(const Profile* profile) : profile_(profile) {}

  Step read(const XmlElement& element, bool in_clean_up);
  /// A register that a step names, and that only another variant has.
  const std::string& missing_register() const { return missing_register_; }

 private:
  /// Null without a profile.
  const Profile* unit_of(const XmlElement& element) const;
  Register row_named(const XmlElement& element, const Profile& unit);
  Location read_place(const XmlElement& element);
  Operand parse_operand(const std::string& text, const Location& place) const;
  void read_expected_value(const XmlElement& element, const Location& place, Expected& expected) const;
  /// `place` is that of a read.
  Expected read_expected(const XmlElement& step, const Location* place = nullptr) const;
  Read read_read(const XmlElement& element);
  Write read_write(const XmlElement& element);
  Poll read_poll(const XmlElement& element);
  Repeat read_repeat(const XmlElement& element);

  const Profile* profile_;
  /// How many words each variable holds; 0 for a number.
  std::map<std::string, unsigned> variables_;
  std::string missing_register_;
};

/// The elements that are steps.
const std::vector<std::string>& step_names();

}  // namespace mbconform::scenario

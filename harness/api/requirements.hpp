#pragma once

#include "harness/modbus/framer.hpp"
#include "harness/result/result.hpp"

// The rules that hold in every case, and the means to state more.

namespace mbconform {

Requirement application_rule(std::string_view section, Level level, std::string id, std::string text);
Requirement serial_line_rule(std::string_view section, Level level, std::string id, std::string text);
Requirement tcp_rule(std::string_view section, Level level, std::string id, std::string text);
/// A promise that the profile makes and the specifications leave open. `claim` is where it says so.
Requirement profile_rule(std::string_view claim, std::string id, std::string text);

/// The section of the Application Protocol that defines a function.
std::string_view section_of(Function function);
/// "fc03"
std::string label_of(Function function);

namespace requirement {

/// A valid request of this function gets the normal reply that its section lays out.
Requirement served(Function function);
/// `function` matters only for FormRule::reply_layout.
Requirement form(FormRule rule, Function function = {});
Requirement keeps_answering();
Requirement keeps_connection();
Requirement no_unasked_change();
/// All of the above that do not depend on a function.
std::vector<Requirement> of_every_case();

}  // namespace requirement
}  // namespace mbconform

#pragma once

#include "suites/pact/topics.hpp"
#include "suites/schneider/register_checks.hpp"

// What the cases about register tables share.

namespace mbconform::pact {

using schneider::amount_in;

const Module* module_of_kind(const Profile& profile, std::string_view kind);
/// Whether the manual contradicts itself on where the row is, so that nothing about it is promised.
bool is_doubtful(const Module& module, const Register& row);

// The parts of add_data_cases and add_protocol_cases that have files of their own.
void add_dataset_cases(Suite& suite);
void add_identity_cases(Suite& suite);

}  // namespace mbconform::pact

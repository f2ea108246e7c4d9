#pragma once

// Helpers for messages, and the InputError with which a suite refuses a profile.

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"

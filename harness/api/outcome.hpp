#pragma once

// How a case ends early: fail, skip, not_applicable, inconclusive and rig_error.

#include "harness/result/outcome.hpp"

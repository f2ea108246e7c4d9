#pragma once

#include "harness/sim/faults/conditions.hpp"

// The table of generic faults in checking a request, and in the form of its reply.

namespace mbconform::sim {

// clang-format off
inline constexpr Fault request_faults[] = {
    {"absent-function-answered", "Echoes a function that it does not support as if it had succeeded",
     whole_device, when::function_is_absent},
    {"absent-function-wrong-code", "Refuses a function that it does not support with exception 03",
     whole_device, when::function_is_absent},
    {"absent-function-ignored", "Does not answer a function that it does not support",
     whole_device, when::function_is_absent},
    {"exception-flag-added", "Adds 0x80 to the function code instead of setting the bit, so the bit is lost for codes over 127",
     whole_device, when::exception_code_is_absent},
    {"unknown-sub-function-accepted", "Echoes a diagnostic sub-function that it does not support",
     whole_device, when::supports<8>},
    {"unknown-mei-type-accepted", "Treats every MEI type as device identification",
     whole_device, when::supports<43>},
    {"valid-request-fails", "Answers a valid request with exception 04", every_function},
    {"short-request-accepted", "Accepts a request that is too short, and invents the missing bytes",
     {1, 2, 3, 4, 5, 6, 8, 15, 16, 20, 21, 22, 23, 24, 43}, when::length_is_fixed},
    {"long-request-accepted", "Ignores extra bytes at the end of a request",
     every_function, when::length_is_fixed},
    {"byte-count-unchecked", "Ignores the byte count of a request", {15, 16, 20, 21, 23}},
    {"quantity-zero-accepted", "Serves a quantity of 0", quantity_functions},
    {"quantity-limit-too-low", "Refuses the largest legal quantity", quantity_functions, when::limit_fits},
    {"quantity-limit-unchecked", "Has no upper limit on the quantity",
     quantity_functions, when::more_than_limit_fits},
    {"quantity-high-byte-ignored", "Reads only the low byte of the quantity",
     quantity_functions, when::quantity_can_be_huge},
    {"quantity-wrong-code", "Refuses a bad quantity with exception 02", quantity_functions},
    {"coil-value-unchecked", "Treats every value except 0000 as ON", {5}},
    {"exception-code-missing", "Sends an exception reply without its code",
     every_function, when::length_is_fixed},
    {"reply-function-wrong", "Puts another function code in a normal reply", every_function},
    {"reply-byte-count-wrong", "States a byte count that is one too high", {1, 2, 3, 4, 12, 17, 20, 23, 24}},
    {"reply-byte-count-missing", "Leaves the byte count out of the reply", {1, 2, 3, 4, 12, 17, 20, 23, 24}},
    {"reply-byte-count-wide", "Sends the byte count as two bytes", {1, 2, 3, 4, 12, 17, 20, 23}},
    {"reply-data-short", "Returns one register, or one byte of bits, too few", {1, 2, 3, 4, 23}},
    {"reply-registers-wide", "Returns four bytes for each register in the highest block of the table", {3, 4, 23}},
    {"echo-address-wrong", "Echoes the address of a write plus one", {5, 6, 15, 16, 21, 22}},
    {"echo-value-constant", "Ends the echo of a write with 0001, whatever was sent", {5, 6, 15, 16, 21, 22}},
    {"status-two-bytes", "Returns two bytes of exception status", {7}},
    {"run-indicator-invalid", "Reports a run indicator of 01", {17}},
    {"reply-late", "Replies after 1.5 times its stated response time",
     every_function, when::response_time_is_stated},
    {"reply-sometimes-late", "Exceeds its stated response time in one reply out of 15",
     whole_device, when::response_time_is_stated},
    {"exception-late", "Exceeds its stated response time when it refuses a request",
     whole_device, when::response_time_is_stated},
};
// clang-format on

}  // namespace mbconform::sim

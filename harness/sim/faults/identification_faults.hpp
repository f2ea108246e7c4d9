#pragma once

#include "harness/sim/faults/conditions.hpp"

// The table of generic faults of function 43/14.

namespace mbconform::sim {

// clang-format off
inline constexpr Fault identification_faults[] = {
    {"id-mandatory-object-missing", "Has no revision object", {43}},
    {"id-object-not-ascii", "Has a byte outside ASCII in its vendor name", {43}},
    {"id-object-differs", "Reports another value for an object than its profile states",
     {43}, when::object_is_stated},
    {"id-level-invalid", "Reports conformity level 00", {43}},
    {"id-level-differs", "Reports another conformity level than its profile states", {43}, when::level_is_stated},
    {"id-read-code-not-echoed", "Puts read code 01 in every reply", {43}, when::level_exceeds_basic_stream},
    {"id-read-code-unchecked", "Treats an illegal read code as 01", {43}},
    {"id-higher-level-refused", "Refuses a stream above its conformity level",
     {43}, when::level_is_below_extended},
    {"id-unknown-start-refused", "Refuses a stream that starts at an unknown object, instead of starting again at object 0", {43}},
    {"id-start-ignored", "Starts every stream at object 0", {43}},
    {"id-basic-stream-too-long", "Includes higher objects in the basic stream",
     {43}, when::objects_exceed_basic},
    {"id-regular-stream-too-short", "Returns only the basic objects in the regular stream",
     {43}, when::regular_object_exists},
    {"id-more-follows-invalid", "Sets More Follows to 01 instead of FF",
     {43}, when::stream_takes_two_replies},
    {"id-next-object-not-zero", "Names a next object in the last reply of a stream", {43}},
    {"id-stream-never-ends", "Names object 0 as the next object at the end of a stream", {43}},
    {"id-object-skipped", "Loses the object that does not fit a reply", {43}, when::stream_takes_two_replies},
    {"id-object-split", "Splits an object across two replies", {43}, when::stream_leaves_room},
    {"id-object-count-wrong", "Announces one object more than it sends", {43}},
    {"id-individual-returns-several", "Answers individual access with a stream from that object on",
     {43}, when::objects_are_individual},
    {"id-individual-differs", "Returns another value by individual access than in the stream",
     {43}, when::objects_are_individual},
    {"id-unknown-object-created", "Creates an empty object when an unknown one is asked for",
     {43}, when::objects_are_individual},
};
// clang-format on

}  // namespace mbconform::sim

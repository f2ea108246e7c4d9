#include "harness/sim/faults/conditions.hpp"

#include <algorithm>

#include "harness/sim/server/identity.hpp"
#include "harness/sim/server/request_shape.hpp"

namespace mbconform::sim::when {
namespace {

bool has_queue(const Profile& profile, unsigned fewest, unsigned most) {
  return profile.supports(Function::read_fifo) && std::ranges::any_of(profile.fifos, [&](const Fifo& fifo) {
           return fifo.entries && *fifo.entries >= fewest && *fifo.entries <= most;
         });
}

bool identifies(const Profile& profile) {
  return profile.supports(Function::encapsulated);
}

/// The bytes to spare in the first reply of the longest stream, if a second reply follows.
std::optional<std::size_t> room_in_first_reply(const Profile& profile) {
  if (!identifies(profile)) return {};
  const Identity identity{profile.identification};
  std::size_t room = Identity::room_for_objects;
  for (const auto& [id, value] : identity.objects) {
    if (category_of(id) > identity.category()) break;
    if (Identity::object_header + value.size() > room) return room;
    room -= Identity::object_header + value.size();
  }
  return {};
}

bool streams_object(const Profile& profile, Category lowest, Category highest) {
  const Identity identity{profile.identification};
  return identifies(profile) && std::ranges::any_of(identity.objects, [&](const auto& object) {
           const Category category = category_of(object.first);
           return category >= lowest && category <= std::min(highest, identity.category());
         });
}

}  // namespace

bool has_diagnostic(const Profile& profile, Diagnostic sub_function) {
  return profile.supports(Function::diagnostics) &&
         (!profile.diagnostics || profile.diagnostics->contains(sub_function));
}

bool function_is_absent(const Profile& profile, Function /*function*/) {
  return !profile.absent.empty() && raw(*profile.absent.begin()) < exception_flag;
}

bool exception_code_is_absent(const Profile& profile, Function /*function*/) {
  return !profile.absent.empty() && raw(*profile.absent.rbegin()) >= exception_flag;
}

bool length_is_fixed(const Profile& profile, Function function) {
  return function != Function::diagnostics || !profile.diagnostics ||
         profile.diagnostics->size() > profile.diagnostics->count(Diagnostic::return_query_data);
}

bool largest_pdu_is_valid(const Profile& profile, Function /*function*/) {
  return has_diagnostic(profile, Diagnostic::return_query_data) ||
         all<usable, file_is_long>(profile, Function::write_file_record);
}

bool unmapped_is_refused(const Profile& profile, Function /*function*/) {
  return profile.unmapped_is_refused;
}

bool queue_is_empty(const Profile& profile, Function /*function*/) {
  return has_queue(profile, 0, 0);
}

bool queue_is_readable(const Profile& profile, Function /*function*/) {
  return has_queue(profile, 1, max_fifo_entries);
}

bool queue_is_full(const Profile& profile, Function /*function*/) {
  return has_queue(profile, max_fifo_entries, max_fifo_entries);
}

bool queue_is_overfull(const Profile& profile, Function /*function*/) {
  return has_queue(profile, max_fifo_entries + 1, address_space);
}

bool object_is_stated(const Profile& profile, Function /*function*/) {
  return identifies(profile) && !profile.identification.objects.empty() &&
         category_of(profile.identification.objects.begin()->first) <=
             Identity{profile.identification}.category();
}

bool level_is_stated(const Profile& profile, Function /*function*/) {
  return identifies(profile) && profile.identification.conformity_level;
}

bool level_is_below_extended(const Profile& profile, Function /*function*/) {
  return identifies(profile) && Identity{profile.identification}.category() < Category::extended;
}

// A device with only the basic stream may answer every read code with 01.
bool level_exceeds_basic_stream(const Profile& profile, Function /*function*/) {
  return identifies(profile) && Identity{profile.identification}.level != 0x01;
}

bool objects_exceed_basic(const Profile& profile, Function /*function*/) {
  return streams_object(profile, Category::regular, Category::extended);
}

bool regular_object_exists(const Profile& profile, Function /*function*/) {
  return streams_object(profile, Category::regular, Category::regular);
}

bool objects_are_individual(const Profile& profile, Function /*function*/) {
  return identifies(profile) && Identity{profile.identification}.has_individual_access();
}

bool stream_takes_two_replies(const Profile& profile, Function /*function*/) {
  return room_in_first_reply(profile).has_value();
}

bool stream_leaves_room(const Profile& profile, Function /*function*/) {
  return room_in_first_reply(profile) > Identity::object_header;
}

bool response_time_is_stated(const Profile& profile, Function /*function*/) {
  return profile.timing.response.has_value();
}

bool half_t15_is_out_of_tolerance(const Profile& profile, Function /*function*/) {
  return profile.timing.timer_tolerance < 50;
}

bool broadcast_is_usable(const Profile& profile, Function /*function*/) {
  return std::ranges::any_of(broadcast_functions.members(),
                             [&](Function write) { return usable(profile, write); });
}

bool tcp_is_direct(const Profile& profile, Function /*function*/) {
  return profile.tcp.direct;
}

bool connections_are_stated(const Profile& profile, Function /*function*/) {
  return profile.tcp.connections.has_value();
}

bool second_client_is_taken(const Profile& profile, Function /*function*/) {
  return profile.tcp.connections != 1U;
}

bool two_clients_fit(const Profile& profile, Function /*function*/) {
  return profile.tcp.connections >= 2U;
}

}  // namespace mbconform::sim::when

#include "harness/api/effects.hpp"

#include "harness/safety/classification.hpp"

namespace mbconform {
namespace {

RequestEffects summary_of(const Classification& action) {
  return {action.effects, action.operations, action.forbidden};
}

}  // namespace

RequestEffects effects_of_request(const Profile& profile, ByteView pdu) {
  return summary_of(classify(profile, pdu));
}

RequestEffects effects_of_frame(const Profile& profile, Framing framing, ByteView bytes) {
  return summary_of(classify(profile, framing, {}, bytes));
}

}  // namespace mbconform

#include <fmt/core.h>

#include <algorithm>

#include "harness/runner/keeper.hpp"
#include "harness/runner/plan.hpp"

// What a case learns from the Device, and leaves with it, without a frame being sent.

namespace mbconform {

const Profile& Device::profile() const {
  return further_ != nullptr ? *further_->profile : whole_profile();
}
UnitId Device::unit() const {
  return further_ != nullptr ? further_->address(session().unit()) : session().unit();
}
const Profile& Device::whole_profile() const {
  return session().profile();
}
std::string_view Device::unit_name() const {
  return further_ != nullptr ? further_->name : std::string_view{};
}

void Device::turn_to(std::string_view unit_name) {
  const std::vector<FurtherUnit>& units = whole_profile().further_units;
  const auto found = std::ranges::find(units, unit_name, &FurtherUnit::name);
  if (found == units.end() && !unit_name.empty())
    skip(fmt::format("the profile has no unit '{}'", unit_name));
  further_ = found == units.end() ? nullptr : &*found;
}

const LinkTraits& Device::link() const {
  return session().port().traits();
}
UnitId Device::unused_unit() const {
  return setup_.plan.units.unused;
}
bool Device::is_factory_fresh() const {
  return setup_.plan.factory_fresh;
}
bool Device::has_action(const std::string& action) const {
  return setup_.plan.actions.contains(action);
}
Instant Device::now() const {
  return session().port().clock().now();
}
Duration Device::timeout() const {
  return session().timeout();
}
Duration Device::silence() const {
  return session().silence();
}
unsigned Device::busy_replies() const {
  return session().port().busy_replies;
}
const std::optional<Exchange>& Device::slowest_reply() const {
  return session().slowest_reply();
}
Bytes Device::probe(ByteView other) const {
  return further_ != nullptr ? probes_of(profile()).at(0) : session().probe(other);
}
Bytes Device::frame(ByteView pdu, UnitId to) {
  return session().frame(pdu, to);
}

void Device::undo_later(UndoStep step) {
  setup_.keeper.save_step(std::move(step));
}
void Device::undone(const std::string& name) {
  setup_.keeper.forget_step(name);
}
void Device::note(std::string text) {
  setup_.attempt.notes.push_back(std::move(text));
}
void Device::note_reading(std::string_view question, std::string_view answer) {
  note(fmt::format("reading: {}: {}", question, answer));
}
void Device::record(Measurement measurement) {
  setup_.attempt.measurements.push_back(std::move(measurement));
}

Whereabouts Device::home() const {
  return session().home();
}
Whereabouts Device::whereabouts() const {
  return session().whereabouts();
}

void Device::expect_move(const Whereabouts& place) {
  if (place.unit != home().unit && place.unit != unused_unit())
    rig_error(fmt::format("unit {} is neither the device nor the unused address", raw(place.unit)));
  if (place.line != home().line && !session().port().can_set_line())
    skip("this link cannot follow the device to other line settings");
  if (setup_.plan.has_neighbours && (place.line != home().line || place.unit != home().unit))
    skip("the rig lists other devices on this bus, which rely on its settings and its unused address");
  setup_.keeper.save_place(place);
}

void Device::follow(const Whereabouts& place) {
  if (place != home() && std::ranges::count(setup_.keeper.journal().places, place) == 0)
    rig_error("the case follows the device to a place that is not in the journal");
  session().move_to(place);
}

}  // namespace mbconform

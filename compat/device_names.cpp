#include "compat/device_names.hpp"

#include "harness/api/internal/case_context.hpp"

namespace mbconform::compat {

Device& DeviceNames::self() {
  return static_cast<Device&>(*this);
}
const Device& DeviceNames::self() const {
  return static_cast<const Device&>(*this);
}
void DeviceNames::finish() {
  self().context_.finish();
}

Bytes DeviceNames::frame(ByteView pdu) {
  return self().frames().make(pdu);
}
Bytes DeviceNames::frame(ByteView pdu, UnitId to) {
  return self().frames().make(pdu, to);
}
Exchange DeviceNames::send(const Message& message, Client client) {
  return self().frames().send(message, client);
}
Exchange DeviceNames::offer(const Message& message, Duration wait, Client client) {
  return self().frames().send_reply_optional(message, wait, client);
}
Exchange DeviceNames::send_ignored(const Message& message, Duration wait) {
  return self().frames().send_expecting_silence(message, wait);
}
Exchange DeviceNames::while_busy(const std::function<Exchange()>& once) {
  return self().frames().repeat_while_busy(once);
}
Exchange DeviceNames::transmit(const Message& message, Client client) {
  return self().frames().transmit(message, client);
}
Exchange DeviceNames::begin(const Bytes& frame, std::size_t size) {
  return self().frames().transmit_start(frame, size);
}
void DeviceNames::finish_sending(Exchange& begun) {
  self().frames().transmit_rest(begun);
}
void DeviceNames::receive(Exchange& exchange, Duration wait, Client client, bool watch) {
  self().frames().receive(exchange, wait, client, watch);
}
void DeviceNames::receive_despite_collision(Exchange& exchange) {
  self().frames().receive_despite_collision(exchange);
}
void DeviceNames::receive_all(std::vector<Exchange>& exchanges) {
  self().frames().receive_all(exchanges);
}
bool DeviceNames::await_reply_start() {
  return self().frames().await_reply_start();
}
Bytes DeviceNames::listen(Duration wait, Client client) {
  return self().frames().listen(wait, client);
}
void DeviceNames::drain() {
  self().frames().drain();
}
void DeviceNames::resume() {
  self().frames().resynchronise();
}
void DeviceNames::revive() {
  self().frames().await_recovery();
}
void DeviceNames::measure_precisely() {
  self().frames().measure_precisely();
}
const std::optional<Exchange>& DeviceNames::slowest_reply() const {
  return self().frames().slowest_reply();
}
unsigned DeviceNames::busy_replies() const {
  return self().frames().busy_replies();
}
std::optional<Client> DeviceNames::connect() {
  return self().clients().connect();
}
bool DeviceNames::is_closed(Client client) {
  return self().clients().is_closed(client);
}
void DeviceNames::disconnect(Client client) {
  self().clients().disconnect(client);
}
void DeviceNames::preserve(Span span) {
  self().journal().preserve(span);
}
void DeviceNames::undo_later(UndoStep step) {
  self().journal().undo_later(std::move(step));
}
void DeviceNames::undone(const std::string& name) {
  self().journal().mark_undone(name);
}
const Profile& DeviceNames::whole_profile() const {
  return self().addresses().whole_profile();
}
void DeviceNames::turn_to(std::string_view unit_name) {
  self().addresses().select_unit(unit_name);
}
std::string_view DeviceNames::unit_name() const {
  return self().addresses().selected_unit();
}
UnitId DeviceNames::unused_unit() const {
  return self().addresses().unused_unit();
}
BusAddress DeviceNames::home() const {
  return self().addresses().home();
}
BusAddress DeviceNames::whereabouts() const {
  return self().addresses().current();
}
void DeviceNames::expect_move(const BusAddress& place) {
  self().addresses().expect_move(place);
}
void DeviceNames::follow(const BusAddress& place) {
  self().addresses().follow(place);
}
bool DeviceNames::has_action(const std::string& action) const {
  return self().rig().has_action(action);
}
void DeviceNames::perform(const std::string& action) {
  self().rig().perform(action);
}
const std::string& DeviceNames::password(const std::string& name) const {
  return self().rig().password(name);
}
bool DeviceNames::is_factory_fresh() const {
  return self().rig().is_factory_fresh();
}
bool DeviceNames::is_granted(Effect effects) const {
  return self().rig().is_granted(effects);
}
unsigned DeviceNames::operations_left() const {
  return self().rig().operations_left();
}
void DeviceNames::require_operations(unsigned count) const {
  self().rig().require_operations(count);
}

}  // namespace mbconform::compat

#include "harness/sim/rtu/rtu_port.hpp"

#include <algorithm>

#include "harness/link/station_group.hpp"
#include "harness/modbus/crc.hpp"
#include "harness/sim/rtu/timing.hpp"

namespace mbconform::sim {
namespace {

FrameTiming frame_timing_of(const StationTiming& timing) {
  return {timing.character, timing.longest_gap, timing.frame_silence};
}

LineError line_error(Damage damage) {
  if (damage == Damage::overlong) return LineError::overrun;
  return damage == Damage::stray_byte || damage == Damage::runt ? LineError::runt : LineError::corrupt;
}

bool loses_next_request(Damage damage, ActiveFault fault) {
  switch (damage) {
    case Damage::stray_byte: return fault.is("rtu-lost-after-stray-byte");
    case Damage::runt:
    case Damage::truncated: return fault.is("rtu-lost-after-truncated");
    case Damage::bad_crc: return fault.is("rtu-lost-after-bad-crc");
    case Damage::noise: return fault.is("rtu-lost-after-noise");
    case Damage::overlong: return fault.is("rtu-lost-after-overlong");
  }
  return false;
}

bool draws_exception(Damage damage, ActiveFault fault) {
  switch (damage) {
    case Damage::stray_byte:
    case Damage::runt: return fault.is("rtu-runt-answered");
    case Damage::truncated: return fault.is("rtu-truncated-answered");
    case Damage::bad_crc: return fault.is("rtu-bad-crc-answered");
    case Damage::noise: return fault.is("rtu-noise-answered");
    case Damage::overlong: return false;
  }
  return false;
}

Bytes bare_error() {
  return exception_pdu(Function::read_coils, ExceptionCode::device_failure);
}

}  // namespace

RtuPort::RtuPort(Server& server, const Profile& profile, UnitId unit, const StationTiming& timing,
                 ActiveFault fault, std::optional<LineSettings> installed_line)
    : server_(server),
      profile_(profile),
      unit_(unit),
      fault_(fault),
      timing_(bent_timing(timing, profile, fault)),
      frame_timing_(frame_timing_of(timing_)),
      transmitter_(timing_, fault),
      installed_line_(installed_line) {}

void RtuPort::on_host_line(const LineSettings& before, const LineSettings& now) {
  if (!first_line_) first_line_ = before;
  host_line_ = now;
  frame_.reset();
  timing_ = bent_timing(conforming_timing(profile_, now), profile_, fault_);
  frame_timing_ = frame_timing_of(timing_);
  transmitter_ = Transmitter{timing_, fault_};
}

bool RtuPort::understands_host() const {
  if (!installed_line_) return true;
  const std::optional<BusAddress> moved = server_.moved_to();
  // A port that was added at another speed keeps it until the device is told otherwise.
  if (!moved || moved->line == *installed_line_) return host_line_ == first_line_;
  return host_line_ && host_line_->baud == moved->line.baud && host_line_->parity == moved->line.parity;
}

bool RtuPort::is_deaf(Instant now) const {
  return now < deaf_until_ || transmitter_.is_recovering(now) || server_.is_deaf(now);
}

UnitId RtuPort::own_address(const SerialFrame& frame) const {
  if (server_.unit_at(frame.address(), unit_) != nullptr) return frame.address();
  return server_.moved_to().value_or(BusAddress{unit_}).unit;
}

void RtuPort::on_character(std::uint8_t value, Instant start, bool damaged) {
  // A driver on a real port may deliver the character before a timer that was already due.
  finish_frame_if_due(start);
  if (transmitter_.is_busy(start)) {
    if (fault_.is("rtu-hangs-on-collision") && transmitter_.is_sending(start)) server_.hang(start);
    return;
  }
  transmitter_.note_activity();

  if (!frame_) {
    frame_.emplace(start);
    frame_is_unheard_ = is_deaf(start);
    if (!understands_host()) frame_->spoil();
  }
  frame_->add(value, start, damaged, frame_timing_);
}

const FrameTiming* RtuPort::idle_timing(Instant start) const {
  const bool is_idle = !frame_ && !transmitter_.has_timer() && !transmitter_.is_busy(start);
  return is_idle && !may_answer_early() && !is_deaf(start) && understands_host() ? &frame_timing_ : nullptr;
}

RtuPort::Timer RtuPort::on_frame(const SerialFrame& frame) {
  take(frame);
  return transmitter_.has_timer() ? Timer::set : Timer::none;
}

std::optional<Instant> RtuPort::next_timer() const {
  if (!frame_) return transmitter_.next_timer();
  return std::min(frame_deadline(), transmitter_.next_timer().value_or(Instant::max()));
}

std::vector<Emission> RtuPort::on_timer(Instant now) {
  finish_frame_if_due(now);
  return transmitter_.take_due(now);
}

void RtuPort::power_cycle() {
  if (const std::shared_ptr<StationGroup> group = group_.lock()) group->leave_shared_frame(*this);
  transmitter_.reset();
  frame_.reset();
  deaf_until_ = Instant::min();
  confusion_ = {};
}

Instant RtuPort::frame_deadline() const {
  const bool answers_early = may_answer_early() && !frame_is_unheard_ &&
                             frame_->address() == own_address(*frame_) &&
                             !find_damage(*frame_, frame_->address(), profile_.limits.frame_bytes, fault_);
  return frame_->end() + (answers_early ? timing_.reply_delay : timing_.frame_silence);
}

void RtuPort::finish_frame_if_due(Instant now) {
  if (!frame_ || now < frame_deadline()) return;
  const SerialFrame frame = std::move(*frame_);
  frame_.reset();
  if (!frame_is_unheard_) take(frame);
}

void RtuPort::take(const SerialFrame& frame) {
  if (fault_.is("rtu-pieces-joined")) return check(joined_with_piece(frame));
  // Most frames on a bus are flawless, and every station takes each of them.
  if (is_flawless(frame, profile_.limits.frame_bytes)) return take_intact(frame);
  check(frame);
}

void RtuPort::check(const SerialFrame& frame) {
  const UnitId unit = own_address(frame);
  const std::optional<Damage> damage = find_damage(frame, unit, profile_.limits.frame_bytes, fault_);
  if (!damage) return take_intact(frame);
  if (std::optional<Bytes> request = salvage(frame, unit, fault_))
    return take_intact(frame.with_bytes(std::move(*request)));
  take_damaged(frame, *damage);
}

SerialFrame RtuPort::joined_with_piece(SerialFrame frame) {
  const std::optional<SerialFrame> piece = std::exchange(confusion_.piece, std::nullopt);
  if (has_valid_crc(frame.bytes())) return frame;
  if (piece && frame.start() - piece->end() <= 500ms)
    frame = frame.with_bytes(joined(piece->bytes(), frame.bytes()));
  const bool may_be_completed = frame.address() == unit_ && frame.bytes().size() < max_frame_size;
  if (may_be_completed && !has_valid_crc(frame.bytes())) confusion_.piece = frame;
  return frame;
}

void RtuPort::take_intact(const SerialFrame& frame) {
  if (frame.start() < std::exchange(confusion_.loses_frame_until, Instant::min())) return;
  if (answers_to(frame.address())) return serve(frame);
  take_foreign(frame);
}

void RtuPort::take_damaged(const SerialFrame& frame, Damage damage) {
  server_.note_error(line_error(damage));
  if (loses_next_request(damage, fault_)) confusion_.loses_frame_until = Instant::max();
  if (server_.is_listen_only()) return;

  const bool is_broadcast = damage == Damage::noise && frame.address() == UnitId::broadcast;
  if ((damage == Damage::bad_crc || is_broadcast) && fault_.is("rtu-bad-crc-write-applied"))
    server_.apply_if_write(frame.pdu());
  if (draws_exception(damage, fault_)) {
    const Function function{frame.bytes().size() > 1 ? frame.bytes()[1] : std::uint8_t{0}};
    transmitter_.send_reply(unit_, exception_pdu(function, ExceptionCode::illegal_value), reply_start(frame));
  }
  if (fault_.is("rtu-bare-error-sent") && (damage == Damage::bad_crc || damage == Damage::runt)) {
    transmitter_.send_bare(bare_error(), reply_start(frame));
  }
}

void RtuPort::take_foreign(const SerialFrame& frame) {
  server_.note_foreign_message();
  if (fault_.is("rtu-other-unit-write-applied")) server_.apply_if_write(frame.pdu());
  if ((fault_.is("rtu-lost-after-other-request") && looks_like_request(frame.pdu())) ||
      (fault_.is("rtu-lost-after-other-reply") && !looks_like_request(frame.pdu()))) {
    confusion_.loses_frame_until = frame.end() + 400ms;
  }
  if (fault_.is("rtu-stalls-after-other-unit")) {
    confusion_.stalled_until = frame.end() + std::max<Duration>(500ms, profile_.timing.response.value() * 2);
  }
}

void RtuPort::serve(const SerialFrame& frame) {
  if (fault_.is("rtu-drops-some-requests") && ++requests_ % 50 == 0) return;
  const bool is_broadcast = frame.address() == UnitId::broadcast;
  Server* const unit = server_.unit_at(frame.address(), unit_);
  Server& recipient = unit != nullptr ? *unit : server_;
  server_.note_foreign_message(&recipient);
  const Reply reply =
      recipient.serve(frame.pdu(), is_broadcast ? Addressing::broadcast : Addressing::unicast, frame.end());
  if (!reply.pdu.empty())
    transmitter_.send_reply(frame.address(), reply.pdu, reply_start(frame, reply.delay));
  if (!is_broadcast) return;

  deaf_until_ = frame.end() + timing_.deaf_after_broadcast;
  if (fault_.is("rtu-bare-error-sent") && !broadcast_functions.contains(Function{frame.pdu()[0]})) {
    transmitter_.send_bare(bare_error(), reply_start(frame));
  }
}

bool RtuPort::answers_to(UnitId address) const {
  if (server_.unit_at(address, unit_) != nullptr || address == UnitId::broadcast) return true;
  return address > UnitId::last_unicast ? fault_.is("rtu-reserved-address-answered")
                                        : fault_.is("rtu-other-unit-answered");
}

Instant RtuPort::reply_start(const SerialFrame& request, Duration delay) const {
  return std::max(request.end() + std::max(timing_.reply_delay, delay), confusion_.stalled_until);
}

}  // namespace mbconform::sim

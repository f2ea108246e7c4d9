#include "harness/sim/rtu/transmitter.hpp"

#include <algorithm>

#include "harness/modbus/crc.hpp"

namespace mbconform::sim {

void Transmitter::send_reply(UnitId address, ByteView pdu, Instant start) {
  send_bare(framed(address, pdu), start);
}

void Transmitter::send_bare(Bytes bytes, Instant start) {
  started_at_ = start;
  if (fault_.is("rtu-reply-sent-twice")) start = enqueue(bytes, start) + timing_.frame_silence * 2;
  if (timing_.reply_gap > Duration::zero()) {
    const std::size_t head = std::min<std::size_t>(3, bytes.size() - 1);
    start = enqueue(slice(bytes, 0, head), start) + timing_.reply_gap;
    bytes = slice(bytes, head);
  }
  released_at_ = enqueue(std::move(bytes), start);

  if (fault_.is("rtu-driver-held")) {
    queue_.back().driver_hold = timing_.frame_silence * 3;
    released_at_ += queue_.back().driver_hold;
  }
  if (fault_.is("rtu-speaks-unasked")) babble_at_ = released_at_ + 300ms;
}

std::optional<Instant> Transmitter::next_timer() const {
  return queue_.empty() ? babble_at_ : queue_.front().start;
}

std::vector<Emission> Transmitter::take_due(Instant now) {
  if (babble_at_ && *babble_at_ <= now) {
    enqueue({0x55}, *babble_at_);
    babble_at_.reset();
  }
  std::vector<Emission> due;
  for (; !queue_.empty() && queue_.front().start <= now; queue_.pop_front()) {
    due.push_back(std::move(queue_.front()));
    due.back().start = now;
  }
  return due;
}

Bytes Transmitter::framed(UnitId address, ByteView pdu) {
  const std::uint8_t first =
      fault_.is("rtu-reply-address-wrong") ? low_byte(raw(address) + 1U) : raw(address);
  Bytes frame = with_crc(joined(Bytes{first}, pdu));
  ++replies_;
  if (fault_.is("rtu-reply-crc-wrong")) frame.back() ^= 0x01U;
  if (fault_.is("rtu-reply-crc-swapped")) std::swap(frame[frame.size() - 2], frame.back());
  if (fault_.is("rtu-reply-crc-missing")) frame.resize(frame.size() - 2);
  if (fault_.is("rtu-reply-last-byte-lost")) frame.pop_back();
  if (fault_.is("rtu-reply-first-byte-lost") && replies_ % 15 == 0) frame = slice(frame, 1);
  if (fault_.is("rtu-reply-extra-byte")) frame.push_back(0xFF);
  if (fault_.is("rtu-reply-wrapped-in-zeros")) frame = joined(joined(Bytes{0}, frame), Bytes{0});
  return frame;
}

Instant Transmitter::enqueue(Bytes bytes, Instant start) {
  const Instant end = start + timing_.character * static_cast<Duration::rep>(bytes.size());
  queue_.push_back({start, std::move(bytes)});
  return end;
}

}  // namespace mbconform::sim

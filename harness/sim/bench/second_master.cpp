#include "harness/sim/bench/second_master.hpp"

#include <algorithm>

namespace mbconform::sim {
namespace {

constexpr Duration processing_time = 1ms;
constexpr std::uint8_t poll[] = {0x03, 0x00, 0x00, 0x00, 0x03};
constexpr std::uint8_t answer[] = {0x03, 0x06, 0x00, 0xE6, 0x01, 0xF4, 0x00, 0x2A};

}  // namespace

void SecondMaster::on_character(std::uint8_t /*value*/, Instant start, bool /*damaged*/) {
  // A character within the poll, or before the silence that ends it, spoils it.
  if (answer_at_ && start < *answer_at_ - processing_time) answer_at_.reset();
  free_at_ = std::max(free_at_, start + timing_.character + timing_.silence);
}

std::optional<Instant> SecondMaster::next_timer() const {
  return answer_at_.value_or(std::max(next_poll_, free_at_));
}

std::vector<Emission> SecondMaster::on_timer(Instant now) {
  if (answer_at_) {
    answer_at_.reset();
    return {send(answer, now)};
  }
  next_poll_ += period_ * ((now - next_poll_) / period_ + 1);
  std::vector<Emission> emissions{send(poll, now)};
  answer_at_ = free_at_ + processing_time;
  return emissions;
}

void SecondMaster::on_host_line(const LineSettings& /*before*/, const LineSettings& now) {
  timing_ = {now.character(), now.t15(), now.t35()};
  answer_at_.reset();
}

Emission SecondMaster::send(ByteView pdu, Instant now) {
  Bytes frame = with_crc(joined(Bytes{raw(polled_unit)}, pdu));
  free_at_ = std::max(free_at_,
                      now + timing_.character * static_cast<Duration::rep>(frame.size()) + timing_.silence);
  return {now, std::move(frame)};
}

}  // namespace mbconform::sim

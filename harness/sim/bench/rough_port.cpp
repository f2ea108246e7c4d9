#include "harness/sim/bench/rough_port.hpp"

#include "harness/sim/rtu/frame.hpp"

namespace mbconform::sim {

std::uint8_t RoughPort::Passage::pass(std::uint8_t value) {
  const std::size_t index = characters++;
  return flipped_bit && *flipped_bit / 8 == index ? low_byte(value ^ (1U << *flipped_bit % 8)) : value;
}

RoughPort::Passage RoughPort::draw(std::size_t length) {
  Passage passage{.is_lost = one_in(conditions_.frame_loss)};
  if (one_in(conditions_.frame_damage)) passage.flipped_bit = random_() % (length * 8);
  return passage;
}

void RoughPort::on_character(std::uint8_t value, Instant start, bool damaged) {
  if (start >= inward_.over_at) {
    // The length of the frame is not known yet.
    inward_ = draw(min_frame_size);
    if (start < ready_at_ && is_own_(UnitId{value})) inward_.is_lost = true;
  }
  inward_.over_at = start + timing_.character + timing_.silence;
  if (!inward_.is_lost) port_.on_character(inward_.pass(value), start, damaged);
}

std::vector<Emission> RoughPort::on_timer(Instant now) {
  std::vector<Emission> passed;
  for (Emission& emission : port_.on_timer(now)) {
    if (emission.bytes.empty()) continue;
    if (emission.start >= outward_.over_at) outward_ = draw(emission.bytes.size());
    const Instant end =
        emission.start + timing_.character * static_cast<Duration::rep>(emission.bytes.size());
    outward_.over_at = end + timing_.silence;
    if (conditions_.gap > 0ns) ready_at_ = end + conditions_.gap;
    for (std::uint8_t& value : emission.bytes) value = outward_.pass(value);
    if (!outward_.is_lost) passed.push_back(std::move(emission));
  }
  return passed;
}

void RoughPort::on_host_line(const LineSettings& before, const LineSettings& now) {
  timing_ = {now.character(), now.t15(), now.t35()};
  inward_ = {};
  port_.on_host_line(before, now);
}

}  // namespace mbconform::sim

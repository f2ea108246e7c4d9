#include "suites/schneider/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "harness/api/modbus.hpp"

namespace mbconform::schneider {
namespace {

bool is_signed(DataType type) {
  return type == DataType::int16 || type == DataType::int32 || type == DataType::int64 ||
         type == DataType::sfixpt;
}

std::uint64_t bits_of(const Values& words) {
  std::uint64_t bits = 0;
  for (const std::uint16_t word : words) bits = bits << 16U | word;
  return bits;
}

}  // namespace

double decode(DataType type, const Values& words) {
  if (type == DataType::float32) return std::bit_cast<float>(static_cast<std::uint32_t>(bits_of(words)));
  if (type == DataType::mod10000) {
    double total = 0;
    for (auto word = words.rbegin(); word != words.rend(); ++word)
      total = total * 10000 + static_cast<std::int16_t>(*word);
    return total;
  }
  if (!is_signed(type)) return static_cast<double>(bits_of(words));
  const std::size_t unused_bits = 64 - 16 * words.size();
  return static_cast<double>(static_cast<std::int64_t>(bits_of(words) << unused_bits) >> unused_bits);
}

Values encode(DataType type, double amount) {
  const std::uint64_t bits = type == DataType::float32
                                 ? std::bit_cast<std::uint32_t>(static_cast<float>(amount))
                                 : static_cast<std::uint64_t>(std::llround(amount));
  Values words;
  for (unsigned index = size_of(type); index-- > 0;) words.push_back(low_word(bits >> (16 * index)));
  return words;
}

bool is_not_applicable(DataType type, const Values& words) {
  if (type == DataType::float32) return words == Values{0xFFC0, 0x0000};
  // Of MOD10000 and the dates the manual says only that each register may hold 0x8000.
  if (!is_number(type) && type != DataType::bits)
    return std::ranges::count(words, 0x8000) > 0 && (type == DataType::mod10000 || words.front() == 0x8000);
  const bool is_lowest = words.front() == 0x8000 && std::ranges::count(words, 0) == std::ssize(words) - 1;
  return is_lowest || (!is_signed(type) && std::ranges::count(words, 0xFFFF) == std::ssize(words));
}

std::string decode_text(const Values& words) {
  Bytes bytes;
  for (const std::uint16_t word : words) append_word(bytes, word);
  return {bytes.begin(), std::ranges::find(bytes, 0)};
}

std::optional<DeviceTime> make_time(unsigned year, unsigned month, unsigned day, unsigned hour,
                                    unsigned minute, unsigned millisecond) {
  namespace chrono = std::chrono;
  const chrono::year_month_day date{chrono::year{static_cast<int>(year)}, chrono::month{month},
                                    chrono::day{day}};
  if (!date.ok() || hour > 23 || minute > 59 || millisecond > 59999) return std::nullopt;
  return chrono::sys_days{date} + chrono::hours{hour} + chrono::minutes{minute} +
         chrono::milliseconds{millisecond};
}

bool is_date(DataType type) {
  return type == DataType::date || type == DataType::xdate || type == DataType::datetime ||
         type == DataType::ulp_date;
}

bool is_disclaimed(const Values& words, Dates dates, DataType type) {
  if ((words.at(0) & 0x8000U) == 0) return false;
  return dates == Dates::loose ||
         ((type == DataType::date || type == DataType::xdate) && !is_not_applicable(type, words));
}

std::optional<DeviceTime> decode_time(DataType type, const Values& words, Dates dates) {
  if (type == DataType::ulp_date) {
    const unsigned millisecond = words.at(2) & 0x03FFU;
    if (millisecond > 999) return std::nullopt;
    return make_time(2000, 1, 1, 0, 0, millisecond).value() +
           std::chrono::seconds{bits_of({words[0], words[1]})};
  }
  if (type == DataType::datetime) {
    return make_time(2000 + (words.at(0) & 0x7FU), high_byte(words.at(1)) & 0x0FU, words[1] & 0x1FU,
                     high_byte(words.at(2)) & 0x1FU, words[2] & 0x3FU, words.at(3));
  }
  const unsigned millisecond = type == DataType::xdate ? words.at(3) : 0;
  unsigned year = high_byte(words.at(1));
  if (dates == Dates::loose && year < 50) year += 100;
  if (millisecond > 999 || (dates == Dates::from_1980 && year < 80) || year > 199) return std::nullopt;
  return make_time(1900 + year, high_byte(words[0]) & 0x7FU, low_byte(words[0]), low_byte(words[1]),
                   high_byte(words.at(2)), low_byte(words[2]) * 1000U + millisecond);
}

std::string describe(DeviceTime time) {
  const auto day = std::chrono::floor<std::chrono::days>(time);
  const std::chrono::year_month_day date{day};
  const std::chrono::hh_mm_ss clock{time - day};
  return fmt::format("{}-{:02}-{:02} {:02}:{:02}:{:02}.{:03}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     clock.hours().count(), clock.minutes().count(), clock.seconds().count(),
                     clock.subseconds().count());
}

std::string describe(const Values& words) {
  return fmt::format("0x{:04X}", fmt::join(words, " 0x"));
}

}  // namespace mbconform::schneider

#include "suites/mb3/dates.hpp"

#include <fmt/core.h>

namespace mbconform::mb3 {
namespace {

constexpr int first_year = 2000;

std::uint16_t byte_pair(long high, long low) {
  return static_cast<std::uint16_t>(high * 0x100 + low);
}

}  // namespace

Date Date::at(DeviceTime time) {
  return {time, std::chrono::weekday{std::chrono::floor<std::chrono::days>(time)}.iso_encoding()};
}

Date Date::at(int year, unsigned month, unsigned day, Duration time_of_day) {
  const std::chrono::sys_days midnight{std::chrono::year{year} / std::chrono::month{month} /
                                       std::chrono::day{day}};
  return at(midnight + std::chrono::duration_cast<std::chrono::milliseconds>(time_of_day));
}

std::optional<Date> Date::from_words(const Values& words) {
  using namespace std::chrono;
  const year_month_day date{year{first_year + high_byte(words.at(0))}, month{low_byte(words[0])},
                            day{high_byte(words.at(1))}};
  const unsigned day_of_week = low_byte(words[1]);
  const hours hour{high_byte(words.at(2))};
  const minutes minute{low_byte(words[2])};
  const seconds second{low_byte(words.at(3))};
  if (!date.ok() || day_of_week < 1 || day_of_week > 7 || hour >= 24h || minute >= 60min || second >= 60s)
    return std::nullopt;
  return Date{sys_days{date} + hour + minute + second, day_of_week};
}

Date Date::after(Duration passed) const {
  using namespace std::chrono;
  const DeviceTime later = time + duration_cast<milliseconds>(passed);
  return {later, (std::chrono::weekday{weekday} + (floor<days>(later) - floor<days>(time))).iso_encoding()};
}

Values Date::words() const {
  using namespace std::chrono;
  const year_month_day date{floor<days>(time)};
  const hh_mm_ss clock{time - floor<days>(time)};
  return {byte_pair(static_cast<int>(date.year()) - first_year, static_cast<unsigned>(date.month())),
          byte_pair(static_cast<unsigned>(date.day()), weekday),
          byte_pair(clock.hours().count(), clock.minutes().count()), byte_pair(0, clock.seconds().count())};
}

std::string Date::describe() const {
  const Values fields = words();
  return fmt::format("{}-{:02}-{:02} {:02}:{:02}:{:02}, weekday {}", first_year + high_byte(fields[0]),
                     low_byte(fields[0]), high_byte(fields[1]), high_byte(fields[2]), low_byte(fields[2]),
                     fields[3], weekday);
}

std::vector<std::pair<std::string_view, Values>> illegal_dates() {
  // Each departs from Wednesday, 2098-05-14 10:34:46, which is far enough off for a timer that wrongly takes
  // it.
  return {{"month 0", {0x6200, 0x0E03, 0x0A22, 46}},   {"month 13", {0x620D, 0x0E03, 0x0A22, 46}},
          {"day 0", {0x6205, 0x0003, 0x0A22, 46}},     {"day 32", {0x6205, 0x2003, 0x0A22, 46}},
          {"weekday 0", {0x6205, 0x0E00, 0x0A22, 46}}, {"weekday 8", {0x6205, 0x0E08, 0x0A22, 46}},
          {"hour 24", {0x6205, 0x0E03, 0x1822, 46}},   {"minute 60", {0x6205, 0x0E03, 0x0A3C, 46}},
          {"second 60", {0x6205, 0x0E03, 0x0A22, 60}}};
}

}  // namespace mbconform::mb3

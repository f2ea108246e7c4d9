#include "suites/schneider/clocks.hpp"

namespace mbconform::schneider {
namespace {

namespace chrono = std::chrono;

struct Fields {
  unsigned year, month, day, hour, minute, second, millisecond;
};

Fields fields_of(DeviceTime time) {
  const auto day = chrono::floor<chrono::days>(time);
  const chrono::year_month_day date{day};
  const chrono::hh_mm_ss clock{time - day};
  return {static_cast<unsigned>(static_cast<int>(date.year())),
          static_cast<unsigned>(date.month()),
          static_cast<unsigned>(date.day()),
          static_cast<unsigned>(clock.hours().count()),
          static_cast<unsigned>(clock.minutes().count()),
          static_cast<unsigned>(clock.seconds().count()),
          static_cast<unsigned>(clock.subseconds().count())};
}

}  // namespace

Values time_words(DeviceTime time, YearBase base) {
  const Fields at = fields_of(time);
  return {low_word(at.month << 8U | at.day),
          low_word((at.year - static_cast<unsigned>(base)) << 8U | at.hour),
          low_word(at.minute << 8U | at.second), low_word(at.millisecond)};
}

}  // namespace mbconform::schneider

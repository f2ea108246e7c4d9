#include "harness/recording/host.hpp"

#include <charconv>

namespace mbconform {

void Host::act(std::string_view topic, const std::function<void()>& action) {
  record_or_replay(topic, [&] {
    action();
    return std::string{};
  });
}

StopRequest Host::stop() {
  const std::string level = record_or_replay("stop", [this]() -> std::string {
    const StopRequest request = stop_.request();
    return request == StopRequest::none ? "" : request == StopRequest::orderly ? "orderly" : "urgent";
  });
  return level.empty() ? StopRequest::none : level == "orderly" ? StopRequest::orderly : StopRequest::urgent;
}

Duration Host::calendar() {
  const std::string text = record_or_replay("calendar", [] {
    return std::to_string(Duration{std::chrono::system_clock::now().time_since_epoch()}.count());
  });
  Duration::rep count = 0;
  std::from_chars(text.data(), text.data() + text.size(), count);
  return Duration{count};
}

}  // namespace mbconform

#include "harness/runner/host.hpp"

#include <charconv>

#include "harness/runner/host_time.hpp"

namespace mbconform {
namespace {

thread_local Host* host_of_thread = &Host::real();

}  // namespace

void Host::act(std::string_view topic, const std::function<void()>& deed) {
  consult(topic, [&] {
    deed();
    return std::string{};
  });
}

StopRequest Host::stop() {
  const std::string level = consult("stop", []() -> std::string {
    const StopRequest request = stop_request();
    return request == StopRequest::none ? "" : request == StopRequest::orderly ? "orderly" : "urgent";
  });
  return level.empty() ? StopRequest::none : level == "orderly" ? StopRequest::orderly : StopRequest::urgent;
}

Duration Host::calendar() {
  const std::string text = consult("calendar", [] {
    return std::to_string(Duration{std::chrono::system_clock::now().time_since_epoch()}.count());
  });
  Duration::rep count = 0;
  std::from_chars(text.data(), text.data() + text.size(), count);
  return Duration{count};
}

Host& Host::real() {
  static Host host;
  return host;
}

void Host::serve_this_thread(Host& host) {
  host_of_thread = &host;
}

Duration host_time() {
  return host_of_thread->calendar();
}

}  // namespace mbconform

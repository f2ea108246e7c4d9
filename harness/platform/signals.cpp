#include "harness/platform/signals.hpp"

#include <atomic>
#include <csignal>
#include <ctime>

namespace mbconform {
namespace {

/// Never freed, since a signal may come while the process ends.
const StopSource* source = nullptr;
constexpr long never = -1;
std::atomic<long> first_signal_ms{never};

void on_signal(int /*number*/) {
  timespec now{};
  ::clock_gettime(CLOCK_MONOTONIC, &now);
  const long now_ms = now.tv_sec * 1000 + now.tv_nsec / 1'000'000;
  if (first_signal_ms == never) {
    first_signal_ms = now_ms;
    source->request(StopRequest::orderly);
  } else if (now_ms - first_signal_ms >= 1000) {
    // CI runners and timeout(1) deliver one request twice within a moment.
    source->request(StopRequest::urgent);
  }
}

}  // namespace

StopToken stop_on_signals() {
  if (source == nullptr) source = new StopSource;
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  ::sigaction(SIGINT, &action, nullptr);
  ::sigaction(SIGTERM, &action, nullptr);
  // Under nohup a hang-up stays ignored.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) ::sigaction(SIGHUP, &action, nullptr);
  std::signal(SIGPIPE, SIG_IGN);
  // A write beyond the limit on a file's size then fails, as on a full disk, and does not kill the run.
  std::signal(SIGXFSZ, SIG_IGN);
  return source->token();
}

}  // namespace mbconform

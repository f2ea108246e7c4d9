#include "harness/runner/port.hpp"

#include <spdlog/spdlog.h>

#include "harness/runner/connection.hpp"
#include "harness/runner/outcome.hpp"

namespace mbconform {

Recorder::Recorder(Clock& clock, Host& host, std::vector<std::string> passwords)
    : clock_(clock),
      host_(host),
      censor_(std::move(passwords)),
      origin_(clock.now()),
      opened_(host.calendar()) {}

void Recorder::record_into(std::vector<TrafficEvent>& log, std::string label) {
  host_.conceal(censor_.mask(uncensored_));
  // A UART hands over each byte alone. The first one's time and the last one's say all about such a run.
  constexpr std::size_t longest_run = 256;
  for (std::size_t index = 0; index < uncensored_.size(); ++index) {
    TrafficEvent& event = uncensored_[index];
    if (run_lengths_[index] < 2 || log_->back().bytes.size() >= longest_run) {
      log_->push_back(std::move(event));
      continue;
    }
    TrafficEvent& run = log_->back();
    for (const unsigned place : event.masked)
      run.masked.push_back(place + static_cast<unsigned>(run.bytes.size()));
    append(run.bytes, event.bytes);
    run.time = event.time;
  }
  uncensored_.clear();
  run_lengths_.clear();
  log_ = &log;
  label_ = std::move(label);
}

void Recorder::record(TrafficEvent event, Instant time, ByteView shown, bool continues) {
  event.time = time - origin_;
  if (spdlog::should_log(spdlog::level::debug)) {
    std::string hex = to_hex(shown.empty() ? event.bytes : shown);
    censor_.redact(hex);
    spdlog::debug("{} {:11.6f} {:<8} {}", label_, std::chrono::duration<double>(event.time).count(),
                  name_of(event.kind), hex);
  }
  if (log_ == nullptr) return;
  const bool goes_on =
      continues && !uncensored_.empty() && uncensored_.back().kind == TrafficKind::received &&
      uncensored_.back().connection == event.connection && uncensored_.back().tcp == event.tcp;
  run_lengths_.push_back(!goes_on ? 0 : run_lengths_.back() == 0 ? 1 : 2);
  uncensored_.push_back(std::move(event));
}

void Recorder::explain(const std::function<std::string()>& meaning) const {
  if (!spdlog::should_log(spdlog::level::debug)) return;
  std::string text = meaning();
  censor_.redact(text);
  spdlog::debug("{} {:>20} {}", label_, "=", text);
}

void Recorder::check_stop() const {
  if (host_.stop() >= (cleaning_up_ ? StopRequest::urgent : StopRequest::orderly)) throw Interrupted{};
}

Port::Port(Transport& transport, Recorder& recorder)
    : transport_(transport), traits_(transport.traits()), recorder_(recorder) {}

Port::~Port() = default;

Connection& Port::connection() {
  // A server that takes one client at a time needs a moment to notice that the last has gone.
  constexpr Duration reconnect_pause = 30ms;
  if (!connection_) {
    if (disconnected_at_) clock().sleep_until(*disconnected_at_ + reconnect_pause);
    connection_ = open_another();
  }
  return *connection_;
}

void Port::disconnect() {
  if (!connection_ || traits().medium == Medium::wire || traits().medium == Medium::pty) return;
  connection_->record_close();
  connection_.reset();
  disconnected_at_ = clock().now();
}

void Port::set_line(const LineSettings& line) {
  if (line == traits_.line) return;
  std::unique_ptr<Connection> old = std::move(connection_);
  if (old) old->record_close();
  // A pty hangs up on its far end when the last holder lets go; a port may have only one holder.
  if (traits_.medium != Medium::pty || transport_.traits().medium != Medium::pty) old.reset();
  transport_.set_line(line);
  const Medium medium = traits_.medium;
  traits_ = transport_.traits();
  traits_.medium = medium;
  connection();
}

void Port::end_precision() {
  if (connection_) connection_->set_precise(false);
}

std::unique_ptr<Connection> Port::open_another() {
  return std::make_unique<Connection>(*this, transport_.open(), connections_made_++);
}

}  // namespace mbconform

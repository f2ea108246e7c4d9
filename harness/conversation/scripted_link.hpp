#pragma once

#include <deque>
#include <map>

#include "harness/conversation/standalone_port.hpp"

// A link for the tests of this folder: a script answers each write, in virtual time and with no socket.

namespace mbconform::test {

struct Answer {
  /// From the write.
  Duration after{};
  /// Empty closes the connection.
  std::string hex;
};
using Answers = std::vector<Answer>;

struct Script {
  /// One entry for each write. When they are used up, `otherwise` answers, if there is one.
  std::deque<Answers> answers;
  std::function<Answers(ByteView)> otherwise;

  std::vector<std::string> written;
  std::vector<Instant> write_times;
  unsigned connections = 0;
};

class ScriptedLink final : public Link {
 public:
  ScriptedLink(Script& script, Clock& clock) : script_(script), clock_(clock) { ++script.connections; }

  Window write(ByteView bytes) override {
    script_.written.push_back(to_hex(bytes));
    script_.write_times.push_back(clock_.now());
    if (script_.answers.empty())
      script_.answers.push_back(script_.otherwise ? script_.otherwise(bytes) : Answers{});
    for (const Answer& answer : script_.answers.front())
      due_.emplace(clock_.now() + answer.after, from_hex(answer.hex));
    script_.answers.pop_front();
    return {clock_.now(), clock_.now()};
  }

  std::optional<Arrival> read(Instant deadline) override {
    if (due_.empty() || due_.begin()->first > std::max(deadline, clock_.now())) {
      clock_.sleep_until(deadline);
      return std::nullopt;
    }
    auto next = due_.extract(due_.begin());
    clock_.sleep_until(next.key());
    return Arrival{std::move(next.mapped()), {next.key(), next.key()}};
  }

 private:
  Script& script_;
  Clock& clock_;
  std::multimap<Instant, Bytes> due_;
};

class ScriptedTransport final : public Transport {
 public:
  ScriptedTransport(Script& script, Clock& clock, LinkTraits traits)
      : script_(script), clock_(clock), traits_(std::move(traits)) {}

  const LinkTraits& traits() const override { return traits_; }
  std::string describe() const override { return "the script"; }
  std::unique_ptr<Link> open() override { return std::make_unique<ScriptedLink>(script_, clock_); }

 private:
  Script& script_;
  Clock& clock_;
  LinkTraits traits_;
};

struct ScriptedPort : Script, StandalonePort {
  explicit ScriptedPort(const LinkTraits& traits = {}, const StopToken& stop = {})
      : StandalonePort(open_for(*this, traits), stop, {}) {}

  static OpenBus open_for(Script& script, const LinkTraits& traits) {
    OpenBus open{.clock = std::make_shared<VirtualClock>()};
    open.transports.push_back(std::make_unique<ScriptedTransport>(script, *open.clock, traits));
    return open;
  }
};

/// Unit 1 is asked for holding register 0, which has 0x1234.
inline constexpr const char* rtu_request = "01 03 00 00 00 01 84 0A";
inline constexpr const char* rtu_reply = "01 03 02 12 34 B5 33";

}  // namespace mbconform::test

#include "harness/runner/tape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "harness/input/text.hpp"
#include "harness/runner/censor.hpp"

namespace mbconform {
namespace {

constexpr std::string_view media[] = {"wire", "pty", "tunnel", "network"};
constexpr unsigned most_links = 16;

std::string text_of(const LinkTraits& traits) {
  return fmt::format("{} {} {} {} {:d} {} {}", media[static_cast<std::size_t>(traits.medium)],
                     traits.line.describe(), traits.receive_latency.count(), traits.send_latency.count(),
                     traits.may_glitch, traits.baud_tolerance, traits.latency_source);
}

LinkTraits parse_traits(const std::string& text) {
  LinkTraits traits;
  std::istringstream words{text};
  std::string medium;
  std::string baud;
  std::string format;
  Duration::rep receive = 0;
  Duration::rep send = 0;
  words >> medium >> baud >> format >> receive >> send >> traits.may_glitch >> traits.baud_tolerance;
  const auto* const found = std::ranges::find(media, medium);
  if (!words || found == std::end(media) || std::min(receive, send) < 0 ||
      Duration{std::max(receive, send)} > 1000h || traits.baud_tolerance >= 100)
    throw LinkError(fmt::format("{}: '{}' describes no link", left_the_recording, text));
  traits.medium = static_cast<Medium>(found - std::begin(media));
  traits.line.baud = parse_baud(baud);
  traits.line.set_format(format);
  traits.receive_latency = Duration{receive};
  traits.send_latency = Duration{send};
  std::getline(words.ignore(), traits.latency_source);
  return traits;
}

class TapedLink final : public Link {
 public:
  TapedLink(Tape& tape, std::unique_ptr<Link> inner) : tape_(tape), inner_(std::move(inner)) {}

  Window write(ByteView bytes) override { return tape_.write(inner_.get(), bytes); }
  std::optional<Arrival> read(Instant deadline) override { return tape_.read(inner_.get(), deadline); }
  void set_precise(bool precise) override {
    if (inner_) inner_->set_precise(precise);
  }

 private:
  Tape& tape_;
  std::unique_ptr<Link> inner_;
};

/// In a replay `inner` is null, and the tape calls nothing that uses it.
class TapedTransport final : public Transport {
 public:
  TapedTransport(Tape& tape, std::unique_ptr<Transport> inner, std::size_t number)
      : tape_(tape), inner_(std::move(inner)), suffix_(fmt::format("-{}", number + 1)) {
    can_set_line_ =
        tape_.consult("sets-line" + suffix_, [&] { return inner_->can_set_line() ? "yes" : "no"; }) == "yes";
    look();
  }

  const LinkTraits& traits() const override { return traits_; }
  std::string describe() const override { return description_; }
  bool can_set_line() const override { return can_set_line_; }

  std::unique_ptr<Link> open() override {
    std::unique_ptr<Link> link;
    tape_.open([&] { link = inner_->open(); });
    return std::make_unique<TapedLink>(tape_, std::move(link));
  }

  void set_line(const LineSettings& line) override {
    tape_.act("set-line", [&] { inner_->set_line(line); });
    look();
  }

 private:
  void look() {
    const std::string traits = tape_.consult("traits" + suffix_, [&] { return text_of(inner_->traits()); });
    traits_ = inner_ ? inner_->traits() : parse_traits(traits);
    description_ = tape_.consult("target" + suffix_, [&] { return inner_->describe(); });
  }

  Tape& tape_;
  std::unique_ptr<Transport> inner_;
  std::string suffix_;
  LinkTraits traits_;
  std::string description_;
  bool can_set_line_ = false;
};

OpenBus open_taped(const std::function<OpenBus()>& open, const std::shared_ptr<Tape>& tape) {
  OpenBus bus;
  const std::string links = tape->consult("links", [&] {
    bus = open();
    return std::to_string(bus.transports.size());
  });
  bus.transports.resize(parse_number(links, 1, most_links));
  tape->set_clock(std::exchange(bus.clock, tape));
  bus.host = tape;
  for (std::size_t index = 0; index < bus.transports.size(); ++index)
    bus.transports[index] = std::make_unique<TapedTransport>(*tape, std::move(bus.transports[index]), index);
  return bus;
}

/// std::system_error would add the cause to a message that has it already.
class RecordedSystemError final : public std::system_error {
 public:
  explicit RecordedSystemError(const std::string& message)
      : std::system_error(std::error_code{}), message_(message) {}
  const char* what() const noexcept override { return message_.what(); }

 private:
  std::runtime_error message_;
};

}  // namespace

Tape::Answer& Tape::answer_to(std::string_view topic) const {
  for (auto& [known, answer] : answers_) {
    if (known == topic) return answer;
  }
  return answers_.emplace_back(topic, Answer{}).second;
}

void Tape::forget_repeats() const {
  clock_repeats_ = 0;
  for (auto& [topic, answer] : answers_) answer.repeats = 0;
}

void attach_tape(BusPlan& bus, const std::shared_ptr<Tape>& tape) {
  bus.open = [open = std::move(bus.open), tape] { return open_taped(open, tape); };
  // Numbered, so that each is a surprise and shows on the tape.
  const auto performed = std::make_shared<unsigned>();
  for (DevicePlan& device : bus.devices) {
    for (auto& [name, action] : device.actions) {
      action = [tape, performed, inner = std::move(action), label = device.name + " " + name,
                passwords = private_passwords(bus)] {
        tape->consult("action", [&] {
          try {
            inner();
          } catch (const Outcome& outcome) {
            // It quotes what the command printed.
            throw Outcome{outcome.verdict, without_passwords(outcome.what(), passwords)};
          }
          return fmt::format("{} {}", ++*performed, label);
        });
      };
    }
  }
}

std::string describe_current_failure() {
  try {
    throw;
  } catch (const Outcome& outcome) {
    return fmt::format("{} {}", name_of(outcome.verdict), outcome.what());
  } catch (const Interrupted&) {
    return "interrupted";
  } catch (const ConnectionRefused& error) {
    return fmt::format("refused {}", error.what());
  } catch (const LinkError& error) {
    return fmt::format("lost {}", error.what());
  } catch (const std::system_error& error) {
    return fmt::format("system {}", error.what());
  } catch (const std::exception& error) {
    return fmt::format("other {}", error.what());
  }
}

void throw_failure(std::string_view description) {
  const std::string_view kind = description.substr(0, description.find(' '));
  const std::string message{description.substr(std::min(description.size(), kind.size() + 1))};
  for (const Verdict verdict : all_verdicts) {
    if (kind == name_of(verdict)) throw Outcome{verdict, message};
  }
  if (kind == "interrupted") throw Interrupted{};
  if (kind == "refused") throw ConnectionRefused(message);
  if (kind == "lost") throw LinkError(message);
  if (kind == "system") throw RecordedSystemError(message);
  throw std::runtime_error(message);
}

}  // namespace mbconform

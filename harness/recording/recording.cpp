#include "harness/recording/recording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "harness/input/text.hpp"
#include "harness/result/outcome.hpp"

namespace mbconform {
namespace {

constexpr std::string_view media[] = {"wire", "pty", "tunnel", "network"};
constexpr unsigned most_links = 16;

std::string text_of(const LinkTraits& traits) {
  // A replay would take the bytes for those of the usual framing.
  if (traits.framing() != usual_framing_on(traits.medium))
    throw LinkError(
        fmt::format("a recording of format 1 cannot hold {} on this link", traits.framer().name()));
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
    throw LeftRecording(fmt::format("'{}' does not describe a link", text));
  traits.medium = static_cast<Medium>(found - std::begin(media));
  traits.framed_as = usual_framing_on(traits.medium);
  traits.line.baud = parse_baud(baud);
  traits.line.set_format(format);
  traits.receive_latency = Duration{receive};
  traits.send_latency = Duration{send};
  std::getline(words.ignore(), traits.latency_source);
  return traits;
}

class RecordedLink final : public Link {
 public:
  RecordedLink(Recording& recording, std::unique_ptr<Link> inner)
      : recording_(recording), inner_(std::move(inner)) {}

  Window write(ByteView bytes) override { return recording_.write(inner_.get(), bytes); }
  std::optional<Arrival> read(Instant deadline) override { return recording_.read(inner_.get(), deadline); }
  void set_precise(bool precise) override {
    if (inner_) inner_->set_precise(precise);
  }

 private:
  Recording& recording_;
  std::unique_ptr<Link> inner_;
};

/// In a replay `inner` is null, and the recording calls nothing that uses it.
class RecordedTransport final : public Transport {
 public:
  RecordedTransport(Recording& recording, std::unique_ptr<Transport> inner, std::size_t number)
      : recording_(recording), inner_(std::move(inner)), suffix_(fmt::format("-{}", number + 1)) {
    can_set_line_ = recording_.record_or_replay("sets-line" + suffix_, [&] {
      return inner_->can_set_line() ? "yes" : "no";
    }) == "yes";
    read_traits();
  }

  const LinkTraits& traits() const override { return traits_; }
  std::string describe() const override { return description_; }
  bool can_set_line() const override { return can_set_line_; }

  std::unique_ptr<Link> open() override {
    std::unique_ptr<Link> link;
    recording_.open([&] { link = inner_->open(); });
    return std::make_unique<RecordedLink>(recording_, std::move(link));
  }

  void set_line(const LineSettings& line) override {
    recording_.act("set-line", [&] { inner_->set_line(line); });
    read_traits();
  }

 private:
  void read_traits() {
    const std::string traits =
        recording_.record_or_replay("traits" + suffix_, [&] { return text_of(inner_->traits()); });
    traits_ = inner_ ? inner_->traits() : parse_traits(traits);
    description_ = recording_.record_or_replay("target" + suffix_, [&] { return inner_->describe(); });
  }

  Recording& recording_;
  std::unique_ptr<Transport> inner_;
  std::string suffix_;
  LinkTraits traits_;
  std::string description_;
  bool can_set_line_ = false;
};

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

Recording::Answer& Recording::answer_to(std::string_view topic) const {
  for (auto& [known, answer] : answers_) {
    if (known == topic) return answer;
  }
  return answers_.emplace_back(topic, Answer{}).second;
}

void Recording::forget_repeats() const {
  clock_repeats_ = 0;
  for (auto& [topic, answer] : answers_) answer.repeats = 0;
}

OpenBus open_recorded(const std::function<OpenBus()>& open, const std::shared_ptr<Recording>& recording) {
  OpenBus bus;
  const std::string links = recording->record_or_replay("links", [&] {
    bus = open();
    return std::to_string(bus.transports.size());
  });
  bus.transports.resize(parse_number(links, 1, most_links));
  recording->set_clock(std::exchange(bus.clock, recording));
  for (std::size_t index = 0; index < bus.transports.size(); ++index)
    bus.transports[index] =
        std::make_unique<RecordedTransport>(*recording, std::move(bus.transports[index]), index);
  return bus;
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

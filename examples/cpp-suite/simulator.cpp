#include "simulator.hpp"

#include <algorithm>

namespace {

using namespace mbconform;

constexpr unsigned mailbox_size = 16;
constexpr const char* message_fades = "message-fades";

class Mailbox final : public sim::Behaviour {
 public:
  explicit Mailbox(bool fades) : fades_(fades) {}

  void advance_to(Instant now) override {
    now_ = now;
    if (fades_ && now - written_ > 5min) message_ = Values(mailbox_size);
  }

  Values read(Span span) const override {
    Values values;
    for (unsigned index = 0; index < span.count; ++index)
      values.push_back(message_[(span.first + index).value % mailbox_size]);
    return values;
  }

  sim::Refusal write(WireAddress first, const Values& values) override {
    if (first.value + values.size() > mailbox_size) return ExceptionCode::illegal_address;
    std::ranges::copy(values, message_.begin() + first.value);
    written_ = now_;
    return std::nullopt;
  }

  // The generic server does the rest.
  std::optional<sim::Answer> serve(ByteView /*pdu*/) override { return std::nullopt; }
  bool takes_broadcast(ByteView /*pdu*/) const override { return false; }
  Duration delay(ByteView /*pdu*/) override { return {}; }
  Identification identification() const override { return {}; }
  void perform(std::string_view /*action*/) override {}

 private:
  bool fades_;
  Values message_ = Values(mailbox_size);
  Instant now_;
  Instant written_;
};

}  // namespace

const sim::Family& mailbox_simulator() {
  static const sim::Family family{
      .name = "mailbox",
      .faults =
          [](const Profile&) {
            return std::vector<sim::FaultInfo>{
                {message_fades, "Loses the message after five minutes", {}, "data"}};
          },
      .readings = [](const Profile&) { return std::vector<sim::ReadingInfo>{}; },
      .make = [](const Profile&, std::string_view fault, const std::vector<std::string>&)
          -> std::unique_ptr<sim::Behaviour> { return std::make_unique<Mailbox>(fault == message_fades); }};
  return family;
}

#pragma once

#include <map>

#include "harness/modbus/bytes.hpp"
#include "harness/recording/masks.hpp"
#include "harness/result/run_result.hpp"

// Keeps passwords out of the record of one bus: where they were sent, and wherever they come back.

namespace mbconform {

/// The note of an attempt or a device whose texts were changed to keep a password out.
inline constexpr std::string_view password_came_back = "a password came back from the device, and is masked";

/// `text` with a '*' for each letter of a password that stands there as a word of its own. It also finds
/// them in UTF-16.
std::string without_passwords(std::string text, const std::vector<std::string>& passwords);

class PasswordMask final : public TrafficMask {
 public:
  /// `passwords` are looked for everywhere. Any other that is sent, such as a factory's 0000, is looked for
  /// only behind the bytes that stood before it, since it may well be part of a serial number too.
  explicit PasswordMask(std::vector<std::string> passwords);

  std::vector<Masks> mask(std::span<TrafficEvent> events) override;
  /// Masks the texts, and leaves the note password_came_back if there was need.
  void redact(Attempt& attempt) const;
  void redact(DeviceResult& device) const;
  bool redact(std::string& text) const override;
  bool can_cut_after(std::span<const TrafficEvent> events) const override;

 private:
  /// A run of bytes that must not be recorded, after `context` bytes that may.
  struct Secret {
    std::size_t context = 0;
    /// The number of its first secret byte, if it was sent.
    std::optional<unsigned> source;
  };
  struct Stream;

  void mark_unforeseen(TrafficEvent& sent) const;
  void learn(const TrafficEvent& sent);
  void find_secrets(Stream& stream);

  std::vector<std::string> passwords_;
  std::map<Bytes, Secret> secrets_;
  unsigned secret_bytes_ = 0;
  /// A reply has held a password, so the texts about replies may.
  bool has_leaked_ = false;
};

}  // namespace mbconform

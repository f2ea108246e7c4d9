#pragma once

#include <functional>

#include "suites/pact/topics.hpp"

// The breaker, through the module that controls it.

namespace mbconform::pact {

enum class Position : std::uint8_t { open, closed, tripped };
std::string_view name_of(Position position);

/// What keeps a breaker from obeying the network.
enum class Obstacle : std::uint8_t { manual_mode, local_mode, padlock, no_mechanism };

/// The modules that take breaker commands. Both BSCMs behave alike.
enum class Controller : std::uint8_t { x, active, bcm, bscm };
Controller controller_of(const Module& module);

// The contacts, as every status register shows them.
inline constexpr std::uint16_t of_contact = 1;
inline constexpr std::uint16_t sd_contact = 2;
inline constexpr std::uint16_t sde_contact = 4;

/// Settings that are on or off, by the name of the command that makes them.
inline constexpr std::string_view close_inhibit = "inhibit-closing";
inline constexpr std::string_view automatic_reset = "set-automatic-reset";
inline constexpr std::string_view reset_after_sde = "set-reset-after-sde";

/// One bit of a register; nothing if the quality register before it marks the bit invalid.
std::optional<bool> read_qualified_bit(Device& device, RegisterNumber status, unsigned bit);

class Breaker {
 public:
  /// Runs `body`. However that ends, a mode is put back, a trip of its making is reset, and a breaker that it
  /// found open and closed is opened again, which may take one operation each for the last two. Skips the
  /// case if the breaker is found tripped: a real fault may be behind that.
  static void use(Device& device, const std::function<void(Breaker&)>& body);

  /// For looking at it.
  static Breaker as_found(Device& device) { return Breaker{device}; }
  static Position position_of(Device& device) { return Breaker{device}.found_; }

  Device& device() const { return device_; }
  const Module& module() const { return module_; }
  Controller controller() const { return controller_of(module_); }

  /// The module's own status register.
  std::uint16_t status() const;
  Position position() const;
  /// Gives the mechanism the time to get there.
  bool reaches(Position wanted) const;
  bool has(Obstacle obstacle) const;
  /// Nothing if the device marks it invalid.
  std::optional<bool> setting(std::string_view name) const;

  /// Sends open-breaker, close-breaker or reset-breaker, and judges nothing.
  Result order(std::string_view command);
  /// Journals the old value first.
  Result set(std::string_view name, bool value);

  // What a case only builds on: each skips it or leaves it inconclusive if that cannot be had.
  void require_remote_control() const;
  /// Nobody has inhibited closing: no case lifts an inhibit that it did not set.
  void require_closing_allowed() const;
  void ensure(std::string_view name, bool value);
  /// To open or closed, in at most one operation.
  void bring_to(Position wanted);
  /// Closes the breaker and has the rig trip it, in at most two operations. Judges nothing of the outcome.
  /// A breaker that could not be closed again is not tripped.
  void trip();
  /// For a rig action other than `trip` that may leave the breaker tripped.
  void expect_trip();
  /// If it is tripped: by the rig, or else by command in one operation.
  void reset();
  /// Performs a rig action, which `lift` or the clean-up takes back with `opposite`.
  void impose(const std::string& action, const std::string& opposite);
  void lift();

 private:
  explicit Breaker(Device& device);
  void leave();
  /// Skips the case unless an order to close would be taken. It moves nothing.
  void require_closable();

  Device& device_;
  const Module& module_;
  Position found_;
  bool was_told_to_close_ = false;
  bool may_be_tripped_ = false;
  bool owns_inhibit_ = false;
  std::string action_due_;

  friend bool undo_breaker_step(Device& device, const UndoStep& step);
};

}  // namespace mbconform::pact

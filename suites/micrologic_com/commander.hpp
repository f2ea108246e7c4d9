#pragma once

#include "suites/micrologic_com/manager.hpp"

// The command interface, registers 7700 to 7829.

namespace mbconform::micrologic_com {

/// Register 7719. Any word is a value of this type.
enum class ResultCode : std::uint16_t {
  done = 0,
  unavailable = 10,
  local_user = 11,
  test_kit = 12,
  remote_user = 14,
  wrong_record_size = 15,
  forbidden_file_command = 16,
  out_of_memory = 17,
  wrong_file = 42,
  unknown_command = 81,
  wrong_parameters = 82,
  wrong_record = 107,
  wrong_record_count = 125,
  no_flag = 200,
  timed_out = 201,
  wrong_password = 202,
};
/// "result 82 (wrong parameters)"
std::string describe(ResultCode code);

enum class Mode : std::uint8_t { with_flag, shared };

/// One use of a command.
struct Call {
  Manager manager{};
  std::string name;
  std::uint16_t code = 0;
  /// P1 and P2. The chassis manager's commands have neither.
  std::optional<std::uint16_t> length;
  std::optional<std::uint16_t> destination;
  /// The rest. Where the command has a control word or an access code, that is the first.
  Values parameters;
  /// The rig supplied it, so a refusal may be the rig's fault.
  bool has_access_code = false;

  /// The code and all parameters.
  Values words() const;
};

/// Registers 7717 to 7719.
struct CommandState {
  std::uint16_t running = 0;
  std::uint16_t last = 0;
  ResultCode result{};
};

/// The manual recommends that a master wait 500 ms, which is no promise.
inline constexpr Duration longest_command = 5s;

/// Whether the command's first parameter is a control word or the access code.
bool has_key(const Command& command);
/// Reads the control word, or takes the access code from the rig, if the command has one.
Call make_call(Device& device, Manager manager, std::string_view name, Values parameters = {});
Call with_wrong_key(Call call);
/// A password of the rig as the number that a command takes.
std::uint16_t password_word(const Device& device, const std::string& name);

/// Gives commands through one manager's interface. It takes the flag when it first needs it, and journals its
/// release. It never reads parameters back, as they may hold a password.
class Commander {
 public:
  Commander(Device& device, Manager manager) : device_(&device), host_(host_of(manager)) {}

  /// For an undo step that `undo_later` journalled: goes on with the case's flag, if that is still out.
  static Commander resume(Device& device, const UndoStep& step);
  static Manager manager_of(const UndoStep& step);
  /// The data that `undo_later` was given. There are at least `least` words.
  static Values data_of(const UndoStep& step, std::size_t least);
  /// The step "KIND MANAGER", which goes on with `flag` if that is still out.
  static UndoStep step(std::string_view kind, Manager manager, const Values& data, std::uint16_t flag = 0);
  /// Journals that step, with this object's flag.
  void undo_later(std::string_view kind, Manager manager, const Values& data) const;

  Device& device() const { return *device_; }
  Manager host() const { return host_; }

  /// Waits for another master's flag to lapse if need be.
  std::uint16_t take_flag();
  /// Reads register 7715 once, and holds the flag if that gives one.
  std::uint16_t request_flag();
  /// Register 7716.
  std::uint16_t active_flag() const { return read_word(*device_, host_, 7716); }
  /// Sends the release of this flag, and says whether the interface is free afterwards.
  bool send_release(std::uint16_t flag);
  /// Makes sure that no flag of ours is out, by its lapse if the release fails.
  void give_up_flag();

  /// Only writes the call, whoever has the flag.
  void send(const Call& call, Mode mode) const;
  CommandState state() const;
  /// Polls until the call has ended. `watch` sees each state.
  ResultCode await(const Call& call, const std::function<void(const CommandState&)>& watch = {}) const;

  /// In protected mode, with the flag.
  ResultCode run(const Call& call);
  /// In shared mode, without the flag. It then waits as long as the manual recommends.
  void run_shared(const Call& call);
  /// The call is under test, and must succeed.
  void expect_done(const Call& call);
  /// The call is under test, and must draw one of the codes.
  void expect_refused(const Call& call, const std::vector<ResultCode>& codes);
  /// The call only prepares a test, which is inconclusive if it fails.
  void prepare(const Call& call);
  /// From register 7730 on.
  Values returned(unsigned count) const { return read_words(*device_, host_, 7730, count); }

 private:
  bool await_free_interface() const;

  Device* device_;
  Manager host_;
  /// 0 if we hold none.
  std::uint16_t flag_ = 0;
};

/// Ends the case as inconclusive if the result says that someone or something else is in the way.
void require_not_blocked(const Call& call, ResultCode result);
void undo_flag(Device& device, const UndoStep& step);

}  // namespace mbconform::micrologic_com

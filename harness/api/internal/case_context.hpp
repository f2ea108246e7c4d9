#pragma once

#include <map>
#include <random>

#include "harness/api/case.hpp"
#include "harness/api/device.hpp"
#include "harness/profile/action_effects.hpp"
#include "harness/result/run_result.hpp"
#include "harness/safety/gate.hpp"
#include "harness/safety/state_restorer.hpp"

// What lies behind a Device while one case runs. It is not installed, and cases cannot include it.

namespace mbconform {

/// Which safety checks a run makes by requests of its own. A replay must make those of the recorded run.
enum class SafetyRevision : std::uint8_t {
  release_0_1 = 1,
  /// Looks for a device at the unused address before it writes there, asks again for a lost identity, and
  /// needs permission for each known rig action.
  checks_neighbours = 2,
  /// Has the state watch, waits for values to show, and spreads its writes.
  watches_state = 3,
  /// Adapts to the device's pace, and confirms a failure that the line could have caused.
  confirms_failures = 4,
  newest = confirms_failures,
};

/// What the rig and the user give to each case of a device.
struct RigFacts {
  UnitId unused_unit;
  bool has_neighbours;
  bool factory_fresh;
  const std::map<std::string, RigAction>& actions;
  const std::map<std::string, std::string>& passwords;
  /// As the rig file states them.
  const std::map<std::string, Effect>& stated_effects;
  SafetyRevision revision;

  /// Those that the rig states, and those of a known action.
  ActionEffects effects_of_action(const std::string& name) const;
};

/// What a case has done, for the state watch.
struct CaseActivity {
  Instant began;
  /// In the first unit, by any frame that faulty firmware might obey.
  std::set<Span> written;
  /// The case has said that these may change.
  std::set<Span> expected;
  bool has_used_rig = false;
  /// By a restart, a power cycle, or a rig action of which nothing is known.
  bool has_restarted = false;
  bool has_cleared_counters = false;
  /// The item for which the cap on writes has ended the case; empty if it has not.
  std::string worn_item;

  void add(const CaseActivity& more);
};

/// Finds the same frame in another attempt of a case, which may poll more or less often.
struct FramePosition {
  /// A request that is sent again and again counts once.
  unsigned request = 0;
  unsigned repetition = 0;

  void advance() { *this = {request + 1}; }
  bool operator==(const FramePosition&) const = default;
};

/// What a case's frames have met on the line.
struct LineActivity {
  /// Of the frame that was sent last.
  FramePosition position;
  /// The frames that got no intact reply, whether or not one was due.
  unsigned unanswered = 0;
  bool is_last_unanswered = false;
  /// The position at which a reply was first missing or damaged, or noise came.
  std::optional<FramePosition> first_trouble;
  Evidence trouble;
};

/// Whether a harmless request that gets no intact reply is sent again.
struct RepeatPolicy {
  bool repeats = true;
  /// Not at this position: an earlier attempt has failed there, and the device may do that each time.
  std::optional<FramePosition> except_at;
};

struct CaseSetup {
  RigFacts rig;
  Session& session;
  StateRestorer& restorer;
  Gate gate;
  Attempt& attempt;
  std::uint64_t seed = 0;
  /// Lets other devices use the line until a moment. Empty when the case keeps the line.
  std::function<void(Instant)> share_line;
  /// Also gets each of the case's notes, unless it is empty.
  Notify on_note;
  /// Takes the traffic of a long case while it runs. It may be null.
  std::shared_ptr<TrafficFile> traffic_file;
  /// Null outside a case's own code, where the cap on writes does not hold.
  const Case* test = nullptr;
  /// The first values of the state watch, by name. It may be null.
  const std::map<std::string, std::string>* as_found = nullptr;
  RepeatPolicy repeat_policy;
};

class CaseContext : public CaseSetup {
 public:
  explicit CaseContext(CaseSetup setup) : CaseSetup(std::move(setup)), random(seed) {}

  Port& port() const { return session.port(); }
  Connection& connection(Client client) const;
  /// Journals the old values of what the action would change.
  void save_before(const Classification& action, const std::vector<Exchange>& known_reads = {});
  /// Skips the case if the frame would pass the cap on writes.
  void require_room_for(ByteView frame);
  /// For a frame that is about to be sent, and could change the device.
  void note_sent(const Classification& action, ByteView frame);
  /// For a frame that the device has carried out, or may have.
  void note_carried_out(ByteView frame);
  /// Ends the case as inconclusive if a device has the unused address.
  void require_unused_unit_to_be_free();
  /// For a reply that was due and is missing or damaged, or for noise.
  void note_trouble(Evidence frames);
  /// For a probe of the recovery that got no intact reply.
  void note_missed_probe(const Exchange& miss);
  /// For work outside any case that has failed after so many tries: whether the line may be the cause. It
  /// then gets back in sync.
  bool may_start_again(int tries);
  /// Whether this request may be sent again at once if it gets no intact reply.
  bool may_repeat(ByteView pdu) const;
  /// Fails the case if there are any bytes.
  void refuse_unasked(const Bytes& bytes);
  /// Closes the case's further connections, and ends its precise measuring.
  void finish();

  Device device{*this};
  std::mt19937_64 random;
  /// Null for the first.
  const FurtherUnit* selected_unit = nullptr;
  std::map<Client, std::unique_ptr<Connection>> clients;
  unsigned clients_made = 0;
  bool measures_precisely = false;
  CaseActivity activity;
  LineActivity line;
  /// The request that was sent last.
  Bytes last_request;
  /// Those of the last Device::read, until another frame is sent.
  std::vector<Exchange> fresh_reads;
  /// It has had several requests outstanding at once.
  bool has_overlapped = false;

 private:
  /// The PDU of an intact frame for the device, with the offset of its unit.
  std::optional<std::pair<unsigned, Bytes>> request_in(ByteView frame) const;

  /// The case has sent a step of an unlock itself, and so is testing the lock.
  bool handles_lock_ = false;
};

/// Fails the case for a reply that breaks a rule of its form.
[[noreturn]] void fail_for_defect(const Exchange& exchange);
/// Fails the case after which the device missed a harmless request.
[[noreturn]] void fail_for_missed_probe(const Session::Recovery& recovery);

}  // namespace mbconform

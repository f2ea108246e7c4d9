#pragma once

#include "harness/conversation/session.hpp"
#include "harness/safety/journal.hpp"
#include "harness/safety/unlocker.hpp"
#include "harness/safety/value_writer.hpp"

// Saves a device's values before they are overwritten, and puts them back.

namespace mbconform {

/// Only settings and plain data can, so that putting back never closes a contact.
bool can_be_put_back(const Profile& profile, Table table, WireAddress address);

struct RestoreRules {
  /// The longest that a write may take to show. Without it, nothing is waited for.
  std::optional<Duration> settle;
  /// To any one item.
  std::optional<unsigned> most_writes;
  std::map<std::string, std::string> passwords;
};

class StateRestorer {
 public:
  /// Makes a valid request and returns its normal reply, or throws.
  using Fetch = std::function<Exchange(const Bytes& pdu)>;

  /// With an empty `file`, the journal stays in memory.
  StateRestorer(const Profile& profile, std::filesystem::path file, Journal journal, Host& host,
                RestoreRules rules);

  /// While one lives, a journal that cannot be written stops nothing: putting back comes first. The file may
  /// then list more than is left, and goes when all is back.
  class CleanUp {
   public:
    explicit CleanUp(StateRestorer& restorer) : restorer_(restorer) { ++restorer_.clean_ups_; }
    CleanUp(const CleanUp&) = delete;
    CleanUp& operator=(const CleanUp&) = delete;
    ~CleanUp() { --restorer_.clean_ups_; }

   private:
    StateRestorer& restorer_;
  };

  const Journal& journal() const { return journal_; }
  void set_identity(std::string identity) { journal_.identity = std::move(identity); }

  // Each returns once the journal is on the disk. Neighbouring scratch items are saved too.
  void save(Span span, const Fetch& fetch);
  void save(RecordSpan span, const Fetch& fetch);
  void save_listen_only();
  void save_watched(std::vector<std::pair<Span, Values>> values, std::vector<WatchedSetting> settings);
  void save_step(UndoStep step);
  void save_place(const BusAddress& place);

  /// For items of the watched values that have changed. They are on the disk already.
  void save(Span span, const Values& old);
  /// Gives up putting these items back.
  void forget(Span span);

  /// Unlocks the blocks of `span`, and journals that. Throws an Outcome if it cannot.
  void unlock(Session& session, Span span);
  void lock(Session& session);
  BenchFindings& findings() { return findings_; }
  Unlocker& unlocker() { return unlocker_; }
  ValueWriter& writer() { return writer_; }
  Wear& wear() { return wear_; }

  /// The newest step that has not been tried, which it then has.
  std::optional<UndoStep> next_step();
  void retry_failed_steps();
  void retry_step(const std::string& name);
  /// At any time in this run.
  bool has_saved_step(const std::string& name) const { return step_names_.contains(name); }
  void forget_step(const std::string& name);

  /// If the device may have moved, points the session at wherever it answers, or else at its home.
  void find_device(Session& session) const;
  /// After the undo steps: sends the session home, and forgets the other places if no step is left.
  void return_home(Session& session);
  /// Restarts the device's port if it may be in listen-only mode and does not answer.
  void end_listen_only(Session& session);
  enum class Due : std::uint8_t {
    /// What was saved since the last put_back.
    recent,
    /// The same, and what fails stays due.
    first_try,
    everything
  };
  /// Puts values back, and reads them to be sure. Returns what could not be put back, which stays in the
  /// journal.
  Journal put_back(Session& session, Due which);
  /// Why the last put_back left something; empty if the device gave no reason.
  std::string explain_failure();
  /// The values that an earlier put_back has left in the journal.
  std::vector<Span> not_put_back() const;

 private:
  bool put_back(Session& session, const Block& block, Span span, const Values& wanted);
  /// Moves each value of `due` out of the journal, or else into `left`.
  void put_back_values(Session& session, const Journal& due, Journal& left);
  void put_back_aliases(Session& session, const Journal& due, Journal& left);
  void store() const;

  const Profile& profile_;
  std::filesystem::path file_;
  Journal journal_;
  Host& host_;
  Wear wear_;
  ValueWriter writer_;
  BenchFindings findings_;
  Unlocker unlocker_;
  std::string unlock_trouble_;
  std::set<std::string> step_names_;
  unsigned clean_ups_ = 0;
  /// The part of the journal that has been written to since the last put_back.
  Journal recent_;
  /// The spans that were saved for it, oldest first.
  std::vector<Span> recent_spans_;
};

}  // namespace mbconform

#pragma once

#include "harness/conversation/session.hpp"
#include "harness/safety/journal.hpp"

// Saves a device's values before they are overwritten, and puts them back.

namespace mbconform {

/// It never saves, and so never writes, an item that is neither a setting nor plain data: putting back cannot
/// close a contact.
class StateRestorer {
 public:
  /// Makes a valid request and returns its normal reply, or throws.
  using Fetch = std::function<Exchange(const Bytes& pdu)>;

  /// With an empty `file`, the journal stays in memory.
  StateRestorer(const Profile& profile, std::filesystem::path file, Journal journal, Host& host);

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
  void save_step(UndoStep step);
  void save_place(const BusAddress& place);

  /// The newest step that has not been tried, which it then has.
  std::optional<UndoStep> next_step();
  void retry_failed_steps();
  void forget_step(const std::string& name);

  /// If the device may have moved, points the session at wherever it answers, or else at its home.
  void find_device(Session& session) const;
  /// After the undo steps: sends the session home, and forgets the other places if no step is left.
  void return_home(Session& session);
  /// Restarts the device's port if it may be in listen-only mode and does not answer.
  void end_listen_only(Session& session);
  /// Puts back what was saved since the last call, or `everything`, and reads it to be sure.
  /// Returns what could not be put back, which stays in the journal.
  Journal put_back(Session& session, bool everything);

 private:
  bool is_kept(Table table, WireAddress address) const;
  void store() const;

  const Profile& profile_;
  std::filesystem::path file_;
  Journal journal_;
  Host& host_;
  unsigned clean_ups_ = 0;
  /// The part of the journal that has been written to since the last put_back.
  Journal recent_;
};

}  // namespace mbconform

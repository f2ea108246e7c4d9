#pragma once

#include "harness/runner/journal.hpp"
#include "harness/runner/session.hpp"

namespace mbconform {

/// `span` in parts that one request of the profile's device can read.
std::vector<Span> readable_parts(const Profile& profile, Span span);
/// The functions of the profile's device that store values in this table, the most common first.
std::vector<Function> write_functions(const Profile& profile, Table table);
/// The most items that one request of a write function takes.
unsigned write_limit(const Profile& profile, Function function);
/// The most records that one request reads or writes.
inline constexpr unsigned most_records = 121;

/// Saves a device's values before they are overwritten, and puts them back. It never saves, and so never
/// writes, an item whose writing has any effect beyond storing it: putting back cannot close a contact.
class Keeper {
 public:
  /// Makes a valid request and returns its normal reply, or throws.
  using Fetch = std::function<Exchange(const Bytes& pdu)>;

  /// With an empty `file`, the journal stays in memory.
  Keeper(const Profile& profile, std::filesystem::path file, Journal journal);

  const Journal& journal() const { return journal_; }
  void set_identity(std::string identity) { journal_.identity = std::move(identity); }

  // Each returns once the journal is on the disk. Neighbouring scratch items are saved too.
  void save(Span span, const Fetch& fetch);
  void save(RecordSpan span, const Fetch& fetch);
  void save_listen_only();
  void save_step(UndoStep step);

  /// The newest step that has not been tried, which it then has.
  std::optional<UndoStep> next_step();
  void retry_failed_steps();
  void forget_step(const std::string& name);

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
  /// The part of the journal that has been written to since the last put_back.
  Journal recent_;
};

}  // namespace mbconform

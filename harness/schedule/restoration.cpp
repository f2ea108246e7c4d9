#include "harness/schedule/restoration.hpp"

#include "harness/schedule/state_watch.hpp"
#include "harness/schedule/undo.hpp"

namespace mbconform {

Restored restore_journal(const DevicePlan& plan, Session& session, StateRestorer& restorer,
                         const std::function<void()>& check_device, const Notify& on_note) {
  Clock& clock = session.port().clock();
  session.adapt_to_bench();
  restorer.findings().begin({[on_note](const BenchFinding& finding) {
    if (on_note) on_note(finding.describe());
  }});
  let_last_command_end(session, restorer);
  restorer.find_device(session);
  restorer.end_listen_only(session);
  session.make_contact();
  check_device();

  Restored restored{{restorer.journal().describe()}};
  std::erase(restored.items, "");
  StateWatch watch{plan, restorer, on_note};
  watch.resume();
  // The last write of the run may have been just now.
  restorer.writer().note_sent(clock.now());
  Attempt unreported;
  restored.left = clean_up(plan, session, restorer, unreported, true, on_note);
  if (!watch.has_settings()) return restored;
  std::ranges::copy(watch.put_all_back(session, [&](Instant moment) { clock.sleep_until(moment); }),
                    std::back_inserter(restored.items));
  const std::vector<std::string> doubtful = watch.close_journal();
  if (restored.left.empty()) restored.left = doubtful;
  if (restored.left.empty() && restorer.journal().has_changes())
    restored.left.push_back(restorer.journal().describe());
  return restored;
}

}  // namespace mbconform

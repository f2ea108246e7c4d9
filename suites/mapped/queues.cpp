// Queues that show their oldest unread entry: count, advance, order, empty and overflow.

#include <fmt/core.h>

#include <algorithm>

#include "harness/api/expect.hpp"
#include "harness/api/modbus.hpp"
#include "harness/api/refusal_codes.hpp"
#include "suites/mapped/cases.hpp"
#include "suites/mapped/triggers.hpp"

namespace mbconform::mapped {
namespace {

using Queue = Behaviours::Queue;

constexpr unsigned few_queued = 3;
/// Entries made beyond the capacity.
constexpr unsigned excess = 2;

/// A queue, and how many entries it should hold.
class QueueTest {
 public:
  QueueTest(Device& device, const Queue& queue, const FamilyDetails& details)
      : device_(device),
        queue_(queue),
        spacing_(details.entries_differ_after),
        is_earlier_(details.is_earlier),
        count_(read_word(device, queue.count)) {
    if (count_ > queue.capacity)
      fail(fmt::format("the count is {}, above the capacity of {}", count_, queue.capacity));
  }

  void reading_keeps_entry() {
    if (count_ == 0) skip("the queue is empty");
    const Values oldest = head();
    expect_head(oldest, "a read");
    expect_count("a read");
  }

  void counts() {
    empty();
    for (unsigned made = 0; made < few(); ++made) raise();
  }

  void advances() {
    while (count_ < few() && queue_.raise &&
           (queue_.raise->written || device_.rig().has_action(queue_.raise->action)))
      raise();
    if (count_ == 0) skip("the queue is empty, and no entry can be triggered");
    for (unsigned left = std::min(count_, few()); left > 0; --left) {
      const Values dropped = head();
      advance();
      if (queue_.sequence && count_ > 0 && head() == dropped)
        fail("after an advance, the queue still shows the same entry, " + describe(Table::holding, dropped));
    }
  }

  void keeps_order() {
    empty();
    raise();
    const Values oldest = head();
    while (count_ < few()) raise();
    expect_head(oldest, "newer entries");
    read_out();
  }

  void stays_empty() {
    empty();
    const Exchange exchange = send_trigger(device_, queue_.advance);
    if (!exchange.is_served()) expect(exchange).refused_with(any_refusal());
    expect_count("an advance of the empty queue");
    device_.note_reading("an advance of the empty queue", exchange.is_served() ? "is served" : "is refused");
  }

  void overflows() {
    empty();
    raise();
    const Values oldest = head();
    while (count_ < queue_.capacity) raise();
    expect_head(oldest, "filling the queue");
    for (unsigned more = 0; more < excess; ++more) raise();
    judge_dropped(oldest, head());
    read_out();
  }

 private:
  unsigned few() const { return std::min(few_queued, queue_.capacity); }
  Values head() { return device_.read(queue_.head); }

  void expect_count(const std::string& cause) {
    unsigned found = 0;
    if (!comes_true(device_, [&] { return (found = read_word(device_, queue_.count)) == count_; }))
      fail(fmt::format("expected a count of {} after {}, got {}", count_, cause, found));
  }

  void expect_head(const Values& oldest, const std::string& cause) {
    if (const Values found = head(); found != oldest) {
      fail(fmt::format("expected the oldest entry, {}, to be shown after {}, got {}",
                       describe(Table::holding, oldest), cause, describe(Table::holding, found)));
    }
  }

  void raise() {
    if (spacing_) device_.wait(*spacing_);
    apply_trigger(device_, queue_.raise.value());
    // The count of a full queue does not show when the entry has come.
    if (count_ == queue_.capacity) device_.wait(update_time(device_));
    count_ = std::min(count_ + 1, queue_.capacity);
    expect_count("a new entry");
  }

  void advance() {
    apply_trigger(device_, queue_.advance);
    --count_;
    expect_count("an advance");
  }

  void empty() {
    while (count_ > 0) advance();
  }

  /// Empties a queue whose entries this case has made.
  void read_out() {
    for (Values older = head(); count_ > 1;) {
      advance();
      const Values newer = head();
      if (queue_.sequence && newer[*queue_.sequence] != low_word(older[*queue_.sequence] + 1U))
        fail(fmt::format("entry {} is followed by entry {}", older[*queue_.sequence],
                         newer[*queue_.sequence]));
      if (spacing_ && newer == older)
        fail("after an advance, the queue still shows the same entry, " + describe(Table::holding, older));
      if (is_earlier_ && is_earlier_(newer, older))
        fail(fmt::format("entry {} is followed by an earlier one, {}", describe(Table::holding, older),
                         describe(Table::holding, newer)));
      older = newer;
    }
    advance();
  }

  void judge_dropped(const Values& oldest, const Values& shown) {
    using Overflow = Behaviours::Overflow;
    const bool kept_oldest = shown == oldest;
    if (kept_oldest && !queue_.sequence && !spacing_)
      return device_.note("the entries may all be identical, so it is not known which were dropped");
    if (queue_.overflow == (kept_oldest ? Overflow::drops_oldest : Overflow::drops_newest))
      fail(kept_oldest ? "the full queue kept its oldest entry" : "the full queue dropped its oldest entry");
    if (!kept_oldest && queue_.sequence &&
        shown[*queue_.sequence] != low_word(oldest[*queue_.sequence] + excess)) {
      fail(fmt::format(
          "after {} entries more than the capacity, the oldest entry changed from number {} to {}", excess,
          oldest[*queue_.sequence], shown[*queue_.sequence]));
    }
    if (queue_.overflow == Overflow::either)
      device_.note_reading("a full queue drops", kept_oldest ? "the newest" : "the oldest");
  }

  Device& device_;
  const Queue& queue_;
  std::optional<Duration> spacing_;
  decltype(FamilyDetails::is_earlier) is_earlier_;
  unsigned count_;
};

using QueueStep = void (QueueTest::*)();

/// An entry of the device's own upsets the count, so a failure has to happen twice.
void run_confirmed(Device& device, const Queue& queue, const FamilyDetails& details, QueueStep step) {
  const auto run = [&] {
    QueueTest test{device, queue, details};
    (test.*step)();
  };
  try {
    run();
  } catch (const Outcome& first) {
    if (first.verdict != Verdict::fail || first.broken) throw;
    try {
      run();
    } catch (const Outcome& second) {
      // The first try may have left nothing to try again with.
      if (second.verdict == Verdict::skip || second.verdict == Verdict::fail) throw Outcome{first};
      throw;
    }
    inconclusive(
        fmt::format("{}; a second try passed, so the device may have made an entry of its own", first.what()),
        first.evidence);
  }
}

void add_cases_of_queue(Suite& suite, const FamilyDetails& details, const Queue& queue) {
  const auto add = [&](const std::string& name, const std::string& text, QueueStep step) {
    return suite.add(fmt::format("logs/{}-{}", queue.name, name),
                     details.rule("queue", "queue-" + name, text),
                     [queue, step, details](Device& device) { run_confirmed(device, queue, details, step); });
  };
  const auto add_changing = [&](const std::string& name, const std::string& text, QueueStep step,
                                unsigned raised) {
    declare(add(name, text, step), suite.profile(),
            {{raised > 0 ? queue.raise : std::nullopt, 2 * raised},
             {queue.advance, 2 * (queue.capacity + raised + 1)}})
        .effects(Effect::erase)
        .only_if(raised == 0 || queue.raise, "the profile does not say how to trigger an entry");
  };
  add_changing("count", "The count is the number of unread entries", &QueueTest::counts, few_queued);
  // It reads the entries that the case before has left.
  add("read", "Reading the oldest entry does not drop it", &QueueTest::reading_keeps_entry);
  // It does without a rig action if the queue has entries.
  const bool raises_by_itself = queue.raise && (queue.raise->written || queue.raise->action == "trip");
  add_changing("advance", "An advance drops one entry", &QueueTest::advances,
               raises_by_itself ? few_queued : 0);
  if (queue.capacity > 1)
    add_changing("order", "Entries are shown in the order in which they were made", &QueueTest::keeps_order,
                 few_queued);
  add_changing("empty", "An advance leaves an empty queue empty", &QueueTest::stays_empty, 0);
  add_changing("overflow",
               "A queue holds as many entries as its capacity, and drops one for each beyond that",
               &QueueTest::overflows, queue.capacity + excess);
}

}  // namespace

void add_queue_cases(Suite& suite, const FamilyDetails& details) {
  for (const Queue& queue : behaviours_of(suite.profile()).queues) add_cases_of_queue(suite, details, queue);
}

}  // namespace mbconform::mapped

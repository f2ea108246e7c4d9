#include "harness/probe/block_search.hpp"

#include <algorithm>
#include <bit>

namespace mbconform::importer {
namespace {

/// Most devices have blocks at low addresses, so each address is tried.
constexpr unsigned low_addresses = 128;
/// Blocks are often near each other, so each address near a block is tried.
constexpr unsigned neighbourhood = 32;
/// The search ends after this many reads with no sign that the device has the function.
constexpr unsigned most_misses = 4;

class BlockSearch {
 public:
  BlockSearch(const SearchPlan& plan, const std::function<ReadAnswer(Span)>& read, TableSurvey& found)
      : plan_(plan),
        read_(read),
        found_(found),
        most_(holds_bits(plan.table) ? QuantityLimits{}.read_bits : QuantityLimits{}.read_registers) {}

  void run(const std::function<void(unsigned)>& progress) {
    unsigned dense_until = low_addresses;
    for (unsigned at = 0; at < address_space && (has_function_ || misses_ < most_misses); ++at) {
      if (at > 0 && plan_.may_read[at] && !plan_.may_read[at - 1])
        dense_until = std::max(dense_until, at + 4);
      const bool is_likely =
          at < dense_until || is_round(at) || is_round(at + 1) || is_round(at - 1) || at % 100 == 0;
      if (!plan_.may_read[at] || (!is_likely && at % plan_.step > (has_groups_ ? 1U : 0U))) continue;
      progress(at);
      const unsigned count = read_first_items(at, is_likely);
      if (count == 0) continue;
      const unsigned floor = found_.blocks.empty() ? 0 : found_.blocks.back().span.end();
      const std::size_t place = found_.blocks.size();
      const unsigned end = add_block(place, at, count, floor, address_space);
      search_below(place, floor);
      dense_until = std::max(dense_until, end + neighbourhood);
      at = end;
    }
    find_limit();
  }

 private:
  static bool is_round(unsigned address) {
    return address % 1000 == 0 || address % 0x1000 == 0 || (address < 0x1000 && address % 0x100 == 0);
  }

  /// Nothing is sent for a span that may not be read.
  std::optional<ReadAnswer> ask(unsigned first, unsigned count) {
    if (first + count > address_space) return std::nullopt;
    for (unsigned at = first; at < first + count; ++at) {
      if (!plan_.may_read[at]) return std::nullopt;
    }
    const ReadAnswer answer = read_({plan_.table, WireAddress{first}, count});
    const bool shows_function = answer != ReadAnswer::no_function && answer != ReadAnswer::silence;
    if (found_.answer != ReadAnswer::served && (shows_function || !has_function_)) found_.answer = answer;
    has_function_ = has_function_ || shows_function;
    misses_ += shows_function ? 0 : 1;
    return answer;
  }

  bool serves(unsigned first, unsigned count) { return ask(first, count) == ReadAnswer::served; }

  /// How many items from `at` were served; 0 if none. Some devices serve only whole values of two registers.
  unsigned read_first_items(unsigned at, bool is_likely) {
    if (serves(at, 1)) return 1;
    if (holds_bits(plan_.table) || (!is_likely && !has_groups_)) return 0;
    return serves(at, 2) ? 2 : 0;
  }

  /// How far the device serves from an edge, by bisection: `serves_more(reached, count)` tries the next part.
  unsigned reach(unsigned room, const std::function<bool(unsigned, unsigned)>& serves_more) const {
    unsigned reached = 0;
    const auto take = [&](unsigned count) {
      const bool is_served = reached + count <= room && serves_more(reached, count);
      reached += is_served ? count : 0;
      return is_served;
    };
    for (unsigned count = 2; true;) {
      if (take(count)) {
        count = std::min(2 * count, std::bit_floor(most_));
      } else if (count > 1) {
        count /= 2;
      } else if (holds_bits(plan_.table) || (!take(2) && !take(4))) {
        return reached;
      }
    }
  }

  /// Grows what was served to its whole block, within `floor` and `ceiling`. Returns its end.
  unsigned add_block(std::size_t place, unsigned first, unsigned count, unsigned floor, unsigned ceiling) {
    unsigned end = first + count;
    end += reach(ceiling - end, [&](unsigned done, unsigned more) { return serves(end + done, more); });
    first -=
        reach(first - floor, [&](unsigned done, unsigned more) { return serves(first - done - more, more); });
    Block block{.span = {plan_.table, WireAddress{first}, end - first}};
    if (block.span.count % 2 == 0 && !serves(first, 1) && !serves(end - 1, 1)) block.read_group = 2;
    has_groups_ = has_groups_ || count > 1;
    found_.blocks.insert(found_.blocks.begin() + static_cast<std::ptrdiff_t>(place), block);
    return end;
  }

  /// The neighbourhood below the block at `place`, and below each one that is found there.
  void search_below(std::size_t place, unsigned floor) {
    const unsigned searched = std::max(floor == 0 ? 0 : floor + neighbourhood, low_addresses);
    unsigned ceiling = found_.blocks[place].span.first.value;
    for (unsigned distance = 2; plan_.step > 1 && distance <= neighbourhood && ceiling >= searched + distance;
         ++distance) {
      const unsigned count = read_first_items(ceiling - distance, true);
      if (count == 0) continue;
      add_block(place, ceiling - distance, count, floor, ceiling);
      ceiling = found_.blocks[place].span.first.value;
      distance = 1;
    }
  }

  /// Past its block's end, a quantity within the limit gets exception 02, and one above it another.
  void find_limit() {
    if (found_.blocks.empty()) return;
    const Block block =
        *std::ranges::max_element(found_.blocks, {}, [](const Block& any) { return any.span.count; });
    const unsigned group = block.read_group;
    bool is_known = true;
    const auto is_within = [&](unsigned groups) {
      const std::optional<ReadAnswer> answer = ask(block.span.first.value, groups * group);
      is_known = is_known && answer;
      return answer == ReadAnswer::served ||
             (groups * group > block.span.count && answer == ReadAnswer::no_address);
    };
    const unsigned whole = std::min(block.span.count, most_) / group;
    const bool takes_whole = is_within(whole);
    unsigned good = takes_whole ? whole : 1;
    unsigned bad = takes_whole ? most_ / group + 1 : whole;
    while (bad > good + 1) {
      const unsigned middle = (good + bad) / 2;
      (is_within(middle) ? good : bad) = middle;
    }
    // A device that refuses all past the block alike, or checks the address first, shows no limit there.
    const bool is_shown =
        !takes_whole || whole == most_ / group || (is_known && good > whole && bad <= most_ / group);
    if (is_shown) found_.limit = good == most_ / group ? most_ : good * group;
  }

  const SearchPlan& plan_;
  const std::function<ReadAnswer(Span)>& read_;
  TableSurvey& found_;
  unsigned most_;
  bool has_function_ = false;
  bool has_groups_ = false;
  unsigned misses_ = 0;
};

}  // namespace

void search_blocks(const SearchPlan& plan, const std::function<ReadAnswer(Span)>& read,
                   const std::function<void(unsigned)>& progress, TableSurvey& found) {
  found.table = plan.table;
  BlockSearch{plan, read, found}.run(progress);
}

}  // namespace mbconform::importer

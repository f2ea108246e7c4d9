#pragma once

#include <functional>
#include <optional>

#include "harness/profile/profile.hpp"

// Finds the readable blocks of one table by trying reads, independently of the link.

namespace mbconform::importer {

enum class ReadAnswer : std::uint8_t { served, no_function, no_address, other_refusal, silence };

struct SearchPlan {
  Table table = Table::holding;
  /// Only these addresses are ever read.
  std::vector<bool> may_read = std::vector<bool>(address_space, true);
  /// Any block of this length is found.
  unsigned step = 1;
};

struct TableSurvey {
  Table table = Table::holding;
  /// `served` if anything was; else how the first reads were answered.
  ReadAnswer answer = ReadAnswer::silence;
  std::vector<Block> blocks;
  /// The most items in one read, if the device showed it.
  std::optional<unsigned> limit;
};

/// `progress` gets the address reached. `found` grows as the search goes, and so outlasts an exception of
/// `read`.
void search_blocks(const SearchPlan& plan, const std::function<ReadAnswer(Span)>& read,
                   const std::function<void(unsigned)>& progress, TableSurvey& found);

}  // namespace mbconform::importer

#pragma once

#include "harness/result/run_result.hpp"

// Combines the results of several runs or shards into one.

namespace mbconform {

struct NamedRun {
  /// Where it was read from, for messages.
  std::string origin;
  RunResult run;
};

/// One result from several. A case that more than one has keeps every attempt and its worst verdict, and a
/// missing shard becomes an error. Throws InputError for runs that do not belong together.
RunResult merge_runs(std::vector<NamedRun> parts);

/// Makes "a; b" of "a" and "b", for a fact in which the parts differ.
void add_to_list(std::string& list, const std::string& item);
/// "parts/1/": where a merged bundle keeps the part at `index`.
std::string part_name(std::size_t index);

}  // namespace mbconform

#pragma once

#include <filesystem>

#include "harness/conversation/port.hpp"
#include "harness/probe/block_search.hpp"

// Probes a live device with read requests only, and drafts a profile from its replies.

namespace mbconform::importer {

struct SurveyOptions {
  UnitId unit{1};
  std::optional<Duration> timeout;
  /// Where to search.
  std::vector<Span> ranges;
  /// No request touches these.
  std::vector<Span> excluded;
  unsigned step = 100;
  /// Takes a line for the user.
  std::function<void(const std::string&)> tell;
};

struct Survey {
  std::string target;
  /// Of a link that has such settings.
  std::optional<LineSettings> line;
  std::set<Function> supported;
  std::set<Function> absent;
  Identification identification;
  Bytes server_id;
  std::vector<TableSurvey> tables;
  /// Of every reply, in the order of their length.
  std::vector<Duration> reply_times;
  unsigned requests = 0;
  /// Why it ended early, if it did.
  std::string cut_short;
};

/// Throws DeviceSilent or LinkError if the device never answers.
Survey survey_device(Port& port, const SurveyOptions& options);

/// A profile that is marked as observed. Throws DeviceSilent if the device served nothing.
std::string draft_text(const Survey& survey, const SurveyOptions& options, const std::filesystem::path& file);
/// "holding 0-9, input 7714"
std::string describe(const std::vector<Span>& spans);

}  // namespace mbconform::importer

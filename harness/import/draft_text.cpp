#include <fmt/core.h>

#include <algorithm>

#include "harness/import/profile_text.hpp"
#include "harness/import/survey.hpp"
#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "harness/runner/session.hpp"

namespace mbconform::importer {
namespace {

std::string timing_lines(const std::vector<Duration>& times) {
  if (times.empty()) return {};
  // What was seen is no promise, so the draft's deadline leaves room.
  const auto deadline =
      (std::chrono::ceil<std::chrono::milliseconds>(3 * times.back()).count() / 100 + 1) * 100;
  return fmt::format(
      "  <!-- Of {} replies, half began within {} and all within {}. The deadline is at least three times "
      "that. -->\n  <timing response=\"{}ms\"/>\n",
      times.size(), format_duration(times[times.size() / 2]), format_duration(times.back()), deadline);
}

std::string limit_lines(const std::vector<TableSurvey>& tables) {
  QuantityLimits limits;
  std::string lines;
  for (const TableSurvey& table : tables) {
    if (table.blocks.empty()) continue;
    unsigned& limit = holds_bits(table.table) ? limits.read_bits : limits.read_registers;
    limit = std::clamp(table.limit.value_or(limit), 2U, limit);
    lines += fmt::format("  <!-- {}: {}. -->\n", name_of(table.table),
                         table.limit ? fmt::format("at most {} in one read", *table.limit)
                                     : "no block is long enough to show a limit to one read");
  }
  std::string attributes;
  if (limits.read_bits < QuantityLimits{}.read_bits)
    attributes += fmt::format(" read-bits=\"{}\"", limits.read_bits);
  if (limits.read_registers < QuantityLimits{}.read_registers)
    attributes += fmt::format(" read-registers=\"{}\"", limits.read_registers);
  return attributes.empty() ? lines : fmt::format("{}  <limits{}/>\n", lines, attributes);
}

std::string identity_lines(const Survey& survey) {
  std::string lines = survey.server_id.empty()
                          ? ""
                          : fmt::format("  <!-- Function 17 gives {}. -->\n", to_hex(survey.server_id));
  if (!survey.identification.conformity_level) return lines;
  const unsigned level = *survey.identification.conformity_level;
  const bool is_legal = (level & 0x7FU) >= 1 && (level & 0x7FU) <= 3;
  lines += is_legal ? fmt::format("  <identification level=\"0x{:02X}\">\n", level) : "  <identification>\n";
  for (const auto& [id, value] : survey.identification.objects) {
    // A profile can state only what XML keeps as it is.
    const bool can_be_stated =
        id < 7 && !value.empty() && sanitised(value) == value && trimmed(value) == value;
    lines += can_be_stated ? fmt::format("    <object id=\"{}\">{}</object>\n", id, xml_escaped(value))
                           : fmt::format("    <!-- Object {} is '{}'. -->\n", id, comment_safe(value));
  }
  return lines + "  </identification>\n";
}

std::string block_lines(const Survey& survey, const SurveyOptions& options) {
  std::string lines;
  for (const TableSurvey& table : survey.tables) {
    for (Block block : table.blocks) {
      if (table.table == Table::holding || table.table == Table::coils)
        block.write_effect = Effect::write | Effect::operate;
      lines += block_line(block);
    }
  }
  if (options.excluded.empty()) return lines;
  lines +=
      "  <!-- These were not read and may not exist. They stand here so that no run reads them unasked. "
      "-->\n";
  for (const Span span : options.excluded)
    lines += block_line({.span = span,
                         .read_effect = Effect::write | Effect::erase | Effect::operate,
                         .write_effect = Effect::write | Effect::operate});
  return lines;
}

}  // namespace

std::string draft_text(const Survey& survey, const SurveyOptions& options,
                       const std::filesystem::path& file) {
  if (survey.supported.empty())
    throw DeviceSilent(survey.cut_short.empty()
                           ? survey.target + " answers, but served no read; --step 1 tries every address"
                           : survey.cut_short);
  std::string text = profile_start(file) + " observed=\"true\">\n";
  text += fmt::format(
      "  <!-- Observed, not specified: this is what {} did, right or wrong. Check it against the manual.\n"
      "       Searched with {} reads at a step of {}: {}.\n"
      "       Nothing was written, so the access of each block is unknown, and 'r' stands for that. -->\n",
      comment_safe(survey.target), survey.requests, options.step, describe(options.ranges));
  if (!survey.cut_short.empty())
    text += fmt::format("  <!-- INCOMPLETE: {}. -->\n", comment_safe(survey.cut_short));
  text +=
      fmt::format("  <functions supported=\"{}\"{}/>\n", function_list(survey.supported),
                  survey.absent.empty() ? "" : fmt::format(" absent=\"{}\"", function_list(survey.absent)));
  if (survey.line)
    text += fmt::format("  <serial baud=\"{}\" format=\"{}\"/>\n", survey.line->baud, survey.line->format());
  return text + timing_lines(survey.reply_times) + limit_lines(survey.tables) + identity_lines(survey) +
         block_lines(survey, options) + "</profile>\n";
}

}  // namespace mbconform::importer

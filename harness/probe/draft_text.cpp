#include <fmt/core.h>

#include <algorithm>

#include "harness/conversation/session.hpp"
#include "harness/import/profile_text.hpp"
#include "harness/input/files.hpp"
#include "harness/input/text.hpp"
#include "harness/probe/survey.hpp"

namespace mbconform::importer {
namespace {

void add_timing(const XmlNode& profile, const std::vector<Duration>& times) {
  if (times.empty()) return;
  // The device may be slower at another time, so the limit leaves a margin.
  const auto deadline =
      (std::chrono::ceil<std::chrono::milliseconds>(3 * times.back()).count() / 100 + 1) * 100;
  profile.comment(
      fmt::format("Of {} replies, half started within {} and all within {}.\n"
                  "The response time below is at least three times the slowest.",
                  times.size(), format_duration(times[times.size() / 2]), format_duration(times.back())));
  profile.add("timing").set("response", fmt::format("{}ms", deadline));
}

void add_limits(const XmlNode& profile, const std::vector<TableSurvey>& tables) {
  QuantityLimits limits;
  for (const TableSurvey& table : tables) {
    if (table.blocks.empty()) continue;
    unsigned& limit = holds_bits(table.table) ? limits.read_bits : limits.read_registers;
    limit = std::clamp(table.limit.value_or(limit), 2U, limit);
    profile.comment(fmt::format("{}: {}.", name_of(table.table),
                                table.limit
                                    ? fmt::format("one read can have at most {} items", *table.limit)
                                    : "no block is long enough to show how many items one read can have"));
  }
  const bool limits_bits = limits.read_bits < QuantityLimits{}.read_bits;
  const bool limits_registers = limits.read_registers < QuantityLimits{}.read_registers;
  if (!limits_bits && !limits_registers) return;
  const XmlNode element = profile.add("limits");
  if (limits_bits) element.set_number("read-bits", limits.read_bits);
  if (limits_registers) element.set_number("read-registers", limits.read_registers);
}

void add_identity(const XmlNode& profile, const Survey& survey) {
  if (!survey.server_id.empty())
    profile.comment(fmt::format("Function 17 returned {}.", to_hex(survey.server_id)));
  if (!survey.identification.conformity_level) return;
  const XmlNode element = profile.add("identification");
  if (const unsigned level = *survey.identification.conformity_level;
      (level & 0x7FU) >= 1 && (level & 0x7FU) <= 3)
    element.set("level", fmt::format("0x{:02X}", level));
  for (const auto& [id, value] : survey.identification.objects) {
    // A profile can state only a value that XML keeps unchanged.
    if (id < 7 && !value.empty() && sanitised(value) == value && trimmed(value) == value) {
      element.add("object").set_number("id", id).set_text(value);
    } else {
      element.comment(fmt::format("Object {} is '{}'.", id, value));
    }
  }
}

void add_blocks(const XmlNode& profile, const Survey& survey, const SurveyOptions& options) {
  for (const TableSurvey& table : survey.tables) {
    for (Block block : table.blocks) {
      if (table.table == Table::holding || table.table == Table::coils)
        block.write_effect = Effect::write | Effect::operate;
      add_block_element(profile, block);
    }
  }
  if (options.excluded.empty()) return;
  profile.comment(
      "The addresses below were not read, and may not exist.\n"
      "They are listed so that no run reads them without your permission.");
  for (const Span span : options.excluded)
    add_block_element(profile, {.span = span,
                                .read_effect = Effect::write | Effect::erase | Effect::operate,
                                .write_effect = Effect::write | Effect::operate});
}

}  // namespace

std::string draft_text(const Survey& survey, const SurveyOptions& options,
                       const std::filesystem::path& file) {
  if (survey.supported.empty())
    throw DeviceSilent(survey.cut_short.empty()
                           ? survey.target +
                                 " answers, but no read got a normal reply; use --step 1 to try every address"
                           : survey.cut_short);
  const XmlWriter writer{"profile", 1};
  const XmlNode profile = writer.root();
  set_profile_names(profile, file);
  profile.set_flag("observed", true);
  profile.comment(
      fmt::format("This profile describes how {} answered.\n"
                  "The device may be wrong, so check the profile against the manual.\n"
                  "The search took {} reads, with a step of {}, and covered: {}.\n"
                  "Nothing was written, so every block has access=\"r\", although it may be writable.",
                  survey.target, survey.requests, options.step, describe(options.ranges)));
  if (!survey.cut_short.empty()) profile.comment(fmt::format("INCOMPLETE: {}.", survey.cut_short));
  profile.add("functions")
      .set("supported", function_list(survey.supported))
      .set_if_given("absent", function_list(survey.absent));
  if (survey.line)
    profile.add("serial").set_number("baud", survey.line->baud).set("format", survey.line->format());
  add_timing(profile, survey.reply_times);
  add_limits(profile, survey.tables);
  add_identity(profile, survey);
  add_blocks(profile, survey, options);
  return writer.text();
}

}  // namespace mbconform::importer

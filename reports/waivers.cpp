#include "reports/waivers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>

#include "harness/input/text.hpp"
#include "harness/input/xml.hpp"

namespace mbconform {
namespace {

constexpr unsigned waivers_format = 1;
constexpr std::size_t most_waivers = 10'000;
constexpr std::string_view digits = "0123456789";
constexpr std::size_t date_size = 10;

/// A run of digits or of letters. The ranks put 1.2-rc1 before 1.2, and that before 1.2a and 1.2.1.
struct VersionPart {
  enum Rank : std::uint8_t { before_release, zero, letters, number };
  Rank rank = zero;
  std::size_t digit_count = 0;
  std::string text;

  auto operator<=>(const VersionPart&) const = default;
};

/// From the first digit on, so that "V1.2" and "FW 1.2" are 1.2.
std::vector<VersionPart> parts_of(std::string_view version) {
  constexpr std::string_view early[] = {"alpha", "beta", "dev", "pre", "rc"};
  const std::string text = lower_case(version);
  std::vector<VersionPart> parts;
  for (std::size_t first = text.find_first_of(digits); first < text.size();) {
    const bool is_number = digits.find(text[first]) != std::string_view::npos;
    const std::size_t end = text.find_first_not_of(is_number ? digits : "abcdefghijklmnopqrstuvwxyz", first);
    std::string part = text.substr(first, end - first);
    first = part.empty() ? first + 1 : end;
    if (is_number) {
      part.erase(0, part.find_first_not_of('0'));
      parts.push_back({part.empty() ? VersionPart::zero : VersionPart::number, part.size(), part});
    } else if (!part.empty()) {
      // 1.2.0-rc1 is 1.2-rc1.
      while (parts.size() > 1 && parts.back().rank == VersionPart::zero) parts.pop_back();
      parts.push_back(
          {std::ranges::count(early, part) > 0 ? VersionPart::before_release : VersionPart::letters, 0,
           part});
    }
  }
  return parts;
}

std::string parse_version(const std::string& text) {
  if (text.find_first_of(digits) == std::string::npos || text.find_first_of("*?<>=,") != std::string::npos ||
      text.find("..") != std::string::npos || lower_case(text).ends_with(".x"))
    throw InputError(fmt::format("'{}' is not a single version, such as 1.4.2", text));
  return text;
}

std::string parse_date(const std::string& text) {
  std::string shape = text;
  std::ranges::replace_if(
      shape, [](unsigned char letter) { return std::isdigit(letter) != 0; }, '0');
  const auto number = [&](std::size_t first, std::size_t count) {
    return std::stoi(text.substr(first, count));
  };
  if (shape != "0000-00-00" || !(std::chrono::year{number(0, 4)} / number(5, 2) / number(8, 2)).ok())
    throw InputError(fmt::format("'{}' is not a date as year, month and day, such as 2027-03-31", text));
  return text;
}

}  // namespace

int compare_versions(std::string_view left, std::string_view right) {
  std::vector<VersionPart> first = parts_of(left);
  std::vector<VersionPart> second = parts_of(right);
  first.resize(std::max(first.size(), second.size()));
  second.resize(first.size());
  return first < second ? -1 : first > second ? 1 : 0;
}

bool Waivers::Rule::covers(const std::string& firmware) const {
  if (!has_range()) return true;
  return !parts_of(firmware).empty() && (from.empty() || compare_versions(firmware, from) >= 0) &&
         (to.empty() || compare_versions(firmware, to) <= 0) &&
         (before.empty() || compare_versions(firmware, before) < 0);
}

Waivers::Waivers(const std::filesystem::path& file) {
  const XmlElement root = XmlElement::load(file, "waivers", waivers_format);
  root.allow({"format"}, {"waiver"});
  if (root.children().size() > most_waivers)
    root.reject(fmt::format("there are more than {} waivers", most_waivers));
  for (const XmlElement& element : root.children()) {
    element.allow({"case", "device", "firmware-from", "firmware-to", "firmware-before", "reason", "expires"});
    const auto optional = [&](const std::string& attribute, std::string (*parser)(const std::string&)) {
      return element.has(attribute) ? element.parsed(attribute, parser) : "";
    };
    const Rule rule{element.required("case"),
                    element.optional("device", "*"),
                    optional("firmware-from", parse_version),
                    optional("firmware-to", parse_version),
                    optional("firmware-before", parse_version),
                    {element.required("reason"), optional("expires", parse_date)}};
    if (rule.cases.empty())
      element.reject_attribute("case", "it needs a case id, in which * matches any text");
    if (rule.devices.empty()) element.reject_attribute("device", "it needs a device's name");
    if (rule.waiver.reason.empty()) element.reject_attribute("reason", "a waiver needs a reason");
    if (!rule.to.empty() && !rule.before.empty())
      element.reject("give either 'firmware-to' or 'firmware-before', not both");
    if (!rule.from.empty() && !rule.covers(rule.from))
      element.reject_attribute("firmware-from", "the range ends before it begins");
    rules_.push_back(rule);
  }
}

void Waivers::apply(CaseResult& result, const std::string& firmware, std::string_view today) const {
  result.waiver.reset();
  result.expired_waiver.reset();
  for (const Rule& rule : rules_) {
    if (!matches_glob(rule.cases, result.id) || !matches_glob(rule.devices, result.device) ||
        !rule.covers(firmware))
      continue;
    if (rule.waiver.expires.empty() || today.substr(0, date_size) <= rule.waiver.expires) {
      result.waiver = rule.waiver;
      result.expired_waiver.reset();
      return;
    }
    if (!result.expired_waiver) result.expired_waiver = rule.waiver;
  }
}

bool Waivers::depend_on_firmware(const std::string& device) const {
  return std::ranges::any_of(
      rules_, [&](const Rule& rule) { return rule.has_range() && matches_glob(rule.devices, device); });
}

std::string firmware_for_waivers(const std::string& reported,
                                 const std::map<std::string, std::string>& meta) {
  if (!parts_of(reported).empty()) return reported;
  const auto stated = meta.find("firmware");
  return stated != meta.end() && !parts_of(stated->second).empty() ? stated->second : "";
}

std::string waiver_remark(const RunResult& run, const CaseResult& result) {
  if (const std::optional<Waiver>& expired = result.expired_waiver;
      expired && result.verdict != Verdict::skip)
    return fmt::format("its waiver expired on {}: {}", expired->expires, expired->reason);
  if (!result.waiver) return {};
  if (result.verdict == Verdict::pass)
    return "passes now, so its waiver can be removed: " + result.waiver->reason;
  if (!run.is_waived(result)) return {};
  return fmt::format("waived{}{}: {}", result.waiver->expires.empty() ? "" : " until ",
                     result.waiver->expires, result.waiver->reason);
}

}  // namespace mbconform

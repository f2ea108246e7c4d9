#include "harness/sim/bench/bench_conditions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <variant>

#include "harness/input/input_error.hpp"
#include "harness/input/text.hpp"

namespace mbconform::sim {
namespace {

struct Entry {
  std::string_view name;
  std::string_view default_value;
  std::variant<unsigned BenchConditions::*, Duration BenchConditions::*, bool BenchConditions::*,
               std::vector<std::string> BenchConditions::*>
      member;
  std::string_view summary;
};

constexpr Entry entries[] = {
    {"frame-loss", "200", &BenchConditions::frame_loss,
     "Serial: one frame in this many vanishes, in either direction"},
    {"frame-damage", "200", &BenchConditions::frame_damage,
     "Serial: one frame in this many gets a flipped bit, in either direction"},
    {"second-master", "2s", &BenchConditions::second_master,
     "Serial: another master reads unit 5 at this period, and unit 5 answers"},
    {"gap", "100ms", &BenchConditions::gap,
     "A request that starts sooner than this after the last reply is dropped"},
    {"after-connect", "1s", &BenchConditions::after_connect,
     "TCP: requests are dropped for this long after a connection opens"},
    {"closes-after-reply", "", &BenchConditions::closes_after_reply,
     "TCP: the server closes the connection after each reply"},
    {"busy-after-write", "2s", &BenchConditions::busy_after_write,
     "For this long after each accepted write, every request gets exception 06"},
    {"busy-every", "7", &BenchConditions::busy_every, "One request in this many gets exception 06"},
    {"late-writes", "500ms", &BenchConditions::late_writes,
     "For this long after a write to scratch items or settings, reads show the old values"},
    {"wrong-password", "", &BenchConditions::of_device,
     "The device's passwords are not the factory's; with =NAME, only this one"},
    {"missing-module", "", &BenchConditions::of_device,
     "No optional module is fitted; with =NAME, only this one is missing"},
    {"locked", "", &BenchConditions::of_device,
     "The device starts with its padlock closed or its settings locked"},
    {"local", "", &BenchConditions::of_device, "The device starts under local or manual control"},
    {"tripped", "", &BenchConditions::of_device, "The breaker starts tripped"},
    {"open", "", &BenchConditions::of_device, "The breaker starts open, where it usually starts closed"},
    {"closed", "", &BenchConditions::of_device, "The breaker starts closed, where it usually starts open"},
};

void set(unsigned& count, std::string_view value) {
  count = parse_number(value, 1, 1'000'000);
}

void set(Duration& time, std::string_view value) {
  time = parse_duration(value);
  if (time < 1ms || time > 24h) throw InputError("the time must be from 1ms to 24h");
}

void set(bool& flag, std::string_view value) {
  if (!value.empty()) throw InputError("it takes no value");
  flag = true;
}

void set(std::vector<std::string>& texts, std::string_view text) {
  texts.emplace_back(text);
}

const Entry& entry_named(std::string_view name) {
  std::vector<std::string> names;
  for (const Entry& entry : entries) {
    if (entry.name == name) return entry;
    names.emplace_back(entry.name);
  }
  throw InputError(fmt::format("no condition '{}'; {}", name, suggest(name, names)));
}

}  // namespace

std::vector<ConditionInfo> condition_catalogue() {
  std::vector<ConditionInfo> catalogue;
  for (const Entry& entry : entries)
    catalogue.push_back(
        {std::string{entry.name}, std::string{entry.default_value}, std::string{entry.summary}});
  return catalogue;
}

bool BenchConditions::changes_passwords() const {
  return std::ranges::any_of(of_device,
                             [](const std::string& text) { return text.starts_with("wrong-password"); });
}

BenchConditions BenchConditions::parse(const std::vector<std::string>& texts) {
  BenchConditions conditions;
  std::set<std::string_view> seen;
  for (const std::string_view text : texts) {
    const std::size_t equals = text.find('=');
    const Entry& entry = entry_named(text.substr(0, equals));
    // Several passwords may be wrong, and several modules missing.
    const bool is_of_device =
        std::holds_alternative<std::vector<std::string> BenchConditions::*>(entry.member);
    if (!seen.insert(is_of_device ? text : entry.name).second)
      throw InputError(fmt::format("condition '{}' is given twice", entry.name));
    const std::string_view value = is_of_device                  ? text
                                   : equals == std::string::npos ? entry.default_value
                                                                 : text.substr(equals + 1);
    try {
      std::visit([&](auto member) { set(conditions.*member, value); }, entry.member);
    } catch (const InputError& error) {
      throw InputError(fmt::format("condition '{}': {}", entry.name, error.what()));
    }
  }
  return conditions;
}

}  // namespace mbconform::sim

#include "harness/profile/module.hpp"

#include <algorithm>

#include "harness/input/text.hpp"

namespace mbconform {

const Register* Module::register_at(WireAddress at, Table table) const {
  auto row = std::ranges::upper_bound(registers, std::pair{table, at}, {}, [](const Register& candidate) {
    return std::pair{candidate.span.table, candidate.span.first};
  });
  while (row != registers.begin()) {
    if ((--row)->applies) return row->span.table == table && at.value < row->span.end() ? &*row : nullptr;
  }
  return nullptr;
}

const Command* Module::command(std::string_view command_name) const {
  const auto found = std::ranges::find(commands, command_name, &Command::name);
  return found != commands.end() && found->applies ? &*found : nullptr;
}

const Command* Module::command(std::uint16_t code) const {
  const auto found = std::ranges::find(commands, code, &Command::code);
  return found != commands.end() && found->applies ? &*found : nullptr;
}

bool holds(std::string_view condition, const Tags& tags) {
  const std::vector<std::string> words = split_list(condition);
  return words.empty() || std::ranges::any_of(words, [&](std::string word) {
           std::ranges::replace(word, '+', ' ');
           return std::ranges::all_of(split_list(word),
                                      [&](const std::string& tag) { return tags.contains(tag); });
         });
}

}  // namespace mbconform

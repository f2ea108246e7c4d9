#include "suites/mapped/state.hpp"

#include <fmt/core.h>

#include "harness/api/modbus.hpp"
#include "harness/api/text.hpp"

namespace mbconform::mapped {
namespace {

StateValue read_value(Device& device, Span span) {
  const Values words = device.read(span);
  const Register* row = device.profile().register_at(span.first, span.table);
  const std::string place = describe(span);
  if (row == nullptr || row->span != span) row = nullptr;
  std::vector<std::string> texts;
  if (row != nullptr && is_number(row->type) && size_of(row->type) == span.count) {
    texts.push_back(fmt::format("{}", number_in(*row, words)));
  } else {
    for (const std::uint16_t word : words) texts.push_back(describe(span.table, {word}));
  }
  return {row == nullptr ? place : fmt::format("{} ({})", place, row->name), join(texts, " ")};
}

}  // namespace

StateSource register_source(std::string name, StateKind kind, std::vector<Span> spans) {
  return {std::move(name), kind, [spans = std::move(spans)](Device& device) {
            std::vector<StateValue> values;
            values.reserve(spans.size());
            for (const Span& span : spans) values.push_back(read_value(device, span));
            return values;
          }};
}

std::vector<StateSource> state_sources(const Profile& profile) {
  std::vector<StateSource> sources;
  const auto add = [&](const std::string& name, Span span) {
    sources.push_back({name, StateKind::log, [=](Device& device) {
                         StateValue value = read_value(device, span);
                         value.name = fmt::format("{}, in {}", name, value.name);
                         return std::vector{value};
                       }});
  };
  for (const Behaviours::RegisterLog& log : behaviours_of(profile).logs)
    add("the log " + log.name, log.total     ? *log.total
                               : log.pointer ? Span{Table::holding, *log.pointer, 1}
                                             : log.slot(0));
  for (const Behaviours::Queue& queue : behaviours_of(profile).queues)
    add("the queue " + queue.name, {Table::holding, queue.count, 1});
  return sources;
}

}  // namespace mbconform::mapped

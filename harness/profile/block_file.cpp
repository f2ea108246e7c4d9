#include "harness/profile/block_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "harness/input/text.hpp"

namespace mbconform {
namespace {

Block read_block(const XmlElement& element) {
  element.allow({"table", "from", "to", "access", "scratch", "settings", "staged", "write-group",
                 "read-group", "read-effect", "write-effect", "variants", "unlock"});
  Block block;
  block.span = span_of(element);
  const Table table = block.span.table;

  const std::size_t access = element.choice("access", {"r", "rw", "w"});
  block.readable = access != 2;
  block.writable = access != 0;
  if (block.writable && (table == Table::discrete || table == Table::input)) {
    element.reject_attribute("access", fmt::format("no function can write the {} table", name_of(table)));
  }
  for (const auto& [name, group] :
       {std::pair{"write-group", &block.write_group}, {"read-group", &block.read_group}}) {
    *group = element.number_or(name, 1, 121, 1);
    if (block.span.count % *group != 0)
      element.reject_attribute(
          name,
          fmt::format("the block's {} items cannot be divided into groups of this size", block.span.count));
  }

  block.settings = element.flag("settings");
  if (block.settings && (access != 1 || element.has("read-effect") || element.flag("scratch")))
    element.reject_attribute(
        "settings",
        "a block of settings must have access=\"rw\", must not be scratch and must have no read-effect");
  block.scratch = element.flag("scratch");
  if (block.scratch && (access != 1 || element.has("read-effect") || element.has("write-effect"))) {
    element.reject_attribute("scratch",
                             "a scratch block must have access=\"rw\" and no read-effect or write-effect");
  }
  block.staged = element.flag("staged");
  if (block.staged && (access != 1 || block.scratch || block.settings))
    element.reject_attribute("staged",
                             "a staged block must have access=\"rw\", and must not be scratch or settings");
  block.unlock = element.optional("unlock");
  if (element.has("unlock") && !block.writable)
    element.reject_attribute("unlock", "only a block that can be written needs to be unlocked");
  // Until the profile says otherwise, a writable item may be the one that moves the breaker.
  if (block.writable && !block.scratch) block.write_effect = Effect::write | Effect::operate;
  if (element.has("read-effect")) block.read_effect = element.parsed("read-effect", parse_effects);
  if (element.has("write-effect"))
    block.write_effect = Effect::write | element.parsed("write-effect", parse_effects);
  return block;
}

using PlacedBlocks = std::vector<std::pair<Block, const XmlElement*>>;

/// Takes the addresses of `newer` out of the blocks that it inherits.
void carve(PlacedBlocks& blocks, Span span, const XmlElement& newer) {
  for (std::size_t index = 0; index < blocks.size(); ++index) {
    const auto [old, element] = blocks[index];
    if (element->generation() <= newer.generation() || old.span.table != span.table ||
        old.span.end() <= span.first.value || span.end() <= old.span.first.value)
      continue;
    const unsigned before = span.first.value - std::min<unsigned>(span.first.value, old.span.first.value);
    const unsigned after = old.span.end() - std::min(span.end(), old.span.end());
    const unsigned group = std::lcm(old.read_group, old.write_group);
    if (before % group != 0 || after % group != 0)
      newer.reject(fmt::format(
          "the block splits a group of {} items in a block of the profile that this one extends", group));
    blocks[index].first.span.count = before;
    blocks.emplace_back(old, element).first.span = old.span.part(old.span.count - after, after);
    if (after == 0) blocks.pop_back();
  }
  std::erase_if(blocks, [](const auto& entry) { return entry.first.span.count == 0; });
}

}  // namespace

Span span_of(const XmlElement& element) {
  const auto table = static_cast<Table>(element.choice("table", {"coils", "discrete", "holding", "input"}));
  const unsigned from = element.number("from", 0, 0xFFFF);
  const unsigned to = element.number("to", 0, 0xFFFF);
  if (to < from)
    element.reject(fmt::format("the {} ends (to={}) before it starts (from={})",
                               element.name() == "block" ? "block" : "span", to, from));
  return {table, WireAddress{from}, to - from + 1};
}

bool is_in_variant(const XmlElement& element, const Profile& profile) {
  std::string condition = element.optional("variants");
  const bool applies = holds(condition, profile.tags);
  std::ranges::replace(condition, '+', ' ');
  for (const std::string& name : split_list(condition)) {
    if (std::ranges::count(profile.known_tags, name) > 0) continue;
    element.reject_attribute(
        "variants", fmt::format("unknown variant '{}'; {}", name, suggest(name, profile.known_tags)));
  }
  return applies;
}

void read_blocks(const XmlElement& root, Profile& profile) {
  PlacedBlocks blocks;
  for (const XmlElement* element : root.children("block")) {
    const Block block = read_block(*element);
    if (!is_in_variant(*element, profile)) continue;
    if (!blocks.empty() && blocks.front().second->generation() > element->generation())
      carve(blocks, block.span, *element);
    blocks.emplace_back(block, element);
  }
  std::ranges::stable_sort(blocks, {}, [](const auto& entry) {
    return std::pair{entry.first.span.table, entry.first.span.first};
  });
  const XmlElement* previous = nullptr;
  for (const auto& [block, element] : blocks) {
    if (profile.block_at(block.span.table, block.span.first) != nullptr) {
      element->reject(fmt::format("the block overlaps the one on line {}", previous->line()));
    }
    profile.blocks.push_back(block);
    previous = element;
  }
}

}  // namespace mbconform

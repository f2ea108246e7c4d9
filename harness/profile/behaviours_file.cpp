#include "harness/profile/behaviours_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "harness/input/text.hpp"
#include "harness/profile/behaviours.hpp"
#include "harness/profile/block_file.hpp"

namespace mbconform {
namespace {

constexpr unsigned most_entries = 10000;
constexpr std::size_t most_of_a_kind = 1000;
constexpr Duration longest_wait = 24h;

Values parse_words(const std::string& list, unsigned highest) {
  Values words;
  for (const std::string& item : split_list(list)) words.push_back(low_word(parse_number(item, 0, highest)));
  if (words.empty()) throw InputError("it has no value");
  return words;
}

Values words_in(const XmlElement& element, const std::string& attribute, unsigned highest = 0xFFFF) {
  return element.parsed(attribute, [&](const std::string& list) { return parse_words(list, highest); });
}

std::vector<ExceptionCode> codes_in(const XmlElement& element, const std::string& attribute) {
  std::vector<ExceptionCode> codes;
  if (!element.has(attribute)) return codes;
  for (const std::uint16_t code : words_in(element, attribute, 255)) {
    if (code == 0) element.reject_attribute(attribute, "0 is not an exception code");
    codes.push_back(ExceptionCode{low_byte(code)});
  }
  return codes;
}

Table writable_table_in(const XmlElement& element) {
  return element.has("table") && element.choice("table", {"holding", "coils"}) == 1 ? Table::coils
                                                                                    : Table::holding;
}

Duration time_in(const XmlElement& element, const std::string& attribute) {
  const Duration time = element.parsed(attribute, parse_duration);
  if (time <= Duration::zero() || time > longest_wait)
    element.reject_attribute(attribute, "it must be longer than zero, and at most 24h");
  return time;
}

std::optional<unsigned> sequence_in(const XmlElement& element, unsigned record_size) {
  if (!element.has("sequence")) return std::nullopt;
  return element.number("sequence", 0, record_size - 1);
}

/// Reads the elements that name places, and checks each place against the profile's blocks.
class BehaviourReader {
 public:
  explicit BehaviourReader(const Profile& profile) : profile_(profile) {}

  Behaviours::SettingGroups setting_groups(const XmlElement& element) const {
    element.allow(
        {"name", "table", "from", "size", "groups", "stride", "selector", "first-number", "variants"});
    const unsigned size = element.number("size", 1, 0x8000);
    Behaviours::SettingGroups groups{
        .name = element.identifier("name"),
        .first = {writable_table_in(element), WireAddress{element.number("from", 0, 0xFFFF)}, size},
        .count = element.number("groups", 2, 256),
        .stride = element.number_or("stride", size, 0xFFFF, size),
        .first_number = element.number_or("first-number", 0, 0xFF00, 0)};
    if (groups.first.end() + (groups.count - 1) * groups.stride > address_space)
      element.reject("the last group ends after address 65535");
    for (unsigned index = 0; index < groups.count; ++index)
      require_settings(element, "from", groups.group(index));
    if (element.has("selector")) {
      groups.selector = readable(element, "selector").first;
      require_settings(element, "selector", {Table::holding, *groups.selector, 1});
    }
    return groups;
  }

  Behaviours::RegisterLog log(const XmlElement& element) const {
    element.allow({"name", "order", "from", "records", "record-size", "total", "total-size", "pointer",
                   "sequence", "variants"},
                  {"raise"});
    Behaviours::RegisterLog log{
        .name = element.identifier("name"),
        .order =
            static_cast<Behaviours::SlotOrder>(element.choice("order", {"ring", "newest-first", "either"})),
        .records = element.number("records", 2, most_entries),
        .record_size = element.number("record-size", 1, profile_.limits.read_registers)};
    log.first = readable(element, "from", log.records * log.record_size).first;
    if (element.has("total"))
      log.total = readable(element, "total", element.number_or("total-size", 1, 2, 1));
    if (element.has("pointer")) log.pointer = readable(element, "pointer").first;
    if (log.pointer && log.order != Behaviours::SlotOrder::ring)
      element.reject_attribute("pointer", "only a log with order=\"ring\" can have a pointer");
    if (!log.total && !log.pointer && log.order != Behaviours::SlotOrder::newest_first)
      element.reject("the log needs 'total' or 'pointer', so that its newest entry can be found");
    log.sequence = sequence_in(element, log.record_size);
    log.raise = optional_trigger(element, "raise");
    return log;
  }

  Behaviours::Queue queue(const XmlElement& element) const {
    element.allow({"name", "count", "capacity", "from", "record-size", "sequence", "overflow", "variants"},
                  {"advance", "raise"});
    Behaviours::Queue queue{
        .name = element.identifier("name"),
        .count = readable(element, "count").first,
        .capacity = element.number("capacity", 1, most_entries),
        .head = readable(element, "from", element.number("record-size", 1, profile_.limits.read_registers)),
        .advance = trigger(element, "advance"),
        .raise = optional_trigger(element, "raise")};
    queue.sequence = sequence_in(element, queue.head.count);
    if (element.has("overflow")) {
      queue.overflow = static_cast<Behaviours::Overflow>(
          element.choice("overflow", {"either", "drops-oldest", "drops-newest"}));
    }
    return queue;
  }

  Behaviours::StatusCommand command(const XmlElement& element) const {
    element.allow({"name", "status", "busy", "done", "within", "variants"}, {"start"});
    Behaviours::StatusCommand command{.name = element.identifier("name"),
                                      .start = trigger(element, "start"),
                                      .status = readable(element, "status").first,
                                      .busy = words_in(element, "busy"),
                                      .done = words_in(element, "done"),
                                      .within = time_in(element, "within")};
    if (std::ranges::find_first_of(command.busy, command.done) != command.busy.end())
      element.reject("the same value is listed in both 'busy' and 'done'");
    return command;
  }

  Behaviours::TimedSession session(const XmlElement& element) const {
    element.allow({"name", "timeout", "tolerance", "state", "closed", "variants"},
                  {"open", "renew", "close"});
    Behaviours::TimedSession session{.name = element.identifier("name"),
                                     .timeout = time_in(element, "timeout"),
                                     .state = readable(element, "state").first,
                                     .closed = low_word(element.number_or("closed", 0, 0xFFFF, 0)),
                                     .open = trigger(element, "open"),
                                     .renew = optional_trigger(element, "renew"),
                                     .close = optional_trigger(element, "close")};
    session.tolerance = element.has("tolerance") ? time_in(element, "tolerance") : session.timeout / 10;
    if (session.tolerance > session.timeout / 5)
      element.reject_attribute("tolerance", "it must be at most one fifth of the timeout");
    if (session.close) {
      const auto is_harmless = [](const Block& block) {
        return !includes(block.write_effect, Effect::operate);
      };
      require(*element.child("close"), "write", session.close->written.value(), is_harmless,
              "a block with write-effect=\"write\", which clean-up needs to close a session");
    }
    return session;
  }

  Behaviours::Unlock unlock(const XmlElement& element) const {
    element.allow({"name", "wait", "lasts", "variants"}, {"step", "close"});
    Behaviours::Unlock unlock{.name = element.identifier("name"),
                              .close = optional_trigger(element, "close")};
    for (const XmlElement* step : element.children("step")) unlock.steps.push_back(read_trigger(*step));
    if (unlock.steps.empty()) element.reject("<unlock> needs at least one <step>");
    if (element.has("wait")) unlock.wait = time_in(element, "wait");
    if (element.has("lasts")) unlock.lasts = time_in(element, "lasts");
    check_unlock(element, unlock);
    return unlock;
  }

  /// The clean-up unlocks too, and needs no permission for that.
  void check_unlock(const XmlElement& element, const Behaviours::Unlock& unlock) const {
    std::vector<Trigger> writes = unlock.steps;
    if (unlock.close) writes.push_back(*unlock.close);
    for (const Trigger& write : writes) {
      require(
          element, "name", write.written.value(),
          [](const Block& block) {
            return block.write_effect == Effect::write && !block.scratch && !block.settings &&
                   block.unlock.empty();
          },
          "a block that has write-effect=\"write\" and is not scratch, settings or locked, which unlocking "
          "needs");
    }
  }

 private:
  void require(const XmlElement& element, const std::string& attribute, Span span,
               bool (*accepts)(const Block&), std::string_view wanted) const {
    if (span.end() > address_space) element.reject_attribute(attribute, "it ends after address 65535");
    for (unsigned address = span.first.value; address < span.end();) {
      const Block* block = profile_.block_at(span.table, WireAddress{address});
      if (block == nullptr || !accepts(*block)) {
        element.reject_attribute(
            attribute, fmt::format("{} address {} is not in {}", name_of(span.table), address, wanted));
      }
      address = block->span.end();
    }
  }

  void require_settings(const XmlElement& element, const std::string& attribute, Span span) const {
    require(
        element, attribute, span, [](const Block& block) { return block.settings || block.scratch; },
        "a block with settings=\"true\"");
  }

  Span readable(const XmlElement& element, const std::string& attribute, unsigned count = 1) const {
    const Span span{Table::holding, WireAddress{element.number(attribute, 0, 0xFFFF)}, count};
    if (!profile_.supports(Function::read_holding_registers))
      element.reject_attribute(attribute, "function 3 is needed to read it, but is not listed as supported");
    require(
        element, attribute, span,
        [](const Block& block) { return block.readable && block.read_effect == Effect::read; },
        "a block that can be read without side effects");
    return span;
  }

  bool can_write(Span span) const {
    const bool coils = span.table == Table::coils;
    return (profile_.supports(coils ? Function::write_coils : Function::write_registers) &&
            span.count <= (coils ? profile_.limits.write_bits : profile_.limits.write_registers)) ||
           (span.count == 1 && profile_.supports(coils ? Function::write_coil : Function::write_register));
  }

  Trigger trigger(const XmlElement& parent, const std::string& name) const {
    std::optional<Trigger> found = optional_trigger(parent, name);
    if (!found) parent.reject(fmt::format("<{}> needs the element <{}>", parent.name(), name));
    return std::move(*found);
  }

  std::optional<Trigger> optional_trigger(const XmlElement& parent, const std::string& name) const {
    const XmlElement* element = parent.child(name);
    if (element == nullptr) return std::nullopt;
    return read_trigger(*element);
  }

  Trigger password_trigger(const XmlElement& element) const {
    element.allow({"write", "password", "type", "count"});
    Trigger trigger{.password = element.identifier("password"),
                    .is_text = element.has("type") && element.choice("type", {"number", "text"}) == 1};
    trigger.written = {Table::holding, WireAddress{element.number("write", 0, 0xFFFF)},
                       element.number_or("count", 1, trigger.is_text ? 32 : 2, 1)};
    const auto factory = profile_.factory_passwords.find(trigger.password);
    if (factory != profile_.factory_passwords.end())
      trigger.values =
          element.parsed("password", [&](const std::string&) { return trigger.values_for(factory->second); });
    return trigger;
  }

  static Trigger plain_trigger(const XmlElement& element) {
    std::vector<std::string> attributes{"write", "table", "value"};
    if (element.name() == "raise") attributes.insert(attributes.end(), {"other-value", "action"});
    if (can_have_password(element)) attributes.insert(attributes.end(), {"password", "type", "count"});
    element.allow(attributes);
    if (element.has("type") || element.has("count"))
      element.reject("'type' and 'count' go only with 'password'");
    const Table table = writable_table_in(element);
    Trigger trigger{.values = words_in(element, "value", holds_bits(table) ? 1 : 0xFFFF)};
    trigger.written = {table, WireAddress{element.number("write", 0, 0xFFFF)},
                       static_cast<unsigned>(trigger.values.size())};
    return trigger;
  }

  static bool can_have_password(const XmlElement& element) {
    return element.name() == "open" || element.name() == "renew" || element.name() == "step";
  }

  Trigger read_trigger(const XmlElement& element) const {
    if (element.name() == "raise" && element.has("action")) {
      element.allow({"action"});
      return {.action = element.identifier("action")};
    }
    Trigger trigger = can_have_password(element) && element.has("password") ? password_trigger(element)
                                                                            : plain_trigger(element);
    const Span span = trigger.written.value();
    require(
        element, "write", span, [](const Block& block) { return block.writable; }, "a writable block");
    if (!trigger.password.empty()) {
      require(
          element, "write", span, [](const Block& block) { return !block.scratch && !block.settings; },
          "a block that is neither scratch nor settings, which keeps the password out of the journal");
    }
    if (!can_write(span)) element.reject("no supported function can write this in one request");
    if (element.has("other-value")) {
      require_settings(element, "write", span);
      trigger.other_values = words_in(element, "other-value", holds_bits(span.table) ? 1 : 0xFFFF);
      if (trigger.other_values->size() != span.count || trigger.other_values == trigger.values)
        element.reject_attribute("other-value",
                                 "it must have as many words as 'value', and must differ from it");
    }
    return trigger;
  }

  const Profile& profile_;
};

/// Checks the name in each block, and makes an unlock of each session that a block names.
void resolve_unlocks(const XmlElement& root, const Profile& profile, Behaviours& behaviours) {
  std::vector<std::string> known;
  known.reserve(behaviours.unlocks.size() + behaviours.sessions.size());
  for (const Behaviours::Unlock& unlock : behaviours.unlocks) known.push_back(unlock.name);
  for (const Behaviours::TimedSession& session : behaviours.sessions) known.push_back(session.name);
  for (const XmlElement* block : root.children("block")) {
    if (!block->has("unlock") || !is_in_variant(*block, profile)) continue;
    const std::string& name = block->identifier("unlock");
    if (std::ranges::count(behaviours.unlocks, name, &Behaviours::Unlock::name) > 0) continue;
    const auto session = std::ranges::find(behaviours.sessions, name, &Behaviours::TimedSession::name);
    if (session == behaviours.sessions.end())
      block->reject_attribute("unlock", fmt::format("the profile has no <unlock> or <session> named '{}'{}",
                                                    name, known.empty() ? "" : "; " + suggest(name, known)));
    behaviours.unlocks.push_back(
        {name, {session->open}, {}, session->timeout - session->tolerance, session->close});
    for (const XmlElement* element : root.children("session")) {
      if (element->required("name") == name)
        BehaviourReader{profile}.check_unlock(*element, behaviours.unlocks.back());
    }
  }
}

void read_promises(const XmlElement& root, const Profile& profile, Behaviours& behaviours) {
  if (const XmlElement* refusals = root.child("refusals")) {
    refusals->allow({"out-of-range", "partial-read", "partial-write"});
    behaviours.out_of_range_codes = codes_in(*refusals, "out-of-range");
    behaviours.partial_read_codes = codes_in(*refusals, "partial-read");
    behaviours.partial_write_codes = codes_in(*refusals, "partial-write");
  }
  for (const XmlElement* element : root.children("unspecified")) {
    element->allow({"table", "from", "to", "variants"});
    const Span span = span_of(*element);
    if (is_in_variant(*element, profile)) behaviours.unspecified.push_back(span);
  }
  if (const XmlElement* broadcasts = root.child("broadcasts")) {
    broadcasts->allow({}, {"items"});
    behaviours.broadcast_items.emplace();
    for (const XmlElement* element : broadcasts->children("items")) {
      element->allow({"table", "from", "to"});
      behaviours.broadcast_items->push_back(span_of(*element));
    }
  }
  if (const XmlElement* timing = root.child("timing"); timing != nullptr && timing->has("response-baud"))
    behaviours.response_baud = timing->parsed("response-baud", parse_baud);
}

}  // namespace

void read_behaviours(const XmlElement& root, Profile& profile) {
  Behaviours behaviours;
  const BehaviourReader reader{profile};
  // Names become parts of case ids, and logs and queues share a topic.
  std::set<std::string> names;
  const auto read_each = [&](const std::string& kind, auto read, auto& list) {
    for (const XmlElement* element : root.children(kind)) {
      if (!is_in_variant(*element, profile)) continue;
      if (list.size() == most_of_a_kind)
        element->reject(fmt::format("a profile can have at most {} <{}> elements", most_of_a_kind, kind));
      list.push_back((reader.*read)(*element));
      if (!names.insert(list.back().name).second)
        element->reject_attribute("name", fmt::format("'{}' is given twice", list.back().name));
    }
  };
  read_each("setting-groups", &BehaviourReader::setting_groups, behaviours.setting_groups);
  read_each("log", &BehaviourReader::log, behaviours.logs);
  read_each("queue", &BehaviourReader::queue, behaviours.queues);
  read_each("command", &BehaviourReader::command, behaviours.commands);
  read_each("session", &BehaviourReader::session, behaviours.sessions);
  read_each("unlock", &BehaviourReader::unlock, behaviours.unlocks);
  resolve_unlocks(root, profile, behaviours);
  read_promises(root, profile, behaviours);
  if (!names.empty() || root.child("refusals") != nullptr || !behaviours.unspecified.empty() ||
      behaviours.broadcast_items || behaviours.response_baud)
    profile.behaviours = std::make_shared<const Behaviours>(std::move(behaviours));
}

}  // namespace mbconform

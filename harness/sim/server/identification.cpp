#include "harness/sim/server/identification.hpp"

#include <algorithm>

namespace mbconform::sim {
namespace {

constexpr std::uint8_t individual_read_code = 4;

void append_text(Bytes& bytes, std::string_view text) {
  for (const char letter : text) bytes.push_back(static_cast<std::uint8_t>(letter));
}

/// Changes the text without lengthening it, so that the replies break where they did.
void misspell(std::string& text) {
  text.replace(0, 1, text.starts_with('X') ? "Y" : "X");
}

}  // namespace

Answer report_server_id(const Request& request, const Profile& profile) {
  Bytes data;
  for (unsigned index = 0; index < profile.server_id_length.value_or(1); ++index) {
    data.push_back(low_byte(0x2A + index % 0x40));
  }
  data.push_back(request.fault.is("run-indicator-invalid") ? 0x01 : 0xFF);
  append_text(data, "mbconform");
  return counted_reply(request.function(), slice(data, 0, max_pdu_size - 2));
}

DeviceIdentification::DeviceIdentification(const Identification& stated, ActiveFault fault)
    : identity_(stated), fault_(fault) {
  if (fault.is("id-mandatory-object-missing")) identity_.objects.erase(2);
  if (fault.is("id-object-not-ascii")) identity_.objects[0].replace(0, 1, "\xE9");
  if (fault.is("id-object-differs")) misspell(identity_.objects[stated.objects.begin()->first]);
}

Answer DeviceIdentification::read(const Request& request) {
  const std::uint8_t read_code = request.pdu[2];
  const std::uint8_t id = request.pdu[3];
  if (read_code == individual_read_code && identity_.has_individual_access()) return read_one(id);
  if (read_code >= 1 && read_code < individual_read_code) return read_stream(read_code, id);
  if (fault_.is("id-read-code-unchecked")) return encode(read_code, fill_page(0, Category::basic));
  return ExceptionCode::illegal_value;
}

Answer DeviceIdentification::read_stream(std::uint8_t read_code, std::uint8_t start) {
  const Category asked{read_code};
  if (asked > identity_.category() && fault_.is("id-higher-level-refused"))
    return ExceptionCode::illegal_value;
  Category category = std::min(asked, identity_.category());
  if (asked == Category::basic && fault_.is("id-basic-stream-too-long")) category = identity_.category();
  if (asked == Category::regular && fault_.is("id-regular-stream-too-short")) category = Category::basic;

  const bool is_known = identity_.objects.contains(start) && category_of(start) <= category;
  if (!is_known && fault_.is("id-unknown-start-refused")) return ExceptionCode::illegal_address;
  Page page = fill_page(is_known && !fault_.is("id-start-ignored") ? start : 0, category);
  if (!page.next && fault_.is("id-stream-never-ends")) page.next = 0;
  return encode(read_code, page);
}

Answer DeviceIdentification::read_one(std::uint8_t id) {
  if (fault_.is("id-unknown-object-created")) identity_.objects.try_emplace(id);
  const auto found = identity_.objects.find(id);
  if (found == identity_.objects.end()) return ExceptionCode::illegal_address;

  Page page{{{id, found->second}}};
  if (fault_.is("id-individual-differs")) misspell(page.objects.front().value);
  if (fault_.is("id-individual-returns-several")) page.objects = fill_page(id, category_of(id)).objects;
  return encode(individual_read_code, page);
}

DeviceIdentification::Page DeviceIdentification::fill_page(std::uint8_t start, Category category) {
  const std::optional<Object> remainder = std::exchange(remainder_, std::nullopt);
  Page page;
  std::size_t room = Identity::room_for_objects;
  bool is_full = false;
  for (const auto& [id, whole] : identity_.objects) {
    if (id < start || category_of(id) > category) continue;
    const std::string& value = remainder && id == start && id == remainder->id ? remainder->value : whole;
    if (!is_full && Identity::object_header + value.size() <= room) {
      page.objects.push_back({id, value});
      room -= Identity::object_header + value.size();
      continue;
    }
    if (!std::exchange(is_full, true) && fault_.is("id-object-skipped")) continue;
    if (fault_.is("id-object-split") && room > Identity::object_header) {
      page.objects.push_back({id, value.substr(0, room - Identity::object_header)});
      remainder_ = {id, value.substr(room - Identity::object_header)};
    }
    page.next = id;
    break;
  }
  return page;
}

Bytes DeviceIdentification::encode(std::uint8_t read_code, const Page& page) const {
  std::uint8_t more_follows = page.next ? 0xFF : 0x00;
  std::uint8_t next = page.next.value_or(0);
  std::uint8_t count = low_byte(page.objects.size());
  if (fault_.is("id-read-code-not-echoed")) read_code = 1;
  if (fault_.is("id-more-follows-invalid")) more_follows &= 0x01U;
  if (fault_.is("id-next-object-not-zero") && !page.next) next = low_byte(page.objects.back().id + 1U);
  if (fault_.is("id-object-count-wrong")) ++count;

  Bytes reply{raw(Function::encapsulated),
              mei_device_identification,
              read_code,
              reported_level(),
              more_follows,
              next,
              count};
  for (const Object& object : page.objects) {
    reply.push_back(object.id);
    reply.push_back(low_byte(object.value.size()));
    append_text(reply, object.value);
  }
  return reply;
}

std::uint8_t DeviceIdentification::reported_level() const {
  if (fault_.is("id-level-invalid")) return 0;
  if (!fault_.is("id-level-differs")) return identity_.level;
  return low_byte(identity_.category() == Category::basic ? identity_.level + 1U : identity_.level - 1U);
}

}  // namespace mbconform::sim

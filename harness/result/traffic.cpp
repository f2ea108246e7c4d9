#include "harness/result/traffic.hpp"

#include <algorithm>
#include <cstring>

namespace mbconform {
namespace {

/// What stands before an event's bytes and masked places. Only this process reads it, so it is no format.
struct EventHead {
  std::int64_t time_ns = 0;
  std::uint32_t connection = 0;
  std::uint32_t byte_count = 0;
  std::uint32_t masked_count = 0;
  TrafficKind kind{};
  Framing framing{};
  std::uint16_t padding = 0;
};

template <class Item>
void pack(std::string& packed, const Item* items, std::size_t count) {
  packed.append(reinterpret_cast<const char*>(items), count * sizeof(Item));
}

template <class Item>
void unpack(std::string_view& packed, Item* items, std::size_t count) {
  if (count == 0) return;
  std::memcpy(items, packed.data(), count * sizeof(Item));
  packed.remove_prefix(count * sizeof(Item));
}

}  // namespace

std::string_view name_of(TrafficKind kind) {
  constexpr std::string_view names[] = {"sent", "received", "opened", "closed", "closed-by-peer"};
  return names[static_cast<std::size_t>(kind)];
}

TrafficFile::TrafficFile(const std::filesystem::path& folder) {
  if (const std::error_code error = file_.create_nameless(folder))
    throw std::system_error(error, "cannot write in " + folder.string());
}

std::optional<std::size_t> TrafficFile::append(std::string_view bytes) {
  const std::lock_guard lock{mutex_};
  if (size_ && file_.append(bytes)) size_.reset();
  if (!size_) return std::nullopt;
  *size_ += bytes.size();
  return *size_ - bytes.size();
}

std::string TrafficFile::read(std::size_t offset, std::size_t size) const {
  std::string bytes(size, '\0');
  if (const std::error_code error = file_.read_at(offset, bytes))
    throw std::system_error(error, "cannot read the run's traffic back from the disk");
  return bytes;
}

std::vector<TrafficEvent> TrafficLog::events() const {
  std::vector<TrafficEvent> events;
  for (const Stored& part : stored_) {
    const std::string packed = part.file->read(part.offset, part.size);
    for (std::string_view rest = packed; !rest.empty();) {
      EventHead head;
      unpack(rest, &head, 1);
      events.push_back({std::chrono::nanoseconds{head.time_ns}, head.kind, head.framing, head.connection,
                        Bytes(head.byte_count), std::vector<unsigned>(head.masked_count)});
      unpack(rest, events.back().bytes.data(), head.byte_count);
      unpack(rest, events.back().masked.data(), head.masked_count);
    }
  }
  events.insert(events.end(), events_.begin(), events_.end());
  return events;
}

std::vector<TrafficEvent>& TrafficLog::edit() {
  if (!stored_.empty()) events_ = events();
  stored_.clear();
  return events_;
}

std::chrono::nanoseconds TrafficLog::start() const {
  std::chrono::nanoseconds earliest =
      stored_.empty() ? std::chrono::nanoseconds::max() : stored_.back().start;
  for (const TrafficEvent& event : events_) earliest = std::min(earliest, event.time);
  return earliest;
}

void TrafficLog::move_to(const std::shared_ptr<TrafficFile>& file) {
  if (!file || events_.empty()) return;
  std::string packed;
  for (const TrafficEvent& event : events_) {
    const EventHead head{event.time.count(),
                         event.connection,
                         static_cast<std::uint32_t>(event.bytes.size()),
                         static_cast<std::uint32_t>(event.masked.size()),
                         event.kind,
                         event.framing};
    pack(packed, &head, 1);
    pack(packed, event.bytes.data(), event.bytes.size());
    pack(packed, event.masked.data(), event.masked.size());
  }
  const std::optional<std::size_t> offset = file->append(packed);
  if (!offset) return;
  stored_.push_back({file, *offset, packed.size(), start()});
  stored_framing_ = framing();
  events_ = std::vector<TrafficEvent>{};
}

}  // namespace mbconform

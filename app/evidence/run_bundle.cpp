#include "app/evidence/run_bundle.hpp"

#include "harness/schedule/attach_recording.hpp"

namespace mbconform::app {

std::optional<SigningKey> signing_key(const BundleRequest& request) {
  if (request.key.empty()) return std::nullopt;
  return parse_option("--sign", request.key, SigningKey::read_private);
}

RunBundle::RunBundle(InputCopies inputs, std::vector<BusPlan>& buses, const RunSettings& settings,
                     const Selection& selection, StopSource stop)
    : inputs_(std::move(inputs)), stop_(std::move(stop)), is_soak_(settings.duration) {
  inputs_.contents[plan_file] = write_plan(buses, settings, selection, inputs_);
  if (is_soak_) return;
  for (BusPlan& bus : buses)
    attach_recording(bus, recordings_.emplace_back(std::make_shared<RecordingWriter>(stop_.token())));
}

void RunBundle::claim_folder(const BundleRequest& request, std::size_t attempts, bool names_devices) {
  // A low guess: it is there to find a disk that is full, and not to refuse one that might do.
  std::size_t room = (256U << 10U) + attempts * (2U << 10U);
  key_ = signing_key(request);
  std::vector<std::string> names;
  for (const auto& [name, content] : inputs_.contents) {
    names.push_back(name);
    room += content.size();
  }
  for (std::size_t index = 0; index < recordings_.size(); ++index) names.push_back(recording_file(index));
  writer_.emplace(request.out, names, request.force).reserve(room);
  if (!is_soak_) traffic_file_ = std::make_shared<TrafficFile>(writer_->draft_folder());
  for (std::size_t index = 0; index < recordings_.size(); ++index)
    recordings_[index]->write_to(stream(recording_file(index)));
  if (is_soak_) soak_trace_.emplace(stream(trace_file), names_devices);
}

Sink RunBundle::stream(const std::string& name) {
  return [file = &writer_.value().open(name), stop = stop_](std::string_view part) {
    if (!file->append(part)) stop.request(StopRequest::orderly);
  };
}

void RunBundle::add_to_soak_trace(const DeviceResult& device, const std::string& case_id,
                                  std::span<const TrafficEvent> traffic) {
  soak_trace_.value().add(device, case_id, traffic);
}

void RunBundle::write(const RunResult& run) {
  BundleWriter& writer = writer_.value();
  if (soak_trace_) soak_trace_->finish();
  for (const auto& [name, content] : inputs_.contents) writer.add(name, content);
  for (const std::shared_ptr<RecordingWriter>& recording : recordings_) recording->finish();
  writer.add_reports(run);
  writer.finish(key_);
}

}  // namespace mbconform::app

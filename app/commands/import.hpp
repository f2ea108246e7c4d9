#pragma once

#include "app/command.hpp"
#include "harness/import/register_list.hpp"

// `mbconform import`: makes a profile and its register map from a register list.

namespace mbconform::app {

struct ImportRequest {
  std::string file;
  /// The profile to write.
  std::string out;
  std::string encoding;
  importer::Choices choices;
  bool force = false;
  /// Fail unless every row is understood in full.
  bool strict = false;
};

class ImportObserver : public CommandObserver {
 public:
  virtual void on_list_read(const importer::RegisterList& /*list*/) {}
  virtual void on_written(const std::filesystem::path& /*profile*/, const std::filesystem::path& /*map*/) {}
};

ExitStatus import_list(const ImportRequest& request, ImportObserver& observer, const StopToken& stop);

}  // namespace mbconform::app

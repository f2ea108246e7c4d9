#include "app/commands/import.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "app/new_file.hpp"
#include "harness/import/profile_text.hpp"
#include "harness/input/files.hpp"

namespace mbconform::app {

ExitStatus import_list(const ImportRequest& request, ImportObserver& observer, const StopToken& stop) {
  const std::filesystem::path profile = request.out;
  const std::filesystem::path map = profile.parent_path() / (profile.stem().string() + "-registers.csv");
  for (const std::filesystem::path& output : {profile, map}) {
    if (std::error_code missing; std::filesystem::equivalent(output, request.file, missing))
      throw InputError(
          fmt::format("--out: {} is the list itself, which is never overwritten", output.string()));
  }
  const importer::RegisterList list = importer::read_register_list(
      importer::read_sheets(read_file(request.file, importer::largest_list_mebibytes), request.file,
                            request.encoding),
      request.file, request.choices);
  observer.on_list_read(list);
  if (list.rows.empty()) throw InputError(request.file + ": no row was imported");
  stop.throw_if_requested();

  const NewFile files[] = {{map, importer::map_text(list)},
                           {profile, importer::profile_text(list, profile, map, request.file)}};
  for (const NewFile& file : files) file.check_place(request.force);
  for (const NewFile& file : files) file.write();
  observer.on_written(profile, map);
  const auto loses_nothing = [](const importer::Remark& remark) {
    return remark.kind == importer::Remark::Kind::passed_over;
  };
  return request.strict && !std::ranges::all_of(list.findings.remarks, loses_nothing) ? ExitStatus::failed
                                                                                      : ExitStatus::passed;
}

}  // namespace mbconform::app

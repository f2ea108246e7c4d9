#pragma once

#include "app/command.hpp"
#include "reports/comparison.hpp"

// `mbconform diff`: compares runs, such as those of two firmware versions.

namespace mbconform::app {

enum class DiffFormat : std::uint8_t { terminal, markdown, html };

struct DiffRequest {
  /// The oldest first.
  std::vector<std::string> folders;
  DiffFormat format = DiffFormat::terminal;
  bool has_colour = false;
  /// The file to write; empty for none.
  std::string out;
};

class DiffObserver : public CommandObserver {
 public:
  /// After the file is written. `text` is in the requested format.
  virtual void on_compared(const Comparison& /*comparison*/, const std::string& /*text*/) {}
};

ExitStatus diff(const DiffRequest& request, DiffObserver& observer, const StopToken& stop);

}  // namespace mbconform::app

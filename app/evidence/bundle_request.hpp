#pragma once

#include <map>
#include <string>

// Where a bundle goes, for `run` and `merge`.

namespace mbconform::app {

struct BundleRequest {
  /// Empty for no bundle.
  std::string out;
  /// The file of the key that signs it; empty for none.
  std::string key;
  std::map<std::string, std::string> meta;
  bool force = false;
};

}  // namespace mbconform::app

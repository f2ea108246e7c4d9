// The entry points for libFuzzer. FUZZ_TARGET names the target, and its seeds are written to the folder
// FUZZ_CORPUS.

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "targets.hpp"

namespace {

using namespace mbconform;

bool (*parse)(ByteView) = nullptr;

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  const char* name = std::getenv("FUZZ_TARGET");
  const char* corpus = std::getenv("FUZZ_CORPUS");
  for (const fuzz::Target& target : fuzz::targets()) {
    if (name == nullptr || corpus == nullptr) std::puts(target.name.c_str());
    if (name == nullptr || corpus == nullptr || target.name != name) continue;
    parse = target.parse;
    unsigned number = 0;
    for (const Bytes& seed : target.seeds()) {
      std::ofstream file{std::filesystem::path{corpus} / ("seed-" + std::to_string(++number)),
                         std::ios::binary};
      std::ranges::copy(seed, std::ostreambuf_iterator<char>{file});
    }
  }
  if (parse == nullptr) std::exit(name == nullptr ? 0 : 2);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  parse({data, size});
  return 0;
}

// libFuzzer's entry points. The first argument is the corpus, a folder that is named for its
// target.

#include <filesystem>
#include <fstream>

#include "tests/fuzz/target.h"

namespace {

std::unique_ptr<rubato::internal::FuzzTarget> target;

}  // namespace

extern "C" int LLVMFuzzerInitialize(const int* /*argc*/, char*** argv) {
  const std::filesystem::path corpus = (*argv)[1];
  target = rubato::internal::FuzzTargets::Make(corpus.filename().string());
  int count = 0;
  for (const std::string& seed : target->Seeds()) {
    std::ofstream(corpus / rubato::Text("seed-", ++count), std::ios::binary) << seed;
  }
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size) {
  target->Try({data, size});
  return 0;
}

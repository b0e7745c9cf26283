#include "rubato/main.h"

#include <malloc.h>

#include <algorithm>
#include <cstdio>
#include <exception>
#include <string>
#include <vector>

#include "runtime/drivers/status.h"
#include "runtime/model/internal/any_model.h"
#include "runtime/system/fault_guard.h"
#include "tools/command/command.h"
#include "tools/command/terminal.h"

namespace rubato {
namespace internal {
namespace {

absl::Status Dispatch(std::vector<std::string> words) {
  if (words.empty()) throw InputError("name a command", Suggest("", CommandRegistry::Names()));
  if (words.front() == "--version") {
    PrintOut(Text("rubato ", Version(), "\n"));
    return absl::OkStatus();
  }
  const auto help = std::ranges::find_if(
      words, [](const std::string& word) { return word == "--help" || word == "-h"; });
  if (help != words.end() && words.front() != "complete") {
    // It asks about the model, if one was named before it, and else about the command.
    words.erase(help, words.end());
    if (words.size() > 1) words = {words[ModelRegistry::All().contains(words[1]) ? 1 : 0]};
    words.insert(words.begin(), "help");
  }
  return CommandRegistry::Make(words.front())->Run(Arguments(words).subspan(1));
}

}  // namespace
}  // namespace internal

int Main(int argc, char** argv) {
  internal::HandleSignals();
  internal::FaultGuard::by_default = true;
  internal::FillClosedStreams();
  // Saved states come and go in bulk, and the heap should not grow and shrink with them.
  mallopt(M_TOP_PAD, 16 << 20);
  absl::Status status;
  try {
    status = internal::Dispatch({argv + std::min(argc, 1), argv + argc});
  } catch (...) {
    status = internal::StatusOfException();
  }
  if (!status.ok()) internal::Tell(Text(status.message()));
  return internal::ExitStatus(status);
}

}  // namespace rubato

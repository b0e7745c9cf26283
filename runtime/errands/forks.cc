#include "runtime/errands/forks.h"

#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>

#include "runtime/records/output_file.h"

namespace rubato::internal {
namespace {

constexpr std::string_view kDone = "done";

struct Unwatched final : Observer {
  void Output(std::string_view /*text*/) override {}
};

std::string ReadAll(int descriptor) {
  std::string bytes(OrThrow(lseek(descriptor, 0, SEEK_END), "cannot read a run's results"), '\0');
  for (size_t at = 0; at < bytes.size();) {
    at += OrThrow(pread(descriptor, &bytes[at], bytes.size() - at, static_cast<off_t>(at)),
                  "cannot read a run's results");
  }
  return bytes;
}

}  // namespace

Forks::Fork::Fork(const Brief& brief, const Errand& errand, bool away)
    : receipt(OrThrow(memfd_create("receipt", MFD_CLOEXEC), "cannot start a run")),
      child([&, parent = getpid()](const Lifeline& lifeline) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        if (getppid() != parent) return;
        Unwatched observer;
        WriteAll(receipt.get(), Perform(brief, errand, away, observer).Serialize(),
                 "a run's results");
        std::fflush(stdout);  // Old code may print.
        lifeline.Send(kDone);
      }) {}

void Forks::Start(uint64_t id, const Brief& brief, const Errand& errand, bool away) {
  std::fflush(stdout);  // Else the fork would write it again.
  running_.try_emplace(id, brief, errand, away);
}

std::vector<Forks::Ended> Forks::TakeEnded(std::chrono::milliseconds patience) {
  std::vector<pollfd> lines;
  for (const auto& [id, fork] : running_)
    lines.push_back({fork.child.lifeline().descriptor(), POLLIN, 0});
  poll(lines.data(), lines.size(), static_cast<int>(patience.count()));
  std::vector<Ended> ended;
  auto line = lines.begin();
  for (auto& [id, fork] : running_) {
    if ((line++)->revents == 0) continue;
    if (fork.child.lifeline().Receive() == kDone) {
      ended.push_back({id, ReadAll(fork.receipt.get()), false});
      continue;
    }
    const std::string end = fork.child.End();
    const bool was_killed = end.find(Text("signal ", SIGKILL, " ")) != std::string::npos ||
                            end.find(Text("signal ", SIGTERM, " ")) != std::string::npos;
    ended.push_back(
        {id, Receipt{absl::InternalError("the process of a run " + end)}.Serialize(), was_killed});
  }
  for (const Ended& one : ended) running_.erase(one.id);
  return ended;
}

}  // namespace rubato::internal

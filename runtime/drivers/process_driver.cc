// Runs a mesh of processes on this machine. The first forks the others once the model is built, so
// they inherit the plan and the run's key. They trade addresses over their lifelines, and from then
// on events go peer to peer.

#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <deque>
#include <optional>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "runtime/drivers/mesh_node.h"
#include "runtime/system/child_process.h"

namespace rubato::internal {
namespace {

constexpr char kFailure = '!';  // Starts a child's note if it is not a list of addresses.
constexpr const char* kLoopback = "127.0.0.1";

std::vector<std::string> Split(const std::string& addresses) {
  return absl::StrSplit(addresses, ' ');
}

// A child never ends a good run by itself: the first process kills it once all is collected.
[[noreturn]] void RunChild(const Launch& launch, size_t process, const RunKey& key, uint64_t run,
                           const Lifeline& parent) {
  // A signal for the whole group must leave time for the last checkpoint.
  if (launch.checkpointer != nullptr) std::signal(SIGTERM, SIG_IGN);
  std::setvbuf(stdout, nullptr, _IOLBF, 0);  // What old code prints comes in whole lines.
  // Never destroyed, for a worker may be deep in an event.
  std::optional<SecureContext> context;
  std::optional<MeshNode> node;
  try {
    node.emplace(launch.layout, process, context.emplace(key), kLoopback, run);
    parent.Send(absl::StrJoin(node->Addresses(), " "));
    if (const std::optional<std::string> addresses = parent.Receive()) {
      WorkerThreads& threads = node->Start(Split(*addresses), launch.plans, nullptr);
      while (!parent.Ready()) threads.Watch({parent.descriptor()});
    }
    std::fprintf(stderr, "rubato: process %zu stops, because the first process has ended\n",
                 process);
  } catch (...) {
    parent.Send(kFailure + DescribeException());
  }
  _exit(1);
}

// Returns the child's next note, or throws with its failure or its death.
std::string Hear(ChildProcess& child, size_t process) {
  const std::optional<std::string> note = child.lifeline().Receive();
  if (!note) throw ProcessLost(Text("process ", process, " ", child.End()));
  if (note->front() == kFailure) throw std::runtime_error(note->substr(1));
  return *note;
}

}  // namespace

void RunOnProcesses(const Launch& launch) {
  const RunKey key = RunKey::Generate();
  const uint64_t run = UniqueNumber();
  std::fflush(stdout);  // Else each child would write it again.
  std::deque<ChildProcess> children;
  std::vector<int> lifelines;
  for (size_t process = 1; process < launch.layout.processes(); ++process) {
    children.emplace_back([&](const Lifeline& parent) {
      // Else its siblings would not see their lines close when the parent dies.
      for (const int inherited : lifelines) close(inherited);
      RunChild(launch, process, key, run, parent);
    });
    lifelines.push_back(children.back().lifeline().descriptor());
  }

  SecureContext context(key);  // ZeroMQ's threads would not survive a fork.
  MeshNode node(launch.layout, 0, context, kLoopback, run);
  const absl::Cleanup end_children_first = [&] { children.clear(); };
  std::string addresses = absl::StrJoin(node.Addresses(), " ");
  for (size_t i = 0; i < children.size(); ++i) addresses += " " + Hear(children[i], i + 1);
  for (const ChildProcess& child : children) child.lifeline().Send(addresses);
  node.Start(Split(addresses), launch.plans, &launch).Supervise(lifelines, [&] {
    for (size_t i = 0; i < children.size(); ++i) {
      if (children[i].lifeline().Ready()) Hear(children[i], i + 1);
    }
  });
}

}  // namespace rubato::internal

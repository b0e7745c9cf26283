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

constexpr char kFailure = '!';  // Starts a child's note if it is not its address.
constexpr const char* kLoopback = "127.0.0.1";
// A process that dies is missed at once, and one that is stopped is waited for.
constexpr std::chrono::minutes kSilence{1};

std::vector<std::string> Split(const std::string& addresses) {
  return absl::StrSplit(addresses, ' ');
}

// A child never ends a good run by itself: the first process kills it once all is collected.
[[noreturn]] void RunChild(const Launch& launch, size_t process, const RunKey& key, uint64_t run,
                           const Lifeline& parent) {
  // A signal for the whole group must leave time for the last checkpoint.
  if (launch.stores_checkpoints()) {
    for (const int signal : {SIGTERM, SIGHUP, SIGUSR1, SIGUSR2}) std::signal(signal, SIG_IGN);
    // Each process has its own limit on processor time.
    std::signal(SIGXCPU, [](int signal) { kill(getppid(), signal); });
  }
  std::setvbuf(stdout, nullptr, _IOLBF, 0);  // What old code prints comes in whole lines.
  // Never destroyed, for a worker may be deep in an event.
  std::optional<SecureContext> context;
  std::optional<MeshNode> node;
  try {
    node.emplace(launch.layout, process, context.emplace(key, launch.layout.threads[process]),
                 Interface{kLoopback}, run);
    parent.Send(node->address());
    if (const std::optional<std::string> addresses = parent.Receive()) {
      WorkerThreads& threads = node->Start(Split(*addresses), launch.plans, nullptr);
      for (; !parent.Ready(); node->Tend(kSilence)) threads.Watch({parent.descriptor()});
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
  MeshNode::Reserve(launch.layout, 0, /*more=*/launch.layout.processes());  // For the lifelines.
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

  SecureContext context(key,
                        launch.layout.threads[0]);  // ZeroMQ's threads would not survive a fork.
  MeshNode node(launch.layout, 0, context, {kLoopback}, run);
  const absl::Cleanup end_children_first = [&] { children.clear(); };
  // The first process connects to no other, so its workers start while the children still do.
  std::vector<std::string> addresses(launch.layout.processes());
  addresses.front() = node.address();
  size_t unheard = children.size();
  node.Start(addresses, launch.plans, &launch).Supervise(lifelines, [&] {
    node.Tend(kSilence);
    for (size_t i = 0; i < children.size(); ++i) {
      if (!children[i].lifeline().Ready()) continue;
      addresses[i + 1] = Hear(children[i], i + 1);
      if (--unheard > 0) continue;
      for (const ChildProcess& child : children)
        child.lifeline().Send(absl::StrJoin(addresses, " "));
    }
  });
}

}  // namespace rubato::internal

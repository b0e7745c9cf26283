// Runs a mesh of processes on this machine. The first forks the others once the model is built, so
// they inherit the plan and the run's key. They trade addresses over their lifelines, and from then
// on events go peer to peer.

#include <sys/resource.h>
#include <unistd.h>

#include <cstdio>
#include <deque>
#include <string>
#include <vector>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_split.h"
#include "runtime/cluster/child_process.h"
#include "runtime/cluster/crew.h"
#include "runtime/cluster/driver.h"
#include "transport/mesh.h"

namespace rubato::internal {
namespace {

constexpr char kFailure = '!';  // Starts a child's note if it is not a list of addresses.

// One process's share of the mesh.
class Node {
 public:
  Node(const Launch& launch, size_t process, const RunKey& key)
      : launch_(launch),
        first_(WorkerAt(process * launch.layout.threads)),
        context_(key),
        network_(first_, launch.layout.threads) {
    for (size_t i = 0; i < launch.layout.threads; ++i) {
      endpoints_.emplace_back(WorkerAt(Index(first_) + i), network_, context_);
    }
  }

  // Each is followed by a space.
  std::string Addresses() const {
    std::string addresses;
    for (const MeshEndpoint& endpoint : endpoints_) addresses += endpoint.address() + " ";
    return addresses;
  }

  Crew& Start(const std::string& all_addresses) {
    const std::vector<std::string> addresses =
        absl::StrSplit(all_addresses, ' ', absl::SkipEmpty());
    std::vector<ThreadEndpoint*> endpoints;
    for (MeshEndpoint& endpoint : endpoints_) {
      endpoint.Join(addresses);
      endpoints.push_back(&endpoint);
    }
    return crew_.emplace(launch_, first_, network_, endpoints);
  }

 private:
  const Launch& launch_;
  WorkerId first_;
  SecureContext context_;
  ThreadNetwork network_;
  std::deque<MeshEndpoint> endpoints_;
  std::optional<Crew> crew_;
};

// A child never ends a good run by itself: the first process kills it once all is collected.
[[noreturn]] void RunChild(const Launch& launch, size_t process, const RunKey& key,
                           const Lifeline& parent) {
  std::optional<Node> node;  // Never destroyed, for a worker may be deep in an event.
  try {
    parent.Send(node.emplace(launch, process, key).Addresses());
    if (const std::optional<std::string> addresses = parent.Receive()) {
      Crew& crew = node->Start(*addresses);
      while (!parent.Ready()) crew.Watch({parent.descriptor()});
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
  if (!note) throw std::runtime_error(Text("process ", process, " ", child.End()));
  if (note->front() == kFailure) throw std::runtime_error(note->substr(1));
  return *note;
}

// Each pair of workers may take three descriptors at each end.
void AllowManyDescriptors() {
  rlimit limit = {};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace

void RunOnProcesses(const Launch& launch) {
  AllowManyDescriptors();
  const RunKey key = RunKey::Generate();
  std::deque<ChildProcess> children;
  std::vector<int> lifelines;
  for (size_t process = 1; process < launch.layout.processes; ++process) {
    children.emplace_back([&](const Lifeline& parent) {
      // Else its siblings would not see their lines close when the parent dies.
      for (const int inherited : lifelines) close(inherited);
      RunChild(launch, process, key, parent);
    });
    lifelines.push_back(children.back().lifeline().descriptor());
  }

  Node node(launch, 0, key);  // ZeroMQ's threads would not survive a fork.
  const absl::Cleanup end_children_first = [&] { children.clear(); };
  std::string addresses = node.Addresses();
  for (size_t i = 0; i < children.size(); ++i) addresses += Hear(children[i], i + 1);
  for (const ChildProcess& child : children) child.lifeline().Send(addresses);
  node.Start(addresses).Supervise(lifelines, [&] {
    for (size_t i = 0; i < children.size(); ++i) {
      if (children[i].lifeline().Ready()) Hear(children[i], i + 1);
    }
  });
}

}  // namespace rubato::internal

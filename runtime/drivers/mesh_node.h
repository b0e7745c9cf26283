#ifndef RUBATO_RUNTIME_DRIVERS_MESH_NODE_H_
#define RUBATO_RUNTIME_DRIVERS_MESH_NODE_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "runtime/drivers/worker_threads.h"
#include "transport/mesh.h"

namespace rubato::internal {

// One process's share of the mesh.
class MeshNode {
 public:
  // Its workers listen on `host`. All nodes of a run have the same `run`.
  MeshNode(const Layout& layout, size_t process, SecureContext& context, const std::string& host,
           uint64_t run);

  std::vector<std::string> Addresses() const;
  // `addresses` are those of all workers. Only the first process has a `launch`.
  WorkerThreads& Start(const std::vector<std::string>& addresses, Plans& plans,
                       const Launch* launch);

 private:
  const Layout& layout_;
  size_t process_;
  ThreadNetwork network_;
  std::deque<MeshEndpoint> endpoints_;
  std::optional<WorkerThreads> threads_;
};

// A number that no other run or process has. It is never 0.
uint64_t UniqueNumber();

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_DRIVERS_MESH_NODE_H_

#ifndef RUBATO_RUNTIME_DRIVERS_MESH_NODE_H_
#define RUBATO_RUNTIME_DRIVERS_MESH_NODE_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "runtime/drivers/worker_threads.h"
#include "transport/mesh.h"

namespace rubato::internal {

// One process's workers, on its share of the mesh.
class MeshNode {
 public:
  // Throws InputError unless this process may open what the node of `process` needs, and `more`.
  static void Reserve(const Layout& layout, size_t process, size_t more = 0);

  // All nodes of a run have the same `run`. Throws InputError if it cannot listen.
  MeshNode(const Layout& layout, size_t process, SecureContext& context, const Interface& interface,
           uint64_t run);

  std::string address() const { return mesh_.address(); }

  // `addresses` are those of all processes. Only the first process has a `launch`.
  WorkerThreads& Start(const std::vector<std::string>& addresses, Plans& plans,
                       const Launch* launch);

  // Call it many times a second. Returns a process that has been silent for well over `timeout`.
  std::optional<size_t> Tend(std::chrono::nanoseconds timeout) { return mesh_.Tend(timeout); }

 private:
  const Layout& layout_;
  size_t process_;
  Mesh mesh_;
  std::optional<WorkerThreads> threads_;
};

// A number that no other run or process has. It is never 0.
uint64_t UniqueNumber();

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_DRIVERS_MESH_NODE_H_

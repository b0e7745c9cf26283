#ifndef RUBATO_RUNTIME_KERNEL_QUERIES_QUERY_HELPER_H_
#define RUBATO_RUNTIME_KERNEL_QUERIES_QUERY_HELPER_H_

#include <chrono>
#include <cstdint>
#include <deque>
#include <map>
#include <memory>

#include "runtime/kernel/queries/parcels.h"
#include "runtime/kernel/shard/shard.h"
#include "transport/endpoint.h"

namespace rubato::internal {

// Answers queries for other workers, on replicas of their objects, when its own has nothing to run.
class QueryHelper {
 public:
  QueryHelper(Shard& shard, const Endpoint& clock) : shard_(shard), clock_(clock) {}

  void Take(WorkerId owner, QueryRequest request);
  // Works for about a quantum. Returns false if there was nothing to do.
  bool Help();

 private:
  struct Replica {
    ~Replica() {
      if (state) kind->destroy(state.get());
    }

    const ObjectKind* kind = nullptr;
    uint64_t version = 0;
    int64_t bytes = 0;                  // Of its stored state.
    std::optional<std::string> stored;  // Until it is first needed.
    std::unique_ptr<char[]> state;      // Null if it did not fit, or could not be loaded.
    std::deque<Letter> queries;
  };

  bool MakeRoom(int64_t bytes);
  static void Load(Replica& replica);

  Shard& shard_;
  const Endpoint& clock_;
  std::map<WorkerId, Replica> replicas_;  // By owner.
  size_t turns_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_QUERIES_QUERY_HELPER_H_

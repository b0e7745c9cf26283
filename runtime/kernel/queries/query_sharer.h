#ifndef RUBATO_RUNTIME_KERNEL_QUERIES_QUERY_SHARER_H_
#define RUBATO_RUNTIME_KERNEL_QUERIES_QUERY_SHARER_H_

#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "runtime/kernel/queries/parcels.h"
#include "runtime/kernel/shard/shard.h"
#include "transport/endpoint.h"

namespace rubato::internal {

// Keeps an object whose queries take much of its worker's time from holding up the run.
//
// A query's handler depends only on the object's state and the query. So this looks ahead among the
// pending messages, and sends the later queries to other workers, with the state. Their answers are
// only a cache: each event still runs here, in its turn, and repeats an answer if it has one for
// that very state. It never waits for one. So no protocol, cut or result depends on any of this.
class QuerySharer {
 public:
  QuerySharer(Shard& shard, const Endpoint& clock);

  // Whether events have to pass through it. They do only while they are slow.
  bool watches() const { return watches_; }

  // Call it before each batch, with the time that all batches have taken.
  void Prepare(std::chrono::nanoseconds running);
  void Take(WorkerId helper, QueryReply&& reply);
  // Call it with what other workers send, so that it need not look for those.
  void Notice(std::span<const Message> arrivals);

  // Whether helpers lack work, which the events of this worker's other objects might send.
  bool WantsScout();
  // Takes the object's messages that those have been run past.
  void Scouted(std::span<const Message> passed);

  // Whether a large bundle is to go back to the pending set until its queries have been shared out.
  bool Defers(const Object& object, std::span<const Message> bundle);
  // In place of a batch, answers some of that bundle. Returns false if there is no such work.
  bool WorkAhead();

  // As EventContext::Handle.
  Condition Handle(const ObjectKind& kind, Object& object, void* state, Condition condition,
                   std::span<const Message> bundle);

 private:
  using Time = std::chrono::nanoseconds;
  using Taken = std::map<Letter, std::optional<Answer>>;

  struct Load {
    Time time{};
    int64_t queries = 0;
  };
  struct Helper {
    uint64_t version = 0;  // Of the state that it has.
    size_t owed = 0;
  };

  bool forced() const { return shard_.settings.shares_queries == KernelSettings::Sharing::kForced; }
  void Review(Time running);
  // Returns whether the present version is that of the object's state.
  bool Refresh();
  void BeginVersion();
  void Add(const Message& query);
  Taken::iterator Find(const Letter& query, Taken::iterator hint);
  void ForgetBefore(EventKey key);
  void LookAhead();
  void Ask();

  Shard& shard_;
  const Endpoint& clock_;

  bool watches_ = false;
  Time reviewed_{};  // In running time, as is the next.
  Time looked_{};

  int64_t reviewed_events_ = 0;
  absl::flat_hash_map<ObjectId, Load> loads_;  // Since the last review.

  ObjectId object_{};  // If Shard::queried is not null.
  Time cost_{};        // Of one query.
  Time earned_{};      // By its queries since its state was last stored, less what copies cost.
  Time price_{};       // Of one copy of that state.
  size_t since_scout_ = 0;  // Queries.
  bool draws_ = false;
  uint64_t version_ = 0;
  std::optional<std::string> stored_;

  // The queries that it knows of, for this version.
  std::set<Letter> open_;               // Nobody has been asked.
  Taken taken_;                         // Someone has.
  absl::flat_hash_set<uint64_t> seen_;  // The hashes of those, and of some that have run.
  EventKey deferred_ = 0;
  std::map<WorkerId, Helper> helpers_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_QUERIES_QUERY_SHARER_H_

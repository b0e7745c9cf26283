#include "runtime/kernel/queries/query_helper.h"

#include <exception>
#include <iterator>
#include <utility>

#include "runtime/kernel/queries/answers.h"

namespace rubato::internal {

void QueryHelper::Take(WorkerId owner, QueryRequest request) {
  if (request.state) replicas_.erase(owner);
  Replica& replica = replicas_[owner];
  if (request.state) replica.stored = std::move(request.state);
  replica.kind = &shard_.directory.kinds()[request.kind];
  replica.version = request.version;
  std::ranges::move(request.queries, std::back_inserter(replica.queries));
}

void QueryHelper::Load(Replica& replica) {
  const std::string stored = *std::exchange(replica.stored, std::nullopt);
  auto state = std::make_unique<char[]>(replica.kind->size);
  replica.kind->construct(state.get());
  try {
    replica.kind->load(state.get(), stored);
    replica.state = std::move(state);
  } catch (const std::exception&) {
    replica.kind->destroy(state.get());
  }
}

bool QueryHelper::Help() {
  for (size_t tried = 0; tried < replicas_.size(); ++tried) {
    auto& [owner, replica] =
        *std::next(replicas_.begin(), static_cast<ptrdiff_t>(turns_++ % replicas_.size()));
    if (replica.queries.empty()) continue;
    if (replica.stored) Load(replica);
    QueryReply reply{replica.version, {}};
    for (const Stopwatch watch(shard_, clock_);
         !replica.queries.empty() && watch.elapsed() < kQuantaOfHelp * shard_.settings.quantum;
         replica.queries.pop_front()) {
      Letter& query = replica.queries.front();
      Answer answer =
          replica.state ? AnswerOf(shard_, *replica.kind, replica.state.get(), query) : Answer();
      reply.answers.emplace_back(std::move(query), std::move(answer));
    }
    Post(shard_, owner, std::move(reply));
    return true;
  }
  return false;
}

}  // namespace rubato::internal

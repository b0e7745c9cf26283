#include "runtime/kernel/queries/query_helper.h"

#include <exception>
#include <iterator>
#include <utility>

#include "runtime/kernel/queries/answers.h"

namespace rubato::internal {

void QueryHelper::Take(WorkerId owner, QueryRequest request) {
  if (request.state) replicas_.erase(owner);
  Replica& replica = replicas_[owner];
  if (request.state && MakeRoom(std::ssize(*request.state))) {
    replica.bytes = std::ssize(*request.state);
    replica.stored = std::move(request.state);
  }
  replica.kind = &shard_.directory.kinds()[request.kind];
  replica.version = request.version;
  std::ranges::move(request.queries, std::back_inserter(replica.queries));
}

// The replicas keep within the worker's allowance. Those that have no work give way.
bool QueryHelper::MakeRoom(int64_t bytes) {
  for (const auto& [owner, replica] : replicas_) bytes += replica.bytes;
  for (auto next = replicas_.begin();
       next != replicas_.end() && bytes > shard_.settings.allowance;) {
    const bool gives_way = next->second.queries.empty() && next->second.bytes > 0;
    if (gives_way) bytes -= next->second.bytes;
    next = gives_way ? replicas_.erase(next) : std::next(next);
  }
  return bytes <= shard_.settings.allowance;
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

#include "runtime/kernel/queries/query_sharer.h"

#include <algorithm>
#include <exception>
#include <utility>

#include "runtime/kernel/objects/digest.h"
#include "runtime/kernel/queries/answers.h"
#include "runtime/system/fault_guard.h"

namespace rubato::internal {
namespace {

using std::chrono::microseconds;

constexpr microseconds kReview{1000};
// Shorter events are not worth timing, nor shorter queries sending.
constexpr std::chrono::nanoseconds kSlowEvent{700};
constexpr microseconds kSlowQuery{2};
// An object's queries are shared if they take one part in so many of the worker's time.
constexpr int kBottleneck = 4;
// Its queries pay for storing its state, and for each helper's copy, at so many nanoseconds a byte.
constexpr int64_t kPriceOfByte = 8;
constexpr microseconds kBetweenLooks{4000};
constexpr size_t kLooks = 512;
constexpr size_t kQueriesPerScout = 48;
// The queries that it knows of, with their answers, keep within about the worker's allowance.
constexpr size_t kMostKnown = 8192;
constexpr size_t kLargestQuery = 1024;
constexpr int64_t kBytesPerKnown = 2048;
constexpr size_t kLargeBundle = 4;
// A helper is given work for so long, or for a few frames.
constexpr microseconds kCredit{1000};

Letter FirstAt(EventKey key) {
  return {static_cast<uint64_t>(key >> 64), static_cast<uint64_t>(key), 0, {}};
}

bool CanReplicate(const ObjectKind& kind) {
  return kind.portable && !kind.has_unnamed_fields && !kind.never_speculates;
}

}  // namespace

QuerySharer::QuerySharer(Shard& shard, const Endpoint& clock)
    : shard_(shard), clock_(clock), watches_(forced()) {}

void QuerySharer::Prepare(Time running) {
  if (running - reviewed_ >= (forced() ? kReview / 1000 : kReview)) Review(running);
  if (shard_.queried == nullptr || !Refresh()) return;
  ForgetBefore(shard_.Earliest());
  // A look costs about as much as it finds.
  if (forced() ||
      running - looked_ >=
          std::min<Time>(kBetweenLooks,
                         cost_ * static_cast<int64_t>(4 + open_.size() + taken_.size()) / 2)) {
    looked_ = running;
    LookAhead();
  }
  Ask();
}

void QuerySharer::Review(Time running) {
  const int64_t events = shard_.counters.executed_events - reviewed_events_;
  if (events == 0) return;
  reviewed_events_ += events;
  const Time period = running - std::exchange(reviewed_, running);
  std::optional<std::pair<ObjectId, Load>> most;
  for (const auto& [id, load] : std::exchange(loads_, {})) {
    if (!most || std::pair(load.time, id) > std::pair(most->second.time, most->first))
      most = {id, load};
  }
  const bool is_hot =
      most && (forced() || (most->second.time * kBottleneck >= period &&
                            most->second.time >= kSlowQuery * most->second.queries));
  watches_ = forced() || is_hot || period >= kSlowEvent * events;
  const Object* queried = is_hot ? &shard_.objects[most->first] : nullptr;
  if (is_hot) cost_ = std::max(Time(1), most->second.time / most->second.queries);
  // Between two large bundles, a period may have no query.
  if (queried == shard_.queried || (!most && watches_)) return;
  shard_.queried = queried;
  shard_.queried_has_changed = true;
  if (is_hot) object_ = most->first;
  draws_ = false;
  stored_.reset();
  BeginVersion();
}

void QuerySharer::BeginVersion() {
  ++version_;
  open_.clear();
  taken_.clear();
  seen_.clear();
  for (auto& [worker, helper] : helpers_) helper.owed = 0;
}

bool QuerySharer::Refresh() {
  Object& object = shard_.objects[object_];
  if (object.condition != Condition::kLive) return false;
  if (!shard_.queried_has_changed) return true;
  if (!forced() && earned_ < price_) return false;
  earned_ = std::min(earned_, Time{});
  std::string stored;
  try {
    if (Contain([&] { stored = shard_.objects.KindOf(object).store(object.state()); }))
      return false;
  } catch (const std::exception&) {
    return false;  // A wrong event has damaged it.
  }
  if (stored != stored_) BeginVersion();
  price_ = Time(kPriceOfByte * std::ssize(stored));
  stored_ = std::move(stored);
  shard_.queried_has_changed = false;
  return true;
}

void QuerySharer::Add(const Message& query) {
  const size_t most =
      std::clamp<size_t>(shard_.settings.allowance / kBytesPerKnown, 16, kMostKnown);
  if (open_.size() + taken_.size() >= most || query.bytes().size() > kLargestQuery) return;
  // Each look meets most of the queries of the last. To pass one over by mistake only costs time.
  if (seen_.size() > 4 * (open_.size() + taken_.size()) + kLooks) seen_.clear();
  if (!seen_.insert(DigestOf({&query, 1})).second) return;
  if (Letter letter = Letter::Of(query); !taken_.contains(letter))
    open_.insert(open_.end(), std::move(letter));
}

void QuerySharer::Notice(std::span<const Message> arrivals) {
  if (shard_.queried == nullptr) return;
  const ObjectKind& kind = shard_.objects.KindOf(*shard_.queried);
  for (const Message& message : arrivals) {
    if (message.receiver() == object_ && !message.anti() && !message.out_of_line() &&
        kind.queries[message.type()] != 0)
      Add(message);
  }
}

bool QuerySharer::WantsScout() {
  if (shard_.queried == nullptr || shard_.queried_has_changed) return false;
  if (since_scout_ < (forced() ? 1 : kQueriesPerScout) || open_.size() > kQueriesPerScout)
    return false;
  since_scout_ = 0;
  return true;
}

void QuerySharer::Scouted(std::span<const Message> passed) {
  const ObjectKind& kind = shard_.objects.KindOf(*shard_.queried);
  for (const Message& message : passed) {
    if (kind.queries[message.type()] == 0) break;
    if (!message.anti()) Add(message);
  }
}

// Those behind a change would meet another state.
void QuerySharer::LookAhead() {
  const ObjectKind& kind = shard_.objects.KindOf(*shard_.queried);
  EventKey change = kNeverKey;
  shard_.pending.Scan(
      shard_.end,
      [&](const Message& message) {
        if (message.receiver() != object_ || message.anti()) return true;
        kind.queries[message.type()] != 0 ? Add(message)
                                          : void(change = std::min(change, message.key()));
        return true;
      },
      kLooks);
  open_.erase(open_.lower_bound(FirstAt(change)), open_.end());
}

// Helpers take from the back while this worker goes on from the front. Their portions shrink as the
// two meet, so that little is done twice.
void QuerySharer::Ask() {
  if (!stored_ || std::ssize(*stored_) > shard_.settings.allowance) return;
  const size_t workers = shard_.directory.workers();
  const auto credit =
      static_cast<size_t>(std::max<Time>(kCredit, 4 * clock_.FrameInterval()) / cost_) + 2;
  const size_t helpers = std::min(workers - 1, open_.size());
  for (size_t i = 1; i <= helpers; ++i) {
    const WorkerId worker = WorkerAt((Index(shard_.self) + i) % workers);
    Helper& helper = helpers_[worker];
    const size_t portion =
        std::min(credit, (open_.size() + helper.owed + (forced() ? helpers : 0)) / (helpers + 1));
    if (2 * helper.owed >= portion || open_.empty()) continue;
    QueryRequest request{version_, shard_.queried->kind, std::nullopt, {}};
    if (helper.version != version_) {
      if (!forced() && earned_ + cost_ * static_cast<int64_t>(portion) < price_) continue;
      earned_ -= price_;
      helper.version = version_;
      request.state = stored_;
    }
    for (auto hint = taken_.end(); helper.owed < portion && !open_.empty(); ++helper.owed) {
      request.queries.push_back(std::move(open_.extract(std::prev(open_.end())).value()));
      hint = taken_.emplace_hint(hint, request.queries.back(), std::nullopt);
    }
    std::ranges::reverse(request.queries);
    Post(shard_, worker, std::move(request));
  }
}

void QuerySharer::Take(WorkerId helper, QueryReply&& reply) {
  if (reply.version != version_) return;
  helpers_[helper].owed -= reply.answers.size();
  auto next = taken_.begin();
  for (auto& [query, answer] : reply.answers) {
    draws_ |= answer.drew;
    next = Find(query, next);
    if (next != taken_.end()) next++->second = std::move(answer);
  }
}

// Queries mostly come up in order, so the hint saves a search.
QuerySharer::Taken::iterator QuerySharer::Find(const Letter& query, Taken::iterator hint) {
  if (hint == taken_.end() || hint->first < query) return taken_.find(query);
  if (!(query < hint->first)) return hint;
  return hint == taken_.begin() ? taken_.end() : taken_.find(query);
}

void QuerySharer::ForgetBefore(EventKey key) {
  while (!open_.empty() && open_.begin()->head().key() < key) open_.erase(open_.begin());
  while (!taken_.empty() && taken_.begin()->first.head().key() < key) taken_.erase(taken_.begin());
}

bool QuerySharer::Defers(const Object& object, std::span<const Message> bundle) {
  const ObjectKind& kind = shard_.objects.KindOf(object);
  // After one has drawn, the answers to the rest would be of no use.
  if (&object != shard_.queried || bundle.size() < (forced() ? 2 : kLargeBundle) || draws_ ||
      !kind.handles_singly || !kind.IsQuery(bundle) || !Refresh()) {
    return false;
  }
  for (const Message& query : bundle) Add(query);
  deferred_ = bundle.front().key();
  const auto first = open_.lower_bound(FirstAt(deferred_));
  return first != open_.end() && first->head().key() == deferred_;
}

bool QuerySharer::WorkAhead() {
  if (shard_.queried == nullptr || shard_.EarliestAllowed() != deferred_ || !Refresh())
    return false;
  Object& object = shard_.objects[object_];
  bool has_worked = false;
  for (const Stopwatch watch(shard_, clock_);
       watch.elapsed() < kQuantaOfHelp * shard_.settings.quantum; has_worked = true) {
    const auto first = open_.lower_bound(FirstAt(deferred_));
    if (first == open_.end() || first->head().key() != deferred_) break;
    Letter query = std::move(open_.extract(first).value());
    Answer answer = AnswerOf(shard_, shard_.objects.KindOf(object), object.state(), query);
    draws_ |= answer.drew;
    taken_.emplace(std::move(query), std::move(answer));
  }
  return has_worked;
}

Condition QuerySharer::Handle(const ObjectKind& kind, Object& object, void* state,
                              Condition condition, std::span<const Message> bundle) {
  EventContext& context = shard_.context;
  if (condition != Condition::kLive || !kind.IsQuery(bundle) || !CanReplicate(kind) ||
      Index(bundle.front().receiver()) >= shard_.blueprint.object_count()) {
    return context.Handle(kind, state, condition, bundle);
  }
  const Stopwatch watch(shard_, clock_);
  int64_t repeated = 0;
  if (&object == shard_.queried && state == object.state() && !shard_.queried_has_changed &&
      (bundle.size() == 1 || kind.handles_singly)) {
    ForgetBefore(bundle.front().key());
    condition = context.HandleQueries(kind, state, bundle, [&](const Message& query) {
      const auto found = Find(Letter::Of(query), taken_.begin());
      if (found == taken_.end() || !found->second) return false;
      const Answer& answer = *found->second;
      if (!answer.is_usable || (answer.drew && &query != &bundle.back())) return false;
      Repeat(answer, shard_);
      ++repeated;
      return true;
    });
  } else {
    condition = context.Handle(kind, state, condition, bundle);
  }
  shard_.counters.shared_queries += repeated;
  const Time time =
      repeated == std::ssize(bundle) ? repeated * cost_ : watch.elapsed() + repeated * cost_;
  Load& load = loads_[bundle.front().receiver()];
  load = {load.time + time, load.queries + std::ssize(bundle)};
  if (&object != shard_.queried) return condition;
  earned_ += time;
  since_scout_ += bundle.size();
  return condition;
}

}  // namespace rubato::internal

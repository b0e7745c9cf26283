#include "runtime/kernel/speculation/withheld_messages.h"

namespace rubato::internal {
namespace {

constexpr size_t kBytesEach = 2 * sizeof(EventKey) + sizeof(Message);

}  // namespace

std::span<Message> WithheldMessages::Withhold(EventKey event, std::span<Message> sent) {
  size_t kept = 0;
  for (const Message& message : sent) {
    if (!shard_.router.Leaves(message)) {
      sent[kept++] = message;
      continue;
    }
    by_event_.insert(by_event_.end(), {event, message});
    keys_.insert(message.key());
    shard_.account.Charge(kBytesEach);
  }
  return sent.first(kept);
}

void WithheldMessages::LetGoEarly() {
  for (auto at = by_event_.begin(); at != by_event_.end() && at->first < from_; ++at) {
    let_go_.emplace(at->first, shard_.payloads.Duplicate(at->second));
    shard_.account.Charge(kBytesEach);
  }
  shard_.router.Send(Take(by_event_.begin(), from_));
}

std::vector<Message> WithheldMessages::Withdraw(EventKey event) {
  std::vector<Message> taken = Take(by_event_.lower_bound(event), event + 1);
  for (auto at = let_go_.lower_bound(event); at != let_go_.end() && at->first == event;
       at = let_go_.erase(at)) {
    taken.push_back(at->second);
    shard_.router.Cancel(shard_.payloads.Duplicate(at->second));
    shard_.account.Refund(kBytesEach);
  }
  return taken;
}

void WithheldMessages::Release(EventKey bound) {
  if (!by_event_.empty()) shard_.router.Send(Take(by_event_.begin(), bound));
  for (auto at = let_go_.begin(); at != let_go_.end() && at->first < bound;
       at = let_go_.erase(at)) {
    shard_.payloads.Release(at->second);
    shard_.account.Refund(kBytesEach);
  }
}

std::vector<Message> WithheldMessages::Take(ByEvent::iterator first, EventKey end) {
  std::vector<Message> taken;
  auto last = first;
  for (; last != by_event_.end() && last->first < end; ++last) {
    taken.push_back(last->second);
    keys_.erase(keys_.find(last->second.key()));
  }
  by_event_.erase(first, last);
  shard_.account.Refund(taken.size() * kBytesEach);
  return taken;
}

}  // namespace rubato::internal

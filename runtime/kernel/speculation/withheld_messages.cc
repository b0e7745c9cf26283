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

std::vector<Message> WithheldMessages::Withdraw(EventKey event) {
  return Take(by_event_.lower_bound(event), event + 1);
}

void WithheldMessages::Release(EventKey bound) {
  if (!by_event_.empty()) shard_.router.Send(Take(by_event_.begin(), bound));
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

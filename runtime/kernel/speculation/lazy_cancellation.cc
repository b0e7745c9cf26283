#include "runtime/kernel/speculation/lazy_cancellation.h"

#include <algorithm>
#include <utility>

#include "runtime/codec/codec.h"
#include "runtime/kernel/messages/message_sort.h"

namespace rubato::internal {

std::string LazyCancellation::Fingerprint(std::span<const Message> bundle) {
  std::string fingerprint;
  for (const Message& message : bundle) {
    fingerprint += Encode(std::pair(message.origin, message.bytes().size()));
    fingerprint += message.bytes();
  }
  return fingerprint;
}

size_t LazyCancellation::BytesOf(const Undone& undone) {
  constexpr size_t kNodeBytes = 64;
  size_t bytes = kNodeBytes + sizeof undone + undone.outputs.size() * sizeof(Message);
  if (const std::optional<Outcome>& outcome = undone.outcome) {
    bytes += outcome->inputs.size() + outcome->state_before.size() + outcome->state_after.size() +
             outcome->effects.size() + outcome->withheld.size() * sizeof(Message);
  }
  return bytes;
}

void LazyCancellation::Hold(EventKey key, Undone undone) {
  const size_t bytes = BytesOf(undone);
  bytes_ += bytes;
  shard_.account.Charge(bytes);
  held_.emplace(key, std::move(undone));
}

const LazyCancellation::Undone* LazyCancellation::Find(EventKey key) const {
  const auto found = held_.find(key);
  return found == held_.end() ? nullptr : &found->second;
}

std::span<Message> LazyCancellation::Settle(EventKey key, std::span<Message> outputs) {
  // Events come up in order, so most find nothing here, and can tell by the first key alone.
  if (key < held_.begin()->first) return outputs;
  auto node = held_.extract(key);
  if (node.empty()) return outputs;
  const size_t bytes = BytesOf(node.mapped());
  bytes_ -= bytes;
  shard_.account.Refund(bytes);
  if (const std::optional<Outcome>& outcome = node.mapped().outcome) {
    for (const Message& message : outcome->withheld) shard_.payloads.Release(message);
  }
  std::vector<Message>& held = node.mapped().outputs;
  std::ranges::sort(held, Before);
  std::ranges::sort(outputs, Before);
  auto kept = outputs.begin();
  auto next = outputs.begin();
  for (const Message& old : held) {
    while (next != outputs.end() && Before(*next, old)) *kept++ = *next++;
    if (next != outputs.end() && Matches(*next, old)) {
      ++shard_.counters.messages_reused;
      shard_.payloads.Release(*next++);
      shard_.payloads.Release(old);
    } else {
      shard_.router.Cancel(old);
    }
  }
  return outputs.first(std::shift_left(kept, outputs.end(), next - kept) - outputs.begin());
}

void LazyCancellation::CancelAll() {
  while (!empty()) Settle(held_.begin()->first, {});
}

}  // namespace rubato::internal

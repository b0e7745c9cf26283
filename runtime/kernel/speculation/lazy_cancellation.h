#ifndef RUBATO_RUNTIME_KERNEL_SPECULATION_LAZY_CANCELLATION_H_
#define RUBATO_RUNTIME_KERNEL_SPECULATION_LAZY_CANCELLATION_H_

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/kernel/shard/shard.h"

namespace rubato::internal {

// Holds what undone events sent, until it is known whether they send it again.
//
// An undone event's inputs go back to the pending set, so a bundle with its key is sure to come up,
// if only to annihilate. Until then that bundle holds GVT back for the antimessages held here.
class LazyCancellation {
 public:
  // What an event did, for lazy re-evaluation. States are stored bytes.
  struct Outcome {
    std::string inputs;
    std::string state_before;
    std::string state_after;
    std::string effects;
    std::vector<Message> withheld{};  // What it never sent, and so is not among the outputs.
  };

  struct Undone {
    std::vector<Message> outputs;
    std::optional<Outcome> outcome;
  };

  explicit LazyCancellation(Shard& shard) : shard_(shard) {}

  bool empty() const { return held_.empty(); }
  size_t bytes() const { return bytes_; }

  // A bundle as one string, to compare with an Outcome's.
  static std::string Fingerprint(std::span<const Message> bundle);

  // Takes over the messages' payloads.
  void Hold(EventKey key, Undone undone);

  const Undone* Find(EventKey key) const;

  // Settles the event at `key`, which now sends `outputs`. Removes from them what it had sent
  // already, cancels the rest of what it had sent, and returns what is left of `outputs`.
  std::span<Message> Settle(EventKey key, std::span<Message> outputs);

  void CancelAll();

 private:
  static size_t BytesOf(const Undone& undone);

  Shard& shard_;
  std::map<EventKey, Undone> held_;
  size_t bytes_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_SPECULATION_LAZY_CANCELLATION_H_

#ifndef RUBATO_RUNTIME_KERNEL_SPECULATION_LAZY_CANCELLATION_H_
#define RUBATO_RUNTIME_KERNEL_SPECULATION_LAZY_CANCELLATION_H_

#include <cstddef>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/kernel/messages/router.h"
#include "runtime/kernel/objects/object.h"
#include "runtime/model/internal/payload_pool.h"
#include "runtime/records/counters.h"

namespace rubato::internal {

// Holds what undone events sent, until it is known whether they send it again.
//
// An undone event's inputs go back to the pending set, so a bundle with its key is sure to come up,
// if only to annihilate. Until then that bundle holds GVT back for the antimessages held here.
class LazyCancellation {
 public:
  // What an event did, for lazy re-evaluation. States are canonical bytes.
  struct Outcome {
    std::string inputs;
    std::string state_before;
    std::string state_after;
    std::string effects;
  };

  struct Undone {
    std::vector<Message> outputs;
    std::optional<Outcome> outcome;
  };

  // With `risk_free`, an undone event's messages for other workers were never sent.
  LazyCancellation(bool risk_free, Router& router, PayloadPool& payloads, Counters& counters)
      : risk_free_(risk_free), router_(router), payloads_(payloads), counters_(counters) {}

  bool empty() const { return held_.empty(); }
  size_t bytes() const { return bytes_; }

  // A bundle as one string, to compare with an Outcome's.
  static std::string Fingerprint(std::span<const Message> bundle);

  // Takes over the outputs' payloads.
  void Hold(EventKey key, Undone undone);

  const Undone* Find(EventKey key) const;

  // Settles the event at `key`, which now sends `outputs`. Removes from them what it had sent
  // already, cancels the rest of what it had sent, and returns what is left of `outputs`.
  std::span<Message> Settle(EventKey key, std::span<Message> outputs);

  void CancelAll();

 private:
  static size_t BytesOf(const Undone& undone);

  bool risk_free_;
  Router& router_;
  PayloadPool& payloads_;
  Counters& counters_;
  std::map<EventKey, Undone> held_;
  size_t bytes_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_SPECULATION_LAZY_CANCELLATION_H_

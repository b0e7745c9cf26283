#ifndef RUBATO_RUNTIME_KERNEL_MESSAGES_OUTBOX_H_
#define RUBATO_RUNTIME_KERNEL_MESSAGES_OUTBOX_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/model/internal/payload_pool.h"
#include "runtime/records/counters.h"
#include "transport/batch.h"
#include "transport/endpoint.h"

namespace rubato::internal {

// The batches that a worker is filling. An idle channel costs two bytes.
class Outbox {
 public:
  // The messages that one Seal covered.
  struct Summary {
    int64_t count = 0;
    EventKey earliest = kNeverKey;
  };

  Outbox(WorkerId self, size_t workers, PayloadPool& payloads, MemoryAccount& account,
         Counters& counters)
      : self_(self),
        payloads_(payloads),
        account_(account),
        counters_(counters),
        position_(workers) {}

  bool empty() const { return receivers_.empty(); }
  bool has_messages() const {
    return std::ranges::any_of(batches_,
                               [](const Batch& batch) { return !batch.messages.empty(); });
  }

  Batch& For(WorkerId to) {
    uint16_t& position = position_[Index(to)];
    if (position == 0) position = Open(to);
    return batches_[position - 1];
  }

  // Takes over the message's payload.
  void Add(WorkerId to, const Message& message) {
    Batch& batch = For(to);
    batch.messages.push_back(message);
    if (message.out_of_line()) [[unlikely]] {
      PackPayload(batch);
    }
  }

  bool HasMessagesFor(WorkerId to) const {
    const uint16_t position = position_[Index(to)];
    return position != 0 && !batches_[position - 1].messages.empty();
  }

  template <typename Visit>
  void ForEach(Visit visit) const {
    for (size_t i = 0; i < receivers_.size(); ++i) visit(receivers_[i], batches_[i]);
  }

  // Marks the messages as sent in `epoch`. From here to Flush, only controls may be added.
  Summary Seal(uint32_t epoch);

  // Puts a control first in every batch.
  void Prefix(const Control& control);
  void Flush(Endpoint& endpoint);

  // Of all the messages that it has sealed.
  int64_t bytes_sent() const { return bytes_sent_; }

 private:
  uint16_t Open(WorkerId to);
  void PackPayload(Batch& batch);

  WorkerId self_;
  PayloadPool& payloads_;
  MemoryAccount& account_;
  Counters& counters_;
  std::vector<uint16_t> position_;  // By worker: 1 + the index of its batch, or 0.
  int64_t bytes_sent_ = 0;
  std::vector<WorkerId> receivers_;
  std::vector<Batch> batches_;  // Those past `receivers_` are empty, and keep their buffers.
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_MESSAGES_OUTBOX_H_

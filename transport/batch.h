#ifndef RUBATO_TRANSPORT_BATCH_H_
#define RUBATO_TRANSPORT_BATCH_H_

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "runtime/base/ids.h"
#include "transport/control.h"
#include "transport/message.h"

namespace rubato::internal {

// All that one worker has for another at one moment. A receiver takes in the messages first.
struct Batch {
  // A batch of this `plan` belongs to none. Its reports are about planning.
  static constexpr uint32_t kPlanning = (1 << 24) - 1;

  WorkerId from{};
  // The two share a word, so that a slot of a ring fits in two cache lines.
  uint32_t plan : 24 = 0;  // How often the run had replanned.
  uint32_t epoch : 8 = 0;  // The sender's GVT round, by which messages in transit are counted.
  std::vector<Message> messages;
  std::string payloads;  // The out-of-line payloads, in the order of their messages.
  std::vector<Control> controls;
  // Committed results, on their way to the first worker, and parcels about shared queries.
  std::vector<std::string> reports;

  // A batch with controls or a report arrives after every earlier batch between the same two
  // workers, since it may make promises about them. Any other may overtake.
  bool ordered() const { return !controls.empty() || !reports.empty(); }

  bool empty() const { return messages.empty() && !ordered(); }

  size_t bytes() const {
    size_t bytes =
        messages.size() * sizeof(Message) + payloads.size() + controls.size() * sizeof(Control);
    for (const std::string& report : reports) bytes += report.size();
    return bytes;
  }

  // Keeps the capacity, so batches that circulate stop allocating, unless it is large and was
  // mostly unused: else each would come to be as large as the largest ever sent.
  void Clear() {
    Clear(messages);
    Clear(payloads);
    Clear(controls);
    reports.clear();
  }

 private:
  template <typename Buffer>
  static void Clear(Buffer& buffer) {
    constexpr size_t kSmall = (size_t{32} << 10) / sizeof(typename Buffer::value_type);
    if (buffer.capacity() > kSmall && buffer.capacity() > 4 * buffer.size()) Buffer().swap(buffer);
    buffer.clear();
  }
};

// Batches on their way to far workers, with their receivers. It keeps its buffers when cleared.
class Cargo {
 public:
  struct Item {
    WorkerId to{};
    Batch batch;
  };

  std::span<Item> items() { return std::span(items_).first(size_); }

  // The batch is empty.
  Batch& Add(WorkerId to) {
    if (size_ == items_.size()) items_.emplace_back();
    items_[size_].to = to;
    return items_[size_++].batch;
  }

  void Clear() {
    // After a burst, the buffers that are no longer needed go.
    constexpr size_t kFew = 16;
    items_.resize(std::min(items_.size(), kFew + 2 * size_));
    for (Item& item : items()) item.batch.Clear();
    size_ = 0;
  }

 private:
  std::vector<Item> items_;
  size_t size_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_BATCH_H_

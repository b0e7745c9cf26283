#ifndef RUBATO_RUNTIME_KERNEL_MESSAGES_LATE_MESSAGES_H_
#define RUBATO_RUNTIME_KERNEL_MESSAGES_LATE_MESSAGES_H_

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "transport/message.h"

namespace rubato::internal {

// The messages that a worker has sent for after the end, which a checkpoint needs if the run is
// ever lengthened. They stay with their sender, which is also who cancels them.
class LateMessages {
 public:
  int64_t size() const { return size_; }

  // Keeps a copy of a message, or forgets one for its antimessage.
  [[gnu::noinline]] void Add(Message message) {
    const int64_t change = message.anti() ? -1 : 1;
    message.origin &= ~Message::kAnti;
    std::string bytes(reinterpret_cast<const char*>(&message), kHeadBytes);
    bytes += message.bytes();
    const auto entry = counts_.try_emplace(std::move(bytes), 0).first;
    if ((entry->second += change) == 0) counts_.erase(entry);
    size_ += change;
  }

  // Calls visit(head, payload) for each. The head has no payload of its own.
  template <typename Visit>
  void ForEach(Visit visit) const {
    for (const auto& [bytes, count] : counts_) {
      Message head{};
      std::memcpy(static_cast<void*>(&head), bytes.data(), kHeadBytes);
      for (int64_t i = 0; i < count; ++i) visit(head, std::string_view{bytes}.substr(kHeadBytes));
    }
  }

 private:
  static constexpr size_t kHeadBytes = offsetof(Message, payload);

  absl::flat_hash_map<std::string, int64_t> counts_;
  int64_t size_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_MESSAGES_LATE_MESSAGES_H_

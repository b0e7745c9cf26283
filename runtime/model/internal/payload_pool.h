#ifndef RUBATO_RUNTIME_MODEL_INTERNAL_PAYLOAD_POOL_H_
#define RUBATO_RUNTIME_MODEL_INTERNAL_PAYLOAD_POOL_H_

#include <array>
#include <cstddef>
#include <map>
#include <memory>
#include <vector>

#include "runtime/base/memory_account.h"
#include "transport/message.h"

namespace rubato::internal {

inline constexpr size_t kMaxPayloadBytes = size_t{64} << 20;

// Holds one worker's out-of-line payloads. Each belongs to exactly one message, and what is left
// goes with the pool.
class PayloadPool {
 public:
  explicit PayloadPool(MemoryAccount& account) : account_(account) {}

  // Gives `message` a payload of `size` bytes, inline if it fits, and returns where to write it.
  char* Attach(Message& message, size_t size);

  Message Make(Instant arrival, ObjectId receiver, ObjectId sender, uint32_t type,
               std::string_view bytes);
  void Release(const Message& message) {
    if (message.out_of_line()) [[unlikely]] {
      Free(message);
    }
  }

  // A copy that owns its payload.
  Message Duplicate(const Message& message);

  const MemoryAccount& account() const { return account_; }
  size_t bytes_in_use() const { return bytes_in_use_; }

 private:
  void Free(const Message& message);
  char* TakeSmall(int size_class);
  char* TakeLarge(size_t bytes);

  MemoryAccount& account_;
  std::array<char*, 64> free_{};  // A list for each power of two, up to the size of a slab.
  std::vector<std::unique_ptr<char[]>> slabs_;
  // Larger blocks go back to the system, or each size that was ever common would keep its peak.
  std::map<const char*, std::unique_ptr<char[]>> large_;
  size_t bytes_in_use_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_MODEL_INTERNAL_PAYLOAD_POOL_H_

#ifndef RUBATO_RUNTIME_TOOLKIT_INTERNAL_CLAIMS_H_
#define RUBATO_RUNTIME_TOOLKIT_INTERNAL_CLAIMS_H_

#include <cstdint>
#include <vector>

#include "runtime/base/instant.h"
#include "runtime/codec/fields.h"

namespace rubato::internal {

// Stands for no process, claim or pool.
inline constexpr uint32_t kNoIndex = ~uint32_t{0};

// A process's place in a line.
struct Claim {
  // The least pair of these two is first.
  double priority = 0;
  int64_t order = 0;

  double amount = 0;
  Ticks since{};
  uint32_t process = kNoIndex;
  uint32_t pool = kNoIndex;
  uint32_t next = kNoIndex;  // In a list of its process, or of those that are free.
  uint8_t side = 0;          // Which line of the pool.
  uint8_t clause = 0;        // Which argument of the wait.
  uint16_t field = 0;        // Where an item is to go.

  // Its first child, its next sibling, and the claim that points to it.
  uint32_t child = kNoIndex;
  uint32_t sibling = kNoIndex;
  uint32_t previous = kNoIndex;
};

struct WaitingLine {
  uint32_t first = kNoIndex;
  uint32_t size = 0;
};

// The claims of all an object's lines, in one array, which is quick to copy. A line is a pairing
// heap, so any claim joins or leaves it in logarithmic time.
class Claims {
 public:
  Claim& operator[](uint32_t index) { return all_[index]; }

  uint32_t Add(const Claim& claim);
  void Remove(uint32_t index);

  void Join(WaitingLine& line, uint32_t index);
  void Leave(WaitingLine& line, uint32_t index);

  RUBATO_FIELDS(all_, free_);

 private:
  // Each returns the root of the one heap that it makes.
  uint32_t Meld(uint32_t one, uint32_t other);
  uint32_t MeldSiblings(uint32_t first);

  std::vector<Claim> all_;
  uint32_t free_ = kNoIndex;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_TOOLKIT_INTERNAL_CLAIMS_H_

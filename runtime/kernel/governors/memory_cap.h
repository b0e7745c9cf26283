#ifndef RUBATO_RUNTIME_KERNEL_GOVERNORS_MEMORY_CAP_H_
#define RUBATO_RUNTIME_KERNEL_GOVERNORS_MEMORY_CAP_H_

#include <atomic>
#include <cstdint>

#include "runtime/kernel/events/executor.h"
#include "runtime/kernel/governors/governor.h"

namespace rubato::internal {

// Keeps the accounts of a process's workers under --memory. As their sum nears that cap, each:
//
//   past 1/2   asks for GVT all the time, to commit early;
//   past 3/4   speculates only a little way beyond GVT;
//   past 7/8   sets kMemoryTight. All workers then run only what is safe, and if that does not
//   help,
//              undo their speculation, which takes back its messages (cancelback);
//   past all   sets kMemoryOver. They then run only the instant of GVT, as a sequential run would.
//
// If the excess is more than all workers' lead bytes can explain (kMemoryHopeless), and stays so,
// the model cannot fit, and the run fails.
class MemoryCap final : public Governor {
 public:
  // `process_bytes` is shared by the workers of the process.
  MemoryCap(Shard& shard, Executor& executor, std::atomic<int64_t>& process_bytes);
  MemoryCap(const MemoryCap&) = delete;
  MemoryCap& operator=(const MemoryCap&) = delete;
  ~MemoryCap() override { process_bytes_.fetch_sub(published_, std::memory_order_relaxed); }

  Constraint Constrain() override;
  void AddTo(GvtTree::Sample& report, bool quiet) override;
  void EndRound(const RoundResult& round) override;

 private:
  void Measure();
  uint32_t OwnFlags() const;

  Shard& shard_;
  Executor& executor_;
  const int64_t cap_;
  std::atomic<int64_t>& process_bytes_;
  int64_t published_ = 0;  // This worker's part of that.
  int64_t used_ = 0;       // By the process.
  RoundResult last_;
  uint64_t tight_rounds_ = 0;
  int hopeless_rounds_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_GOVERNORS_MEMORY_CAP_H_

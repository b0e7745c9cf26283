#ifndef RUBATO_RUNTIME_GVT_GVT_TREE_H_
#define RUBATO_RUNTIME_GVT_GVT_TREE_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "runtime/gvt/signals.h"
#include "runtime/strategy/worker.h"
#include "transport/control.h"
#include "transport/host_map.h"

namespace rubato::internal {

// One worker's part in Mattern's GVT algorithm, run over a tree, so that a round takes O(log n)
// hops. No worker stops, and messages need not arrive in order.
//
// A round starts with a wave that travels down the tree and moves each worker to a new epoch.
// Each then reports up the earliest of its unprocessed messages and of those it has sent in the new
// epoch, with how many of the old epoch it has sent and received. If the counts match, no old
// message was in transit past a report, so the least report is a GVT. If not, the wave is repeated.
class GvtTree {
 public:
  // What a worker contributes, and what is found for all of them.
  struct Sample {
    Instant time = Instant::Never();
    Instant horizon = Instant::Never();
    uint32_t flags = 0;      // The result has those that any worker set.
    int64_t lead_bytes = 0;  // The result has their sum.
  };

  using SendControl = std::function<void(WorkerId, const Control&)>;

  // No message is earlier than `start`. The first workers of the hosts form a tree with `fan_out`,
  // and each heads a tree of its own host. So a wave crosses to each host only once.
  GvtTree(WorkerId self, const HostMap& hosts, size_t fan_out, Instant start, SendControl send);

  // Messages are tagged with the epoch in which they are sent.
  uint32_t epoch() const { return epoch_; }
  void CountSent(int64_t messages, Instant earliest);
  bool SentInThisEpoch() const { return earliest_sent_ != Instant::Never(); }
  void CountReceived(int64_t messages, uint32_t epoch) { Balance(epoch) -= messages; }

  void Request();
  // Also tells all workers that no strategy may hold this round up.
  void Hurry() { Hurry(result_.rounds + 1, self_); }
  bool hurried() const { return hurried_round_ > result_.rounds; }
  void Receive(WorkerId from, const Control& control);

  // Whether the round needs this worker to call Proceed.
  bool due() const { return wave_ || Reportable(); }

  // Passes on a wave, or reports. `sample` describes the worker at this moment; everything that it
  // has sent must have been counted.
  void Proceed(const Sample& sample);

  void Contribute(const Worker::Reduction& part) { part_ = part; }
  const Worker::Reduction& reduced() const { return reduced_; }

  const Gvt& result() const { return result_; }
  uint32_t result_flags() const { return result_extras_ & kFlagMask; }
  int64_t result_lead_bytes() const { return result_extras_ >> kRoundFlagBits; }

 private:
  static constexpr int64_t kFlagMask = (1 << kRoundFlagBits) - 1;

  bool IsRoot() const { return Index(self_) == 0; }

  bool Reportable() const { return collecting_ && awaited_ == 0; }
  int64_t& Balance(uint32_t epoch) { return balances_[epoch % balances_.size()]; }
  void Hurry(int64_t round, WorkerId from);
  // Returns the number of children.
  size_t SendDown(const Control& control);
  void Fold(const Control& report);
  void Gather(const Worker::Reduction& part);

  WorkerId self_;
  WorkerId parent_{};
  std::vector<WorkerId> children_;
  SendControl send_;

  uint32_t epoch_ = 0;
  std::array<int64_t, 4> balances_{};  // Sent minus received, for the epochs around this one.
  Instant earliest_sent_ = Instant::Never();  // In this epoch.

  bool in_round_ = false;  // Or it has been asked for.
  std::optional<ControlKind> wave_;
  bool collecting_ = false;
  size_t awaited_ = 0;
  Control subtree_;
  std::optional<Worker::Reduction> part_;
  std::optional<Worker::Reduction> gathered_;  // From its subtree.
  Worker::Reduction reduced_;
  int64_t hurried_round_ = 0;

  Gvt result_;
  int64_t result_extras_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_GVT_GVT_TREE_H_

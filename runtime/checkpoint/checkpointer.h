#ifndef RUBATO_RUNTIME_CHECKPOINT_CHECKPOINTER_H_
#define RUBATO_RUNTIME_CHECKPOINT_CHECKPOINTER_H_

#include <atomic>
#include <chrono>
#include <optional>
#include <string>
#include <utility>

#include "runtime/checkpoint/checkpoint.h"
#include "runtime/checkpoint/outputs.h"

namespace rubato::internal {

// Turns a run's cuts into checkpoints, a period after each last one, and whenever one is asked for.
class Checkpointer final : public CutTaker {
 public:
  // `first` says all about the run but its cut. If a checkpoint cannot be written, the run goes on,
  // and `warn` hears of it. If an output cannot be put on the disk, the run fails, since some of
  // that output may be lost for good. With no `store`, it only hands over. With `wall_clock`, the
  // period is real time even on the virtual cluster.
  Checkpointer(Checkpoint first, CheckpointStore* store, Outputs& outputs, Sink warn,
               bool wall_clock)
      : checkpoint_(std::move(first)),
        store_(store),
        outputs_(outputs),
        warn_(std::move(warn)),
        wall_clock_(wall_clock) {}

  bool Due(std::chrono::nanoseconds now) override {
    if (wall_clock_) now = std::chrono::steady_clock::now().time_since_epoch();
    if (!since_) since_ = now;
    return wants_one_ || wants_last_ || wants_hand_over_ ||
           (stores() && now - *since_ >= checkpoint_.period);
  }

  bool Take(Cut cut) override {
    const bool last = wants_last_;
    const bool hands_over = wants_hand_over_ && !last;
    wants_one_ = false;
    since_.reset();
    checkpoint_.marks = outputs_.SyncAndMark();
    try {
      checkpoint_.cut = std::move(cut);
      if (stores()) store_->Save(checkpoint_);
    } catch (const std::runtime_error& error) {
      const std::string cause = Text(error.what(), "; the last checkpoint stays");
      if (last) throw std::runtime_error(Text("interrupted, and ", cause));
      warn_(cause);
    }
    if (!hands_over) checkpoint_.cut.reset();
    has_last_ = last;
    has_handed_over_ = hands_over;
    return !last && !hands_over;
  }

  bool stores() const { return store_ != nullptr; }

  // Any thread may call those below.
  void AskForOne() { wants_one_ = true; }

  // Asks for a cut that another attempt will go on from at once. The workers then stay held.
  void AskToHandOver() { wants_hand_over_ = true; }
  bool has_handed_over() const { return has_handed_over_; }
  Checkpoint TakeHandedOver() { return std::move(checkpoint_); }

  // Asks for a last checkpoint, after which the workers stay held. The first call
  // returns true.
  bool AskForLast() { return !wants_last_.exchange(true); }
  bool wants_last() const { return wants_last_; }
  bool has_last() const { return has_last_; }

 private:
  Checkpoint checkpoint_;
  CheckpointStore* store_;
  Outputs& outputs_;
  Sink warn_;
  bool wall_clock_;
  std::optional<std::chrono::nanoseconds> since_;
  std::atomic<bool> wants_one_ = false;
  std::atomic<bool> wants_hand_over_ = false;
  std::atomic<bool> has_handed_over_ = false;
  std::atomic<bool> wants_last_ = false;
  std::atomic<bool> has_last_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CHECKPOINT_CHECKPOINTER_H_

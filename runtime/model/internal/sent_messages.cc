#include "runtime/model/internal/sent_messages.h"

#include "runtime/system/fault_guard.h"

namespace rubato::internal {

void SentMessages::Shrink() {
  memory_ = std::vector<Message>(kStretch);
  Take();
}

void SentMessages::Grow() {
  const Shield shield;
  const size_t size = end_ - memory_.data();
  const size_t of_event = end_ - event_;
  account_.Check(of_event * sizeof(Message));
  if (size == memory_.size()) memory_.resize(2 * size);
  end_ = memory_.data() + size;
  event_ = end_ - of_event;
  limit_ = end_ + kStretch;
  soonest_ = 0;
}

}  // namespace rubato::internal

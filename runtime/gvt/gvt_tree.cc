#include "runtime/gvt/gvt_tree.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

// In a report and a result, `time` and `other_time` are the GVT and the horizon, `count` is the
// balance of the old epoch, and `other_count` holds the lead bytes above the flags.

namespace rubato::internal {

GvtTree::GvtTree(WorkerId self, const HostMap& hosts, size_t fan_out, Instant start,
                 SendControl send)
    : self_(self), send_(std::move(send)), result_{start, start} {
  // Puts this worker at `place` in a tree of `size` workers.
  const auto join = [this](size_t place, size_t size, size_t width, const auto& worker_at) {
    if (place > 0) parent_ = worker_at((place - 1) / width);
    for (size_t child = place * width + 1; child <= (place + 1) * width && child < size; ++child) {
      children_.push_back(worker_at(child));
    }
  };
  constexpr size_t kNearFanOut = 4;
  const size_t host = hosts.Of(self);
  const size_t first = Index(hosts.FirstOf(host));
  if (Index(self) == first)
    join(host, hosts.count(), fan_out, [&](size_t at) { return hosts.FirstOf(at); });
  join(Index(self) - first, hosts.SizeOf(host), kNearFanOut,
       [&](size_t at) { return WorkerAt(first + at); });
}

void GvtTree::CountSent(int64_t messages, Instant earliest) {
  Balance(epoch_) += messages;
  earliest_sent_ = std::min(earliest_sent_, earliest);
}

void GvtTree::Request() {
  if (in_round_ || result_.time == Instant::Never()) return;
  in_round_ = true;
  if (IsRoot()) {
    wave_ = kGvtNewEpoch;
  } else {
    send_(parent_, {.kind = kGvtRequest});
  }
}

void GvtTree::Hurry(int64_t round, WorkerId from) {
  if (from == self_) Request();
  if (round <= hurried_round_ || round <= result_.rounds || result_.time == Instant::Never())
    return;
  hurried_round_ = round;
  const Control control{.kind = kGvtHurry, .count = round};
  if (!IsRoot() && from != parent_) send_(parent_, control);
  SendDown(control);
}

void GvtTree::Receive(WorkerId from, const Control& control) {
  switch (control.kind) {
    case kGvtHurry:
      return Hurry(control.count, from);
    case kGvtRequest:
      return Request();
    case kGvtNewEpoch:
    case kGvtRecount:
      in_round_ = true;
      wave_ = static_cast<ControlKind>(control.kind);
      return;
    case kGvtReport:
      --awaited_;
      return Fold(control);
    case kGvtPart:
      return Gather({control.time, {control.count, control.other_count}});
    case kGvtReduced:
      reduced_ = {control.time, {control.count, control.other_count}};
      SendDown(control);
      return;
    case kGvtResult:
      // A round's figures may be lower than the last one's, which still hold.
      result_ = {std::max(result_.time, control.time),
                 std::max(result_.horizon, control.other_time), result_.rounds + 1};
      result_extras_ = control.other_count;
      in_round_ = false;
      SendDown(control);
      return;
    default:
      throw std::logic_error("a control message is of no known kind");
  }
}

void GvtTree::Proceed(const Sample& sample) {
  if (wave_) {
    if (*wave_ == kGvtNewEpoch) {
      Balance(++epoch_ - 2) = 0;  // The last round saw all of that epoch arrive.
      earliest_sent_ = Instant::Never();
    }
    subtree_ = {.kind = kGvtReport, .time = Instant::Never(), .other_time = Instant::Never()};
    awaited_ = SendDown({.kind = *wave_});
    gathered_.reset();
    collecting_ = true;
    wave_.reset();
  }
  if (!Reportable()) return;
  collecting_ = false;
  Fold({.time = std::min(sample.time, earliest_sent_),
        .other_time = std::min(sample.horizon, earliest_sent_),
        .count = Balance(epoch_ - 1),
        .other_count = sample.lead_bytes << kRoundFlagBits | sample.flags});
  if (part_) Gather(*part_);
  const auto gathered = [this](ControlKind kind) {
    return Control{.kind = kind,
                   .time = gathered_->least,
                   .count = gathered_->sums[0],
                   .other_count = gathered_->sums[1]};
  };
  if (!IsRoot()) {
    if (gathered_) send_(parent_, gathered(kGvtPart));
    return send_(parent_, subtree_);
  }
  if (subtree_.count != 0) {
    wave_ = kGvtRecount;
    return Proceed(sample);
  }
  if (gathered_) Receive(self_, gathered(kGvtReduced));
  subtree_.kind = kGvtResult;
  Receive(self_, subtree_);
}

size_t GvtTree::SendDown(const Control& control) {
  for (const WorkerId child : children_) send_(child, control);
  return children_.size();
}

void GvtTree::Gather(const Worker::Reduction& part) {
  Worker::Reduction& all = gathered_ ? *gathered_ : gathered_.emplace();
  all.least = std::min(all.least, part.least);
  for (size_t i = 0; i < all.sums.size(); ++i)
    __builtin_add_overflow(all.sums[i], part.sums[i], &all.sums[i]);
}

void GvtTree::Fold(const Control& report) {
  subtree_.time = std::min(subtree_.time, report.time);
  subtree_.other_time = std::min(subtree_.other_time, report.other_time);
  subtree_.count += report.count;
  subtree_.other_count =
      (subtree_.other_count + (report.other_count & ~kFlagMask)) | (report.other_count & kFlagMask);
}

}  // namespace rubato::internal

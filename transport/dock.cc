#include "transport/dock.h"

#include <algorithm>
#include <utility>

namespace rubato::internal {
namespace {

constexpr size_t kMostBays = 16;

// The time between two dispatches, as a multiple of their cost: if nothing is due, if something is,
// and at least, however much is undone.
constexpr double kCalm = 32;
constexpr double kDue = 10;
constexpr double kLeast = 2;
// That for what is due is halved where one event in so many is undone.
constexpr double kFewUndone = 16;

}  // namespace

Dock::Dock(const HostMap& hosts, size_t host)
    : hosts_(hosts),
      threads_(static_cast<int64_t>(hosts.SizeOf(host))),
      bays_(std::min({hosts.count(), hosts.SizeOf(host), kMostBays})),
      due_tick_(Ticks::Never().count) {}

void Dock::Add(WorkerId to, Batch& batch) {
  int64_t due = Ticks::Never().count;
  for (const Message& message : batch.messages) due = std::min(due, message.instant().tick.count);
  // A round of GVT waits for the kernel's controls.
  if (std::ranges::any_of(batch.controls, [](const Control& control) { return control.kind < 0; }))
    due = 0;
  {
    Bay& bay = bays_[hosts_.Of(to) % bays_.size()];
    const std::lock_guard lock(bay.mutex);
    std::swap(bay.waiting.Add(to), batch);
  }
  // A race here only lets a batch wait a little longer.
  if (due < due_tick_.load(std::memory_order_relaxed))
    due_tick_.store(due, std::memory_order_relaxed);
  if (empty()) holds_ = true;
}

Dock::Time Dock::DueAt(const Pace& pace) const {
  // One thread sends for all. Those that are stalled must not keep it at that.
  const Time least = threads_ > 1 ? cost_.load() : Time();
  if (pace.stalled) return dispatched_.load() + least;
  const bool is_due = due_tick_.load(std::memory_order_relaxed) <= pace.reached.count;
  const double costs = is_due ? std::max(kLeast, kDue / (1 + kFewUndone * pace.undone)) : kCalm;
  return dispatched_.load() +
         std::max(least, std::chrono::duration_cast<Time>(costs * unit_.load()) - pace.step / 2);
}

Dock::Time Dock::Interval() const { return std::chrono::duration_cast<Time>(kDue * unit_.load()); }

void Dock::Dispatch(Time now, const std::function<Time(size_t host, Frame)>& send) {
  holds_ = false;
  due_tick_ = Ticks::Never().count;
  const auto host_of = [this](const Cargo::Item* item) { return hosts_.Of(item->to); };
  Time cost{};
  int64_t frames = 0;
  for (Bay& bay : bays_) {
    {
      const std::lock_guard lock(bay.mutex);
      std::swap(bay.waiting, bay.leaving);
    }
    order_.clear();
    for (Cargo::Item& item : bay.leaving.items()) order_.push_back(&item);
    if (!std::ranges::is_sorted(order_, {}, host_of)) std::ranges::stable_sort(order_, {}, host_of);
    for (auto first = order_.begin(); first != order_.end(); ++frames) {
      const auto last = std::ranges::upper_bound(first, order_.end(), host_of(*first), {}, host_of);
      cost += send(host_of(*first), Frame(&*first, last - first));
      first = last;
    }
    bay.leaving.Clear();
  }
  if (frames == 0) return;
  dispatched_ = now;
  cost_ = cost;
  unit_ = cost / std::min(frames, threads_);
}

}  // namespace rubato::internal

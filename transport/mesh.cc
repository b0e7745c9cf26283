#include "transport/mesh.h"

#include <algorithm>
#include <thread>
#include <utility>

namespace rubato::internal {
namespace {

using std::chrono::microseconds;

// What a frame is taken to cost its sender, whatever is measured. The least allows for the work of
// ZeroMQ's thread on another core.
constexpr std::chrono::nanoseconds kLeastFrameCost = microseconds(5);
constexpr std::chrono::nanoseconds kMostFrameCost = microseconds(50);
// A busy worker looks for frames this often, and at least that often.
constexpr int kCostsBetweenLooks = 3;
constexpr std::chrono::nanoseconds kLongestLookAway = microseconds(1000);

// A longer yield went to another program, which must not get the core for each frame.
constexpr std::chrono::nanoseconds kLongestYield = microseconds(1000);
constexpr int kRestsAfterLongYield = 4;

std::chrono::nanoseconds Clock() { return std::chrono::steady_clock::now().time_since_epoch(); }

}  // namespace

Mesh::Mesh(HostMap hosts, size_t process, SecureContext& context, const Interface& interface,
           uint64_t run, bool has_spare_core)
    : hosts_(std::move(hosts)),
      process_(process),
      context_(context),
      has_spare_core_(has_spare_core),
      local_(hosts_.FirstOf(process), hosts_.SizeOf(process), /*has_outside=*/true),
      dock_(hosts_, process),
      peers_(context, interface, process, run),
      frame_cost_(2 * kLeastFrameCost) {
  context.LetIoRoam();  // It may have served another mesh.
  for (size_t i = 0; i < hosts_.SizeOf(process); ++i) {
    ports_.emplace_back(*this, WorkerAt(Index(hosts_.FirstOf(process)) + i));
  }
}

// ZeroMQ's thread would else wait for the end of this one's time slice, which is milliseconds.
Mesh::Time Mesh::LetIoRun(Time now) {
  if (has_spare_core_ || now < next_yield_.load(std::memory_order_relaxed)) return {};
  std::this_thread::yield();
  const Time taken = Clock() - now;
  if (taken > kLongestYield) next_yield_ = now + kRestsAfterLongYield * taken;
  return taken;
}

void Mesh::Dispatch(Time now) {
  Time spent{};
  int64_t frames = 0;
  dock_.Dispatch(now, [&](size_t host, Dock::Frame frame) {
    peers_.Pack(host, frame);
    const Time start = Clock();
    peers_.Send(host);
    spent += Clock() - start;
    ++frames;
    return frame_cost_;
  });
  if (frames > 0) {
    const Time cost = (spent + LetIoRun(Clock())) / frames;
    // It drifts to the median, so a worker that lost its core meanwhile does not mislead it.
    frame_cost_ = std::clamp(frame_cost_ + (cost > frame_cost_ ? frame_cost_ : -frame_cost_) / 32,
                             kLeastFrameCost, kMostFrameCost);
    last_frame_ = now;
  }
  Deliver(now);
}

void Mesh::Deliver(Time now) {
  while (peers_.Receive(arrived_)) {
    last_frame_ = now;
    for (Cargo::Item& item : arrived_.items()) {
      if (local_.Holds(item.to) && Index(item.batch.from) < hosts_.workers())
        local_.port(item.to).Deliver(item.batch);
    }
  }
  // A look takes system calls, so they grow rare while nothing comes.
  next_look_ = Clock() + std::clamp((now - last_frame_) / 8, kCostsBetweenLooks * frame_cost_,
                                    kLongestLookAway);
}

std::optional<size_t> Mesh::Tend(Time timeout) {
  const std::lock_guard lock(mutex_);
  Dispatch(Clock());  // Every worker may be deep in an event.
  const std::optional<size_t> silent = peers_.Tend(timeout);
  Deliver(Clock());
  return silent;
}

void Mesh::Port::Send(WorkerId to, Batch& batch) {
  mesh_.local_.Holds(to) ? local_.Send(to, batch) : mesh_.dock_.Add(to, batch);
}

void Mesh::Port::Dispatch(const Pace& pace) {
  if (mesh_.dock_.empty()) return;
  const Time now = Now();
  if (now < mesh_.dock_.DueAt(pace)) return;
  const std::unique_lock lock(mesh_.mutex_, std::try_to_lock);
  if (!lock) return;
  if (!mesh_.has_spare_core_ && mesh_.ports_.size() == 1) mesh_.context_.KeepIoOnThisCore();
  mesh_.Dispatch(now);
}

bool Mesh::Port::Receive(Batch& batch) {
  if (local_.Receive(batch)) return true;
  const Time now = Now();
  if (now < mesh_.next_look_.load(std::memory_order_relaxed)) return false;
  mesh_.LetIoRun(now);
  if (const std::unique_lock lock(mesh_.mutex_, std::try_to_lock); lock) mesh_.Deliver(now);
  return local_.Receive(batch);
}

// What ZeroMQ's thread takes of the workers' cores is their own work, and no sign of a rival.
Mesh::Time Mesh::Port::TimeOffCore() const {
  const Time own =
      mesh_.has_spare_core_ ? Time() : mesh_.context_.IoTime() / std::ssize(mesh_.ports_);
  return ThreadEndpoint::TimeOffCore() - own;
}

bool Mesh::Port::Ready() {
  Dispatch(Pace::Stalled());
  if (local_.Ready()) return true;
  if (const std::unique_lock lock(mesh_.mutex_, std::try_to_lock); lock) mesh_.Deliver(Now());
  return local_.Ready();
}

void Mesh::Port::Wait(std::chrono::milliseconds timeout) {
  if (!mesh_.dock_.empty()) {
    const std::lock_guard lock(mesh_.mutex_);
    mesh_.Dispatch(Now());
  }
  if (mesh_.watched_.exchange(true)) return local_.Wait(timeout);
  const auto deliver = [this] {
    const std::lock_guard lock(mesh_.mutex_);
    mesh_.Deliver(Now());
  };
  // It sleeps on through frames that are for others.
  const Time end = Now() + timeout;
  for (deliver(); local_.WaitWith(mesh_.peers_.descriptor(), timeout) && Now() < end;) deliver();
  mesh_.watched_ = false;
  if (local_.Ready()) mesh_.local_.WakeOne();
}

}  // namespace rubato::internal

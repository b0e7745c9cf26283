#include "transport/thread_network.h"

#include <poll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <array>

namespace rubato::internal {

ThreadNetwork::ThreadNetwork(WorkerId first, size_t workers, bool has_outside) : first_(first) {
  for (size_t position = 0; position < workers; ++position) {
    ports_.push_back(std::make_unique<Port>(*this, position, workers + (has_outside ? 1 : 0)));
  }
}

void ThreadNetwork::WakeOne() {
  for (const std::unique_ptr<Port>& port : ports_) {
    if (port->WakeIfAsleep()) return;
  }
}

ThreadNetwork::Port::Port(ThreadNetwork& network, size_t position, size_t rings)
    : network_(network),
      position_(position),
      inbound_(rings),
      doorbell_(OrThrow(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK), "cannot create an eventfd")) {}

void ThreadNetwork::Port::Send(WorkerId to, Batch& batch) {
  network_.port(to).Push(position_, batch);
}

void ThreadNetwork::Port::Push(size_t ring, Batch& batch) {
  inbound_[ring].Push(batch);
  WakeIfAsleep();
}

bool ThreadNetwork::Port::WakeIfAsleep() {
  if (!asleep_.load() || !asleep_.exchange(false)) return false;
  Wake();
  return true;
}

void ThreadNetwork::Port::Wake() { eventfd_write(doorbell_.get(), 1); }

bool ThreadNetwork::Port::Receive(Batch& batch) {
  for (size_t looked = 0; looked < inbound_.size(); ++looked) {
    if (inbound_[next_ring_].Pop(batch)) return true;
    if (++next_ring_ == inbound_.size()) next_ring_ = 0;
  }
  return false;
}

bool ThreadNetwork::Port::Ready() { return std::ranges::any_of(inbound_, &BatchRing::Ready); }

bool ThreadNetwork::Port::WaitWith(int descriptor, std::chrono::milliseconds timeout) {
  asleep_.store(true);
  bool only_descriptor = false;
  if (!Ready()) {
    std::array<pollfd, 2> watched = {{{doorbell_.get(), POLLIN, 0}, {descriptor, POLLIN, 0}}};
    poll(watched.data(), watched.size(), static_cast<int>(timeout.count()));
    eventfd_t rings = 0;
    if (watched[0].revents != 0) eventfd_read(doorbell_.get(), &rings);
    only_descriptor = watched[0].revents == 0 && watched[1].revents != 0;
  }
  asleep_.store(false);
  return only_descriptor;
}

}  // namespace rubato::internal

#include "transport/thread_network.h"

#include <poll.h>
#include <sys/eventfd.h>

#include <algorithm>
#include <array>

namespace rubato::internal {

ThreadNetwork::ThreadNetwork(WorkerId first, size_t workers) : first_(first) {
  for (size_t position = 0; position < workers; ++position) {
    ports_.push_back(std::make_unique<Port>(*this, position, workers));
  }
}

ThreadNetwork::Port::Port(ThreadNetwork& network, size_t position, size_t workers)
    : network_(network),
      position_(position),
      inbound_(workers),
      doorbell_(OrThrow(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK), "cannot create an eventfd")) {}

void ThreadNetwork::Port::Send(WorkerId to, Batch& batch) {
  Port& receiver = network_.port(to);
  receiver.inbound_[position_].Push(batch);
  if (receiver.asleep_.load() && receiver.asleep_.exchange(false)) receiver.Wake();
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

void ThreadNetwork::Port::WaitWith(int descriptor, std::chrono::milliseconds timeout) {
  asleep_.store(true);
  if (!Ready()) {
    std::array<pollfd, 2> watched = {{{doorbell_.get(), POLLIN, 0}, {descriptor, POLLIN, 0}}};
    poll(watched.data(), watched.size(), static_cast<int>(timeout.count()));
    eventfd_t rings = 0;
    if (watched[0].revents != 0) eventfd_read(doorbell_.get(), &rings);
  }
  asleep_.store(false);
}

}  // namespace rubato::internal

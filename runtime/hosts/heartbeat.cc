#include "runtime/hosts/heartbeat.h"

#include <utility>

#include "runtime/codec/codec.h"

namespace rubato::internal {
namespace {

using RunAndProcess = std::pair<uint64_t, uint64_t>;

}  // namespace

void Heartbeat::Join(std::span<const std::string> addresses) {
  for (size_t i = 0; i < addresses.size(); ++i) {
    if (i != process_) others_[addresses[i]] = context_.Connect(addresses[i]);
  }
  heard_.assign(addresses.size(), Clock::now());
}

std::optional<size_t> Heartbeat::Beat(Clock::duration timeout) {
  const Clock::time_point now = heard_[process_] = Clock::now();
  while (const std::optional<zmq::message_t> frame = ReceiveFrame(inbound_)) {
    if (frame->size() != Codec<RunAndProcess>::kSize) continue;
    const auto [run, process] = Decode<RunAndProcess>(frame->to_string_view());
    if (run == run_ && process < heard_.size()) heard_[process] = now;
  }
  if (now >= next_beat_) {
    next_beat_ = now + timeout / 8;
    zmq::message_t beat(Encode(RunAndProcess(run_, process_)));
    for (auto& [address, socket] : others_) context_.Send(socket, address, beat);
  }
  // The margin lets the coordinator be first to miss a process that is cut off from everyone.
  for (size_t i = 0; i < heard_.size(); ++i) {
    if (now - heard_[i] > timeout * 3 / 2) return i;
  }
  return std::nullopt;
}

}  // namespace rubato::internal

#include "runtime/kernel/messages/outbox.h"

#include <algorithm>
#include <bit>
#include <span>

namespace rubato::internal {

uint16_t Outbox::Open(WorkerId to) {
  receivers_.push_back(to);
  if (batches_.size() < receivers_.size()) batches_.emplace_back();
  return receivers_.size();
}

void Outbox::PackPayload(Batch& batch) {
  Message& message = batch.messages.back();
  const std::string_view bytes = message.bytes();
  batch.payloads += bytes;
  account_.Charge(bytes.size());
  payloads_.Release(message);
  message.payload = std::bit_cast<decltype(message.payload)>(uint64_t{bytes.size()});
}

Outbox::Summary Outbox::Seal(uint32_t epoch) {
  Summary summary;
  for (Batch& batch : std::span(batches_).first(receivers_.size())) {
    batch.epoch = epoch;
    summary.count += std::ssize(batch.messages);
    bytes_sent_ +=
        static_cast<int64_t>(batch.messages.size() * sizeof(Message) + batch.payloads.size());
    for (const Message& message : batch.messages) {
      summary.earliest = std::min(summary.earliest, message.key());
      ++(message.anti() ? counters_.remote_antimessages : counters_.remote_messages);
    }
  }
  return summary;
}

void Outbox::Prefix(const Control& control) {
  for (Batch& batch : std::span(batches_).first(receivers_.size())) {
    batch.controls.insert(batch.controls.begin(), control);
  }
}

void Outbox::Flush(Endpoint& endpoint) {
  for (size_t i = 0; i < receivers_.size(); ++i) {
    ++counters_.batches;
    counters_.control_messages += std::ssize(batches_[i].controls);
    account_.Refund(batches_[i].payloads.size());
    batches_[i].from = self_;
    position_[Index(receivers_[i])] = 0;
    endpoint.Send(receivers_[i], batches_[i]);
  }
  receivers_.clear();
}

}  // namespace rubato::internal

#include "transport/frame.h"

#include <bit>

#include "absl/strings/str_cat.h"
#include "transport/serialized.h"
#include "transport/wire.pb.h"

namespace rubato::internal {
namespace {

// A size is a number, but an inline payload is bytes, which no machine may reorder.
uint64_t SwapIfBytes(const Message& message, uint64_t word) {
  return message.out_of_line() ? word : BigEndian(word);
}

uint64_t* Column(google::protobuf::RepeatedField<uint64_t>* column, size_t size) {
  column->Resize(static_cast<int>(size), 0);
  return column->mutable_data();
}

}  // namespace

FrameCodec::FrameCodec() : frame_(std::make_unique<wire::Frame>()) {}
FrameCodec::~FrameCodec() = default;

std::string_view FrameCodec::Encode(const Batch& batch, const FrameHeader& header) {
  wire::Frame& frame = *frame_;
  frame.Clear();
  frame.set_version(kWireVersion);
  frame.set_from(Index(batch.from));
  frame.set_run(header.run);
  frame.set_kind(static_cast<uint32_t>(header.kind));
  frame.set_sequence(header.sequence);
  frame.set_acknowledged(header.acknowledged);
  frame.set_resendings(header.resendings);
  frame.set_plan(batch.plan);
  frame.set_epoch(batch.epoch);
  const size_t size = batch.messages.size();
  uint64_t* ticks = Column(frame.mutable_ticks(), size);
  uint64_t* targets = Column(frame.mutable_targets(), size);
  uint64_t* origins = Column(frame.mutable_origins(), size);
  uint64_t* words = Column(frame.mutable_words(), size);
  for (size_t i = 0; i < size; ++i) {
    const Message& message = batch.messages[i];
    ticks[i] = message.tick;
    targets[i] = message.target;
    origins[i] = message.origin;
    words[i] = SwapIfBytes(message, std::bit_cast<uint64_t>(message.payload));
  }
  frame.set_payloads(batch.payloads);
  for (const Control& control : batch.controls) {
    wire::Control& out = *frame.add_controls();
    out.set_kind(control.kind);
    out.set_tick(control.time.tick.count);
    out.set_step(control.time.step);
    out.set_other_tick(control.other_time.tick.count);
    out.set_other_step(control.other_time.step);
    out.set_count(control.count);
    out.set_other_count(control.other_count);
  }
  for (const std::string& report : batch.reports) frame.add_reports(report);
  SerializeInto(frame, bytes_);
  return bytes_;
}

absl::StatusOr<FrameHeader> FrameCodec::Decode(std::string_view bytes, Batch& batch) {
  wire::Frame& frame = *frame_;
  if (bytes.size() > kMaxFrameBytes ||
      !frame.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    return absl::DataLossError("a frame is damaged");
  }
  if (frame.version() != kWireVersion) {
    return absl::DataLossError(absl::StrCat("a frame has wire version ", frame.version(),
                                            ", but this build speaks ", kWireVersion));
  }
  const int size = frame.ticks_size();
  if (frame.targets_size() != size || frame.origins_size() != size || frame.words_size() != size) {
    return absl::DataLossError("a frame's columns differ in length");
  }
  batch.Clear();
  batch.from = WorkerAt(frame.from());
  batch.plan = frame.plan();
  batch.epoch = frame.epoch();
  uint64_t unclaimed = frame.payloads().size();
  for (int i = 0; i < size; ++i) {
    Message message{frame.ticks(i), frame.targets(i), frame.origins(i), {}};
    const uint64_t word = frame.words(i);
    message.payload = std::bit_cast<decltype(message.payload)>(SwapIfBytes(message, word));
    if (message.out_of_line() ? word > unclaimed
                              : (message.origin & Message::kSizeMask) > Message::kInlineBytes) {
      return absl::DataLossError("a frame's payload is cut short");
    }
    if (message.out_of_line()) unclaimed -= word;
    batch.messages.push_back(message);
  }
  batch.payloads.swap(*frame.mutable_payloads());
  for (const wire::Control& control : frame.controls()) {
    batch.controls.push_back({.kind = control.kind(),
                              .time = {{control.tick()}, control.step()},
                              .other_time = {{control.other_tick()}, control.other_step()},
                              .count = control.count(),
                              .other_count = control.other_count()});
  }
  for (std::string& report : *frame.mutable_reports()) batch.reports.push_back(std::move(report));
  return FrameHeader{frame.run(), static_cast<FrameHeader::Kind>(frame.kind()), frame.sequence(),
                     frame.acknowledged(), frame.resendings()};
}

}  // namespace rubato::internal

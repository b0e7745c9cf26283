#include "transport/frame.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "absl/strings/str_cat.h"
#include "transport/serialized.h"
#include "transport/wire.pb.h"

namespace rubato::internal {
namespace {

constexpr int kNumbersOfBatch = 8;
constexpr int kNumbersOfControl = 7;

// A size is a number, but an inline payload is bytes, which no machine may reorder.
uint64_t SwapIfBytes(const Message& message, uint64_t word) {
  return message.out_of_line() ? word : BigEndian(word);
}

// Whether each payload is where its message says.
bool HasItsPayloads(const Batch& batch) {
  uint64_t unclaimed = batch.payloads.size();
  for (const Message& message : batch.messages) {
    const auto size = std::bit_cast<uint64_t>(message.payload);
    if (message.out_of_line() ? size > unclaimed
                              : (message.origin & Message::kSizeMask) > Message::kInlineBytes) {
      return false;
    }
    if (message.out_of_line()) unclaimed -= size;
  }
  return true;
}

}  // namespace

FrameCodec::FrameCodec() : frame_(std::make_unique<wire::Frame>()) {}
FrameCodec::~FrameCodec() = default;

std::string_view FrameCodec::Encode(std::span<Cargo::Item* const> items,
                                    const FrameHeader& header) {
  wire::Frame& frame = *frame_;
  frame.Clear();
  frame.set_version(kWireVersion);
  frame.set_run(header.run);
  frame.set_from(header.from);
  frame.set_kind(static_cast<uint32_t>(header.kind));
  frame.set_sequence(header.sequence);
  frame.set_acknowledged(header.acknowledged);
  frame.set_resendings(header.resendings);
  messages_.clear();
  for (const Cargo::Item* item : items) {
    const Batch& batch = item->batch;
    for (const size_t number : std::array<size_t, kNumbersOfBatch>{
             Index(batch.from), Index(item->to), batch.plan, batch.epoch, batch.messages.size(),
             batch.payloads.size(), batch.controls.size(), batch.reports.size()}) {
      frame.add_batches(number);
    }
    for (const Message& message : batch.messages) {
      messages_.push_back({message.tick, message.target, message.origin,
                           SwapIfBytes(message, std::bit_cast<uint64_t>(message.payload))});
    }
    if (!batch.payloads.empty()) frame.mutable_payloads()->append(batch.payloads);
    for (const Control& control : batch.controls) {
      for (const int64_t number : std::array<int64_t, kNumbersOfControl>{
               control.kind, control.time.tick.count, control.time.step,
               control.other_time.tick.count, control.other_time.step, control.count,
               control.other_count}) {
        frame.add_controls(number);
      }
    }
    for (const std::string& report : batch.reports) frame.add_reports(report);
  }
  if (!messages_.empty()) PackMessages();
  SerializeInto(frame, bytes_);
  return bytes_;
}

void FrameCodec::PackMessages() {
  const Words first = messages_.front();
  Words differences = {1};  // With at least one column, the frame's size tells their number.
  for (const Words& message : messages_) {
    for (size_t word = 0; word < first.size(); ++word)
      differences[word] |= message[word] ^ first[word];
  }
  uint32_t varying = 0;
  for (size_t byte = 0; byte < sizeof(Words); ++byte) {
    if (static_cast<uint8_t>(differences[byte / 8] >> byte % 8 * 8) != 0) varying |= 1U << byte;
  }
  frame_->mutable_common()->Add(first.begin(), first.end());
  frame_->set_varying(varying);
  std::string& columns = *frame_->mutable_columns();
  columns.resize(messages_.size() * std::popcount(varying));
  const std::span<const Words> messages = messages_;
  for (char* out = columns.data(); varying != 0; varying &= varying - 1) {
    const int byte = std::countr_zero(varying);
    for (const Words& message : messages)
      *out++ = static_cast<char>(message[byte / 8] >> byte % 8 * 8);
  }
}

bool FrameCodec::UnpackMessages() {
  const std::string& columns = frame_->columns();
  uint32_t varying = frame_->varying();
  messages_.clear();
  if (varying == 0) return columns.empty();
  Words common;
  if (frame_->common_size() != common.size() || columns.size() % std::popcount(varying) != 0)
    return false;
  std::ranges::copy(frame_->common(), common.begin());
  for (size_t byte = 0; byte < sizeof(Words); ++byte) {
    if ((varying >> byte & 1) != 0) common[byte / 8] &= ~(uint64_t{0xff} << byte % 8 * 8);
  }
  messages_.assign(columns.size() / std::popcount(varying), common);
  const std::span<Words> messages = messages_;
  for (const char* in = columns.data(); varying != 0; varying &= varying - 1) {
    const int byte = std::countr_zero(varying);
    for (Words& message : messages)
      message[byte / 8] |= uint64_t{static_cast<uint8_t>(*in++)} << byte % 8 * 8;
  }
  return true;
}

bool FrameCodec::UnpackBatches(Cargo& cargo) {
  wire::Frame& frame = *frame_;
  if (frame.batches_size() % kNumbersOfBatch != 0) return false;
  std::span<const Words> messages = messages_;
  std::string_view payloads = frame.payloads();
  std::span<const int64_t> controls(frame.controls().data(), frame.controls_size());
  int reports = 0;
  for (int i = 0; i < frame.batches_size(); i += kNumbersOfBatch) {
    std::array<uint32_t, kNumbersOfBatch> numbers;
    std::copy_n(frame.batches().begin() + i, numbers.size(), numbers.begin());
    const auto [from, to, plan, epoch, message_count, payload_bytes, control_count, report_count] =
        numbers;
    if (message_count > messages.size() || payload_bytes > payloads.size() ||
        control_count > controls.size() / kNumbersOfControl ||
        std::cmp_greater(report_count, frame.reports_size() - reports)) {
      return false;
    }
    Batch& batch = cargo.Add(WorkerAt(to));
    batch.from = WorkerAt(from);
    batch.plan = plan;
    batch.epoch = epoch;
    for (const Words& words : messages.first(message_count)) {
      Message message{words[0], words[1], words[2], {}};
      message.payload = std::bit_cast<decltype(message.payload)>(SwapIfBytes(message, words[3]));
      batch.messages.push_back(message);
    }
    messages = messages.subspan(message_count);
    batch.payloads = payloads.substr(0, payload_bytes);
    payloads.remove_prefix(payload_bytes);
    for (; batch.controls.size() < control_count; controls = controls.subspan(kNumbersOfControl)) {
      batch.controls.push_back({.kind = static_cast<int32_t>(controls[0]),
                                .time = {{controls[1]}, static_cast<uint32_t>(controls[2])},
                                .other_time = {{controls[3]}, static_cast<uint32_t>(controls[4])},
                                .count = controls[5],
                                .other_count = controls[6]});
    }
    while (batch.reports.size() < report_count)
      batch.reports.push_back(std::move(*frame.mutable_reports(reports++)));
    if (!HasItsPayloads(batch)) return false;
  }
  return true;
}

absl::StatusOr<FrameHeader> FrameCodec::Decode(std::string_view bytes, Cargo& cargo) {
  wire::Frame& frame = *frame_;
  cargo.Clear();
  if (bytes.size() > kMaxFrameBytes ||
      !frame.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
    return absl::DataLossError("a frame is damaged");
  }
  if (frame.version() != kWireVersion) {
    return absl::DataLossError(absl::StrCat("a frame has wire version ", frame.version(),
                                            ", but this build speaks ", kWireVersion));
  }
  if (!UnpackMessages() || !UnpackBatches(cargo))
    return absl::DataLossError("a frame is cut short");
  return FrameHeader{
      frame.run(),      frame.from(),         static_cast<FrameHeader::Kind>(frame.kind()),
      frame.sequence(), frame.acknowledged(), frame.resendings()};
}

}  // namespace rubato::internal

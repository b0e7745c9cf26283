#ifndef RUBATO_TRANSPORT_FRAME_H_
#define RUBATO_TRANSPORT_FRAME_H_

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "transport/batch.h"

namespace rubato::wire {
class Frame;
}  // namespace rubato::wire

namespace rubato::internal {

inline constexpr uint32_t kWireVersion = 2;
inline constexpr int64_t kMaxFrameBytes = int64_t{1} << 30;

// What lets two workers deliver each batch once and in order, over a connection that may break.
struct FrameHeader {
  enum class Kind : uint32_t {
    kBatch,
    kProbe,  // Asks for one of the next two.
    kAcknowledge,
    kResend,
  };

  uint64_t run = 0;  // Tells the frames of this run from those of a process left over from another.
  Kind kind = Kind::kBatch;
  uint64_t sequence = 0;      // The batches that went this way before.
  uint64_t acknowledged = 0;  // The batches that have come the other way.
  // In a probe, how often its sender has resent. The answer repeats it, so a stale one shows.
  uint64_t resendings = 0;

  friend bool operator==(const FrameHeader&, const FrameHeader&) = default;
};

// Turns batches into frames and back. It keeps its buffers between calls.
class FrameCodec {
 public:
  FrameCodec();
  ~FrameCodec();

  // The result is valid until the next call.
  std::string_view Encode(const Batch& batch, const FrameHeader& header);

  absl::StatusOr<FrameHeader> Decode(std::string_view bytes, Batch& batch);

 private:
  std::unique_ptr<wire::Frame> frame_;
  std::string bytes_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_FRAME_H_

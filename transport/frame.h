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

inline constexpr uint32_t kWireVersion = 1;
inline constexpr int64_t kMaxFrameBytes = int64_t{1} << 30;

// Turns batches into frames and back. It keeps its buffers between calls.
class FrameCodec {
 public:
  FrameCodec();
  ~FrameCodec();

  // The result is valid until the next call.
  std::string_view Encode(const Batch& batch, uint64_t sequence);

  // Returns the frame's sequence number.
  absl::StatusOr<uint64_t> Decode(std::string_view bytes, Batch& batch);

 private:
  std::unique_ptr<wire::Frame> frame_;
  std::string bytes_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_FRAME_H_

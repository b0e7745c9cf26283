#ifndef RUBATO_TRANSPORT_FRAME_H_
#define RUBATO_TRANSPORT_FRAME_H_

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "transport/batch.h"

namespace rubato::wire {
class Frame;
}  // namespace rubato::wire

namespace rubato::internal {

inline constexpr uint32_t kWireVersion = 2;
inline constexpr int64_t kMaxFrameBytes = int64_t{1} << 30;

// What lets two processes deliver each frame once and in order, over a connection that may break.
struct FrameHeader {
  enum class Kind : uint32_t {
    kBatches,
    kProbe,  // Asks for one of the next two.
    kAcknowledge,
    kResend,
  };

  uint64_t run = 0;  // Tells the frames of this run from those of a process left over from another.
  uint32_t from = 0;  // A process.
  Kind kind = Kind::kBatches;
  uint64_t sequence = 0;      // The frames of batches that went this way before.
  uint64_t acknowledged = 0;  // Those that have come the other way.
  // In a probe, how often its sender has resent. The answer repeats it, so a stale one shows.
  uint64_t resendings = 0;

  friend bool operator==(const FrameHeader&, const FrameHeader&) = default;
};

// Turns batches into frames and back. It keeps its buffers between calls.
//
// To encrypt and decrypt a whole message takes longer than a short event. So a frame leaves out the
// bytes in which all its messages agree, which are mostly two in three.
class FrameCodec {
 public:
  FrameCodec();
  ~FrameCodec();

  // The result is valid until the next call.
  std::string_view Encode(std::span<Cargo::Item* const> items, const FrameHeader& header);
  // Replaces `cargo`.
  absl::StatusOr<FrameHeader> Decode(std::string_view bytes, Cargo& cargo);

 private:
  using Words = std::array<uint64_t, 4>;

  // Between `messages_` and the frame's columns.
  void PackMessages();
  bool UnpackMessages();
  bool UnpackBatches(Cargo& cargo);

  std::unique_ptr<wire::Frame> frame_;
  std::vector<Words> messages_;
  std::string bytes_;
};

}  // namespace rubato::internal

#endif  // RUBATO_TRANSPORT_FRAME_H_

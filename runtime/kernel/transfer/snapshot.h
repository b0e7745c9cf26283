#ifndef RUBATO_RUNTIME_KERNEL_TRANSFER_SNAPSHOT_H_
#define RUBATO_RUNTIME_KERNEL_TRANSFER_SNAPSHOT_H_

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "runtime/kernel/shard/shard.h"
#include "runtime/records/cut.h"

namespace rubato::wire {
class SnapshotPart;
}

namespace rubato::internal {

// Packs objects and messages into the parts of a cut.
class PartWriter {
 public:
  PartWriter();
  ~PartWriter();

  void Add(Shard& shard, ObjectId id, Object& object);
  void Add(const Message& message, std::string_view payload);
  std::vector<std::string> Finish();

 private:
  void EndPart(size_t least_bytes);

  std::unique_ptr<wire::SnapshotPart> part_;
  std::vector<std::string> parts_;
};

// A shard's objects and pending messages, as parts of a cut. All that it has run must be committed,
// and every antimessage must have met its message.
std::vector<std::string> Snapshot(Shard& shard);

// In place of running Start, gives a new shard those objects and messages in `parts` that are its
// own. No message may be earlier than `time`.
void Restore(Shard& shard, std::span<const std::string> parts, Instant time);

Outset OutsetOf(const Cut& cut);

// Sorts the objects in `parts`, with the messages to them, into `count` shares.
std::vector<std::vector<std::string>> DivideParts(std::span<const std::string> parts, size_t count,
                                                  const std::function<size_t(ObjectId)>& share_of);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_KERNEL_TRANSFER_SNAPSHOT_H_

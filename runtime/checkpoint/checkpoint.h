#ifndef RUBATO_RUNTIME_CHECKPOINT_CHECKPOINT_H_
#define RUBATO_RUNTIME_CHECKPOINT_CHECKPOINT_H_

#include <chrono>
#include <cstdint>
#include <istream>
#include <optional>
#include <string>
#include <vector>

#include "runtime/checkpoint/job.h"
#include "runtime/records/collector.h"
#include "runtime/records/cut.h"

namespace rubato::internal {

inline constexpr int kCheckpointVersion = 2;

// How much of an output had been written.
struct Mark {
  uint64_t size = 0;
  uint32_t crc = 0;
};

// All that is needed to go on with a run, on any machine.
struct Checkpoint {
  // Gives the file's bytes to `sink`, piece by piece.
  void Write(const Sink& sink) const;
  // Throws InputError, which names `path`.
  static Checkpoint Read(std::istream& in, const std::string& path);

  Job job;
  std::string folder;  // Where the run was started.
  std::string output;  // Its --output, or empty.
  std::chrono::nanoseconds period{};
  std::vector<Mark> marks;  // By FileId.
  std::optional<Cut> cut;   // There is none at the very start.
  // By flag, such as "stats", the files that the run is to write once it has ended.
  std::map<std::string, std::string> wanted{};
};

// Where a run keeps its checkpoints.
class CheckpointStore {
 public:
  virtual ~CheckpointStore() = default;
  // If it throws, the earlier ones are as they were.
  virtual void Save(const Checkpoint& checkpoint) = 0;
  // The latest that is whole. Throws InputError if there is none.
  virtual Checkpoint Latest() = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CHECKPOINT_CHECKPOINT_H_

#ifndef RUBATO_RUNTIME_CHECKPOINT_CHECKPOINT_FOLDER_H_
#define RUBATO_RUNTIME_CHECKPOINT_CHECKPOINT_FOLDER_H_

#include <cstdint>
#include <filesystem>
#include <optional>
#include <set>
#include <string>

#include "runtime/base/descriptor.h"
#include "runtime/checkpoint/checkpoint.h"

namespace rubato::internal {

// A folder of files named checkpoint-N, which one run at a time may use. A file gets its name only
// once it is whole and on the disk, and the last good one before it is kept too.
class CheckpointFolder final : public CheckpointStore {
 public:
  // To branch, it only reads, so the run may still be under way.
  enum class Purpose { kNewRun, kResume, kBranch };

  // Throws InputError. A new run may not replace the checkpoints of one that has not finished.
  // `warn` hears of each damaged file, and of each failure that leaves the checkpoints whole.
  CheckpointFolder(const std::string& path, Purpose purpose, Sink warn);

  void Save(const Checkpoint& checkpoint) override;
  Checkpoint Latest() override;
  // Lets a later run take the folder.
  void MarkFinished() const;
  // Copies an output of a finished run, if it has been written since.
  void KeepIfEdited(const std::string& output) const;

 private:
  std::set<uint64_t> Numbers() const;
  std::filesystem::path PathOf(uint64_t number) const;

  std::filesystem::path path_;
  Sink warn_;
  bool replaces_a_run_ = false;
  Descriptor lock_;
  std::optional<uint64_t> last_good_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CHECKPOINT_CHECKPOINT_FOLDER_H_

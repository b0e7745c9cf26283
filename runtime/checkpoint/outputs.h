#ifndef RUBATO_RUNTIME_CHECKPOINT_OUTPUTS_H_
#define RUBATO_RUNTIME_CHECKPOINT_OUTPUTS_H_

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "runtime/checkpoint/checkpoint.h"
#include "runtime/records/output_file.h"

namespace rubato::internal {

// A run's standard output and files. Each byte reaches them once, however often the run goes back
// to a checkpoint: it would be the same byte.
class Outputs {
 public:
  // `paths` is indexed by FileId. If the first is empty, standard output goes to `standard`. Files
  // go on from where they were at `resumed`, if that is given. Throws InputError.
  Outputs(const std::vector<std::string>& paths, Sink standard, const Checkpoint* resumed);

  std::vector<Sink> Sinks();
  // Puts all on the disk, and says how far each has come. Only if `Track` was called.
  std::vector<Mark> SyncAndMark();
  void Track() { tracks_ = true; }
  // What follows starts again from these marks.
  void Rewind(const std::vector<Mark>& marks);
  // No output is a result too, and replaces what a file held.
  void Close();

 private:
  struct Output {
    std::optional<OutputFile> file;
    Mark position;
    uint64_t written = 0;
  };

  void Write(Output& output, std::string_view text);

  Sink standard_;
  std::deque<Output> outputs_;
  bool tracks_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CHECKPOINT_OUTPUTS_H_

#ifndef RUBATO_RUNTIME_CHECKPOINT_OUTPUTS_H_
#define RUBATO_RUNTIME_CHECKPOINT_OUTPUTS_H_

#include <cstdint>
#include <deque>
#include <exception>
#include <set>
#include <string>
#include <vector>

#include "runtime/checkpoint/checkpoint.h"
#include "runtime/records/output_file.h"

namespace rubato::internal {

// A resumed run finds a file in the working folder, or else in `folder`, where the run started.
std::string PathToContinue(const std::string& path, const std::string& folder);

// A run's standard output and files. Each byte reaches them once, however often the run goes back
// to a checkpoint: it would be the same byte.
//
// Only a few regular files are open at a time. Pipes and devices stay open, since they could not
// go on where they were. Once a file has failed, every later call throws that error again.
class Outputs {
 public:
  // `paths` is indexed by FileId. If the first is empty, standard output goes to `standard`. Files
  // go on from where they were at `resumed`, if that is given. Throws InputError.
  Outputs(const std::vector<std::string>& paths, Sink standard, const Checkpoint* resumed);

  std::vector<Sink> Sinks();
  // Puts all that was written on the disk, and says how far each has come. Only if `Track` was
  // called.
  std::vector<Mark> SyncAndMark();
  void Track() { tracks_ = true; }
  // What follows starts again from these marks.
  void Rewind(const std::vector<Mark>& marks);
  // No output is a result too, and replaces what a file held.
  void Close();

 private:
  struct Output {
    OutputFile* file = nullptr;  // Null for `standard_`.
    Mark position;
    uint64_t written = 0;
  };

  void Write(Output& output, std::string_view text);
  // Call it before using `file`. If that will open it, the one that was opened longest ago closes.
  void MakeRoomFor(OutputFile& file);
  void MakeRoom();
  // Runs `action`, unless an earlier one has thrown.
  template <typename Action>
  void UnlessFailed(Action action);

  Sink standard_;
  std::vector<Output> outputs_;
  std::deque<OutputFile> files_;  // Outputs that name one pipe or device share it.
  std::deque<OutputFile*> open_;  // The regular files that are open, the oldest first.
  const size_t most_open_;
  std::set<std::string> unsynced_folders_;  // Those in which this run has made files.
  std::exception_ptr failure_;
  bool tracks_ = false;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CHECKPOINT_OUTPUTS_H_

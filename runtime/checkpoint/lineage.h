#ifndef RUBATO_RUNTIME_CHECKPOINT_LINEAGE_H_
#define RUBATO_RUNTIME_CHECKPOINT_LINEAGE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "runtime/checkpoint/checkpoint.h"
#include "runtime/model/internal/blueprint.h"

namespace rubato::internal {

// What a run must know of the one whose checkpoint it goes on from, if their settings differ. It is
// then *lengthened*, if only its end is later, or else a *branch*.
struct Ancestry {
  uint64_t shape = 0;
  Ticks cutoff{};
  // Only for a branch. By FileId, where the files are with which its own begin. Some may be empty.
  std::vector<std::string> files{};
  bool is_branch = false;
};

// A hash of all that Build has made and that a descendant must keep: the objects' types, links and
// files.
uint64_t ShapeOf(const Blueprint& blueprint);

// Throws InputError unless a run of `blueprint` can go on from `checkpoint`.
void CheckDescent(const Ancestry& ancestry, const Checkpoint& checkpoint,
                  const Blueprint& blueprint);

// The file that one of several runs writes in place of `path`, as in waves.seed=2.vcd. A label is
// "name=value", and is left out if that value is the path itself. A device keeps its name.
std::string Labelled(const std::string& path, const std::vector<std::string>& labels);

// Makes `to` hold what `from` did at `mark`. If either is no file that keeps its text, it clears
// the mark instead. Throws InputError.
void StartBranchFile(const std::string& from, Mark& mark, const std::string& to);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_CHECKPOINT_LINEAGE_H_

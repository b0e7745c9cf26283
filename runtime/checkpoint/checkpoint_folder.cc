#include "runtime/checkpoint/checkpoint_folder.h"

#include <fcntl.h>
#include <unistd.h>

#include <charconv>
#include <cstring>
#include <fstream>
#include <utility>

#include "runtime/records/output_file.h"
#include "runtime/records/record_file.h"

namespace rubato::internal {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kPrefix = "checkpoint-";
constexpr const char* kFinished = "finished";
constexpr const char* kEarlier = "earlier";
constexpr mode_t kMode = 0666;

}  // namespace

CheckpointFolder::CheckpointFolder(const std::string& path, Purpose purpose, Sink warn)
    : path_(path), warn_(std::move(warn)) {
  std::error_code error;
  if (purpose == Purpose::kNewRun) fs::create_directories(path_, error);
  if (error) throw InputError("cannot make the folder ", path, ": ", error.message());
  if (purpose != Purpose::kNewRun && Numbers().empty()) {
    throw InputError(path, " is no folder with a checkpoint");
  }
  if (purpose == Purpose::kBranch) return;
  // Unlike flock's, this lock is not inherited, so it ends with this process.
  lock_ = Descriptor(open((path_ / "lock").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, kMode));
  if (lock_.get() < 0) throw InputError("cannot write in ", path, ": ", std::strerror(errno));
  if (lockf(lock_.get(), F_TLOCK, 0) != 0 && (errno == EAGAIN || errno == EACCES)) {
    throw InputError("another run is using ", path);
  }
  if (purpose == Purpose::kNewRun && !Numbers().empty() && !fs::exists(path_ / kFinished)) {
    throw InputError(path, " holds the checkpoints of a run that has not finished; go on with ",
                     "`", ProgramName(), " resume`, remove them, or choose another folder");
  }
  replaces_a_run_ = purpose == Purpose::kNewRun && !Numbers().empty();
}

std::set<uint64_t> CheckpointFolder::Numbers() const {
  std::set<uint64_t> numbers;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_, error)) {
    const std::string name = entry.path().filename();
    uint64_t number = 0;
    if (!name.starts_with(kPrefix)) continue;
    std::from_chars(name.data() + kPrefix.size(), name.data() + name.size(), number);
    if (PathOf(number).filename() == name) numbers.insert(number);
  }
  return numbers;
}

fs::path CheckpointFolder::PathOf(uint64_t number) const { return path_ / Text(kPrefix, number); }

void CheckpointFolder::Save(const Checkpoint& checkpoint) {
  const std::set<uint64_t> earlier = Numbers();
  const uint64_t number = earlier.empty() ? 1 : *earlier.rbegin() + 1;
  const fs::path partial = path_ / "partial";
  std::error_code ignored;
  try {
    OutputFile file(partial);
    checkpoint.Write([&](std::string_view bytes) { file.Write(bytes); });
    file.Sync();
    file.Close();
    if (std::exchange(replaces_a_run_, false)) {
      // It may be a warm-up that others were to branch from.
      fs::create_directories(path_ / kEarlier);
      fs::rename(PathOf(*earlier.rbegin()), path_ / kEarlier / PathOf(1).filename());
      warn_(Text(path_.string(), " held a finished run, whose last checkpoint is now in ",
                 (path_ / kEarlier).string()));
    }
    fs::remove(path_ / kFinished);
    fs::rename(partial, PathOf(number));
  } catch (...) {
    fs::remove(partial, ignored);
    throw;
  }
  // This one counts as good only once its name is sure to last.
  bool lasts = true;
  try {
    SyncFolder(path_);
  } catch (const std::runtime_error& error) {
    lasts = false;
    warn_(Text(error.what(), "; the last checkpoint stays"));
  }
  for (const uint64_t old : earlier) {
    if (old != last_good_) fs::remove(PathOf(old), ignored);
  }
  if (lasts) last_good_ = number;
}

Checkpoint CheckpointFolder::Latest() {
  const std::set<uint64_t> numbers = Numbers();
  for (auto number = numbers.rbegin(); number != numbers.rend(); ++number) {
    const fs::path path = PathOf(*number);
    try {
      std::ifstream in(path, std::ios::binary);
      if (!in) throw InputError("cannot read ", path.string(), ": ", std::strerror(errno));
      Checkpoint checkpoint = Checkpoint::Read(in, path);
      last_good_ = *number;
      return checkpoint;
    } catch (const Damage& damage) {
      warn_(Text(damage.what(), "; passing over it"));
    }
  }
  throw InputError(path_.string(), " holds no checkpoint that is whole");
}

void CheckpointFolder::KeepIfEdited(const std::string& output) const {
  std::error_code error;
  const fs::file_time_type finished = fs::last_write_time(path_ / kFinished, error);
  if (error || !fs::is_regular_file(output, error) ||
      fs::last_write_time(output, error) <= finished)
    return;
  std::string copy = output + ".edited";
  for (int i = 2; fs::exists(copy, error); ++i) copy = Text(output, ".edited-", i);
  fs::copy_file(output, copy);
  warn_(Text(output, " has changed since the run finished, and is cut back to go on; a copy is in ",
             copy));
}

void CheckpointFolder::MarkFinished() const {
  try {
    OutputFile(path_ / kFinished).Finish("");
  } catch (const std::runtime_error& error) {
    warn_(Text(error.what(), "; a new run will need another folder"));
  }
}

}  // namespace rubato::internal

#ifndef RUBATO_RUNTIME_RECORDS_OUTPUT_FILE_H_
#define RUBATO_RUNTIME_RECORDS_OUTPUT_FILE_H_

#include <sys/types.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "runtime/base/descriptor.h"

namespace rubato::internal {

// A file that a run writes. It is opened before the run, so that a bad path shows at once, but what
// it held stays until the first write. Every error names the file.
class OutputFile {
 public:
  // Throws InputError.
  explicit OutputFile(std::string path);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  // Removes a file that it made and that was never written.
  ~OutputFile();

  // Throws if the text cannot be written. Empty text counts as a write.
  void Write(std::string_view text);
  // Keeps the file's first `size` bytes, and writes on after them. Throws InputError, and changes
  // nothing, unless they have this CRC-32.
  void Continue(uint64_t size, uint32_t crc);
  // Writes the last text, and closes the file.
  void Finish(std::string_view text);
  // Waits until what was written is on the disk. After an error that may never be so, although
  // another call would succeed: Linux reports a lost write only once.
  void Sync();
  // Gives up the descriptor, and throws for what a network's file system reports only then. A
  // regular file opens again when it is next used.
  void Close();

  // Whether it is a file on a disk, and not a pipe or a device.
  bool is_regular() const { return is_regular_; }
  bool is_open() const { return descriptor_ >= 0; }
  // Whether it did not exist before.
  bool is_new() const { return made_; }
  // Whether text was written since the last Sync.
  bool needs_sync() const { return needs_sync_; }
  const std::string& absolute_path() const { return absolute_path_; }

 private:
  // Opens it again if it was closed, and returns its descriptor.
  int Open();

  std::string path_;
  std::string absolute_path_;  // The working folder may change while the file is closed.
  std::pair<dev_t, ino_t> identity_;
  int descriptor_ = -1;
  uint64_t size_ = 0;  // Where the next write goes.
  bool is_regular_ = false;
  bool made_ = false;
  bool written_ = false;
  bool needs_sync_ = false;
};

// Waits until the names of the files in a folder are on the disk. Throws an error that names it.
void SyncFolder(const std::string& path);

// The paths that a command reads and writes. Empty ones do not count.
struct FileUse {
  // Throws InputError if a file that is written is also read, or is written twice.
  void CheckDistinct() const;

  std::vector<std::string> reads;
  std::vector<std::string> writes;
};

// Writes all of `text`, or throws an error that names the file.
void WriteAll(int descriptor, std::string_view text, std::string_view name);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_OUTPUT_FILE_H_

#ifndef RUBATO_RUNTIME_RECORDS_OUTPUT_FILE_H_
#define RUBATO_RUNTIME_RECORDS_OUTPUT_FILE_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/base/descriptor.h"

namespace rubato::internal {

// A file that a run writes. It is opened before the run, so that a bad path shows at once, but what
// it held stays until the first write.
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
  // Writes the last text. It also throws for what a network's file system reports only at the end.
  void Finish(std::string_view text);
  // Waits until what was written is on the disk.
  void Sync() const;

 private:
  std::string path_;
  Descriptor file_;
  uint64_t kept_ = 0;
  bool made_ = false;
  bool written_ = false;
};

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

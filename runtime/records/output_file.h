#ifndef RUBATO_RUNTIME_RECORDS_OUTPUT_FILE_H_
#define RUBATO_RUNTIME_RECORDS_OUTPUT_FILE_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "transport/descriptor.h"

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
  // Waits until what was written is on the disk.
  void Sync() const;

 private:
  std::string path_;
  Descriptor file_;
  uint64_t kept_ = 0;
  bool made_ = false;
  bool written_ = false;
};

// Writes all of `text`, or throws an error that names the file.
void WriteAll(int descriptor, std::string_view text, std::string_view name);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_OUTPUT_FILE_H_

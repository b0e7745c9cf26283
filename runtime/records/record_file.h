#ifndef RUBATO_RUNTIME_RECORDS_RECORD_FILE_H_
#define RUBATO_RUNTIME_RECORDS_RECORD_FILE_H_

#include <cstddef>
#include <cstdint>
#include <istream>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/base/errors.h"

// The frame of Rubato's binary files: a line such as "rubato checkpoint 1", then records. A record
// is its size and the CRC-32 of its bytes, as 32-bit big-endian numbers, and then those bytes.
namespace rubato::internal {

inline constexpr size_t kMaxRecordBytes = (size_t{1} << 31) - 1;

uint32_t Crc32(std::string_view bytes, uint32_t so_far = 0);

std::string FileHeading(std::string_view kind, int version);
// What goes before `record`.
std::string RecordHeading(std::string_view record);
inline std::string Framed(const std::string& record) { return RecordHeading(record) + record; }

// Thrown for a file that is not as it was written.
class Damage : public InputError {
 public:
  using InputError::InputError;
};

// Its functions throw InputError, with the path and the cause.
class RecordReader {
 public:
  // Refuses a version after `newest`.
  RecordReader(std::istream& in, std::string path, std::string_view kind, int newest);

  // There is none at the end of the file.
  std::optional<std::string> Next();
  [[noreturn]] void Damaged(std::string_view cause) const;

 private:
  std::istream& in_;
  std::string path_;
  size_t records_ = 0;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_RECORDS_RECORD_FILE_H_

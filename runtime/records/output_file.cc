#include "runtime/records/output_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <utility>

#include "runtime/model/errors.h"

namespace rubato::internal {

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  constexpr int kFlags = O_WRONLY | O_CREAT | O_CLOEXEC;
  constexpr mode_t kMode = 0666;
  int number = open(path_.c_str(), kFlags | O_EXCL, kMode);
  made_ = number >= 0;
  if (!made_) number = open(path_.c_str(), kFlags, kMode);
  if (number < 0) throw InputError("cannot write ", path_, ": ", std::strerror(errno));
  file_ = Descriptor(number);
}

OutputFile::~OutputFile() {
  if (made_ && !written_) unlink(path_.c_str());
}

void OutputFile::Write(std::string_view text) {
  // A pipe or a device cannot be truncated, and need not be.
  if (!std::exchange(written_, true) && ftruncate(file_.get(), 0) < 0 && errno != EINVAL) {
    OrThrow(-1, Text("cannot write ", path_).c_str());
  }
  WriteAll(file_.get(), text, path_);
}

void WriteAll(int descriptor, std::string_view text, std::string_view name) {
  while (!text.empty()) {
    const ssize_t count = write(descriptor, text.data(), text.size());
    if (count < 0 && errno != EINTR) OrThrow(count, Text("cannot write ", name).c_str());
    if (count > 0) text.remove_prefix(count);
  }
}

}  // namespace rubato::internal

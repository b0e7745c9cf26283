#include "runtime/records/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <utility>

#include "runtime/base/errors.h"
#include "runtime/records/record_file.h"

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
  if (!std::exchange(written_, true) && ftruncate(file_.get(), static_cast<off_t>(kept_)) < 0 &&
      errno != EINVAL) {
    OrThrow(-1, Text("cannot write ", path_).c_str());
  }
  WriteAll(file_.get(), text, path_);
}

void OutputFile::Finish(std::string_view text) {
  Write(text);
  OrThrow(close(dup(file_.get())), Text("cannot write ", path_).c_str());
}

void OutputFile::Continue(uint64_t size, uint32_t crc) {
  struct stat status = {};
  if (fstat(file_.get(), &status) != 0 || !S_ISREG(status.st_mode)) return;
  std::ifstream in(path_, std::ios::binary);
  std::string piece(size_t{1} << 16, '\0');
  uint32_t found = 0;
  for (uint64_t left = size; left > 0 && in; left -= in.gcount()) {
    in.read(piece.data(), static_cast<std::streamsize>(std::min<uint64_t>(left, piece.size())));
    found = Crc32({piece.data(), static_cast<size_t>(in.gcount())}, found);
  }
  if (!in || found != crc) {
    throw InputError(path_, " does not start with the ", size,
                     " bytes that were written before the checkpoint; put that file back");
  }
  kept_ = size;
  OrThrow(lseek(file_.get(), static_cast<off_t>(size), SEEK_SET), path_.c_str());
}

void OutputFile::Sync() const {
  if (fsync(file_.get()) < 0 && errno != EINVAL) OrThrow(-1, Text("cannot write ", path_).c_str());
}

void FileUse::CheckDistinct() const {
  namespace fs = std::filesystem;
  const auto same = [](const std::string& a, const std::string& b) {
    std::error_code error;
    if (a.empty() || b.empty()) return false;
    // A device or a pipe loses nothing.
    if (fs::exists(a, error)) return fs::is_regular_file(a, error) && fs::equivalent(a, b, error);
    const fs::path place = fs::weakly_canonical(fs::absolute(a, error), error);
    return !error && place == fs::weakly_canonical(fs::absolute(b, error), error);
  };
  for (size_t i = 0; i < writes.size(); ++i) {
    const auto is_it = [&](const std::string& other) { return same(writes[i], other); };
    if (std::ranges::any_of(reads, is_it)) {
      throw InputError(writes[i], " is an input of this run; write to another file");
    }
    if (std::any_of(writes.data(), writes.data() + i, is_it)) {
      throw InputError(writes[i], " is named for two outputs; give each its own file");
    }
  }
}

void WriteAll(int descriptor, std::string_view text, std::string_view name) {
  while (!text.empty()) {
    const ssize_t count = write(descriptor, text.data(), text.size());
    if (count < 0 && errno != EINTR) OrThrow(count, Text("cannot write ", name).c_str());
    if (count > 0) text.remove_prefix(count);
  }
}

}  // namespace rubato::internal

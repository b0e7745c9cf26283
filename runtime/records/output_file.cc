#include "runtime/records/output_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <tuple>
#include <utility>

#include "runtime/base/errors.h"
#include "runtime/records/record_file.h"

namespace rubato::internal {
namespace {

namespace fs = std::filesystem;

// What all paths of one file have in common: its device and inode, or until it exists, those of its
// folder and its name there.
using FileKey = std::tuple<dev_t, ino_t, std::string>;

// A device or a pipe has none, since it loses nothing by being named twice. Nor has a path in a
// folder that does not exist, which fails when it is opened.
std::optional<FileKey> KeyOf(const fs::path& path) {
  if (path.empty()) return std::nullopt;
  struct stat status = {};
  if (stat(path.c_str(), &status) == 0) {
    if (!S_ISREG(status.st_mode)) return std::nullopt;
    return FileKey(status.st_dev, status.st_ino, "");
  }
  if (stat((path.parent_path() / ".").c_str(), &status) != 0) return std::nullopt;
  return FileKey(status.st_dev, status.st_ino, path.filename());
}

// Returns false, with errno set, if it fails. What cannot be synced at all need not be.
bool Synced(int descriptor) {
  int result = 0;
  do {
    result = fsync(descriptor);
  } while (result != 0 && errno == EINTR);
  return result == 0 || errno == EINVAL;
}

[[noreturn]] void FailToWrite(std::string_view name) {
  const int error = errno;
  throw std::system_error(error, std::generic_category(), Text("cannot write ", name));
}

}  // namespace

OutputFile::OutputFile(std::string path) : path_(std::move(path)) {
  std::error_code error;
  absolute_path_ = fs::absolute(path_, error);
  if (error) absolute_path_ = path_;
  constexpr int kFlags = O_WRONLY | O_CREAT | O_CLOEXEC;
  constexpr mode_t kMode = 0666;
  descriptor_ = open(path_.c_str(), kFlags | O_EXCL, kMode);
  made_ = is_open();
  if (!made_) descriptor_ = open(path_.c_str(), kFlags, kMode);
  if (!is_open()) throw InputError("cannot write ", path_, ": ", std::strerror(errno));
  struct stat status = {};
  is_regular_ = fstat(descriptor_, &status) == 0 && S_ISREG(status.st_mode);
  identity_ = {status.st_dev, status.st_ino};
}

OutputFile::~OutputFile() {
  if (is_open()) close(descriptor_);
  if (made_ && !written_) unlink(absolute_path_.c_str());
}

int OutputFile::Open() {
  if (is_open()) return descriptor_;
  // Without O_NONBLOCK, it would wait for ever if a pipe had taken the file's place.
  descriptor_ = open(absolute_path_.c_str(), O_WRONLY | O_CLOEXEC | O_NONBLOCK);
  struct stat status = {};
  if (!is_open() || fstat(descriptor_, &status) != 0) FailToWrite(path_);
  if (identity_ != std::pair(status.st_dev, status.st_ino) ||
      std::cmp_less(status.st_size, size_)) {
    close(std::exchange(descriptor_, -1));
    throw std::runtime_error(
        Text("cannot write ", path_, ": it was replaced or cut short during the run"));
  }
  if (lseek(descriptor_, static_cast<off_t>(size_), SEEK_SET) < 0) FailToWrite(path_);
  return descriptor_;
}

void OutputFile::Write(std::string_view text) {
  if (!std::exchange(written_, true) && is_regular_) {
    // What the text will cover need not go first. To free and allot its blocks again is slow.
    const auto end = static_cast<off_t>(size_ + text.size());
    struct stat status = {};
    if (fstat(Open(), &status) != 0) FailToWrite(path_);
    // Some files of the kernel's are regular and yet cannot be truncated.
    if (status.st_size > end && ftruncate(descriptor_, end) != 0 && errno != EINVAL) {
      FailToWrite(path_);
    }
  }
  if (text.empty()) return;
  needs_sync_ = true;
  WriteAll(Open(), text, path_);
  size_ += text.size();
}

void OutputFile::Finish(std::string_view text) {
  Write(text);
  Close();
}

void OutputFile::Continue(uint64_t size, uint32_t crc) {
  if (!is_regular_ || size == 0) return;
  std::ifstream in(path_, std::ios::binary);
  if (!in) throw InputError("cannot read ", path_, ": ", std::strerror(errno));
  std::string piece(std::min<uint64_t>(size, 1 << 16), '\0');
  uint32_t found = 0;
  for (uint64_t left = size; left > 0 && in; left -= in.gcount()) {
    in.read(piece.data(), static_cast<std::streamsize>(std::min<uint64_t>(left, piece.size())));
    found = Crc32({piece.data(), static_cast<size_t>(in.gcount())}, found);
  }
  if (!in || found != crc) {
    throw InputError(path_, " does not start with the ", size,
                     " bytes that were written before the checkpoint; put that file back");
  }
  if (lseek(Open(), static_cast<off_t>(size), SEEK_SET) < 0) FailToWrite(path_);
  size_ = size;
}

void OutputFile::Sync() {
  // Linux keeps an error that nobody has seen with the file, so a new descriptor reports it too.
  if (std::exchange(needs_sync_, false) && !Synced(Open())) FailToWrite(path_);
}

void OutputFile::Close() {
  if (is_open() && close(std::exchange(descriptor_, -1)) != 0 && errno != EINTR) FailToWrite(path_);
}

void SyncFolder(const std::string& path) {
  const Descriptor folder(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  // One that may be written but not read cannot be synced.
  if (folder.get() < 0 ? errno != EACCES : !Synced(folder.get())) FailToWrite(path);
}

void FileUse::CheckDistinct() const {
  enum class Use { kRead, kWrite };
  std::map<FileKey, Use> uses;
  for (const std::string& path : reads) {
    if (std::optional<FileKey> key = KeyOf(path)) uses.emplace(std::move(*key), Use::kRead);
  }
  for (const std::string& path : writes) {
    std::optional<FileKey> key = KeyOf(path);
    if (!key) continue;
    const auto [earlier, is_first] = uses.emplace(std::move(*key), Use::kWrite);
    if (is_first) continue;
    throw InputError(path, earlier->second == Use::kRead
                               ? " is an input of this run; write to another file"
                               : " is named for two outputs; give each its own file");
  }
}

void WriteAll(int descriptor, std::string_view text, std::string_view name) {
  while (!text.empty()) {
    const ssize_t count = write(descriptor, text.data(), text.size());
    if (count < 0 && errno != EINTR) FailToWrite(name);
    if (count > 0) text.remove_prefix(count);
  }
}

}  // namespace rubato::internal

// Stands in for the C library's fsync and close, in a program that links it.
//
// FAIL_FSYNC and FAIL_CLOSE, in the environment, are a number and a path, as in "2 /a/file". That
// call on that path then fails once, as after a lost write. With TELL_FSYNC, each fsync writes its
// path to standard error. None waits for the disk.

#include <sys/syscall.h>
#include <unistd.h>

#include <array>
#include <atomic>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace {

std::string PathOf(int descriptor) {
  std::array<char, 4096> path{};
  const std::string link = "/proc/self/fd/" + std::to_string(descriptor);
  return readlink(link.c_str(), path.data(), path.size() - 1) < 0 ? "" : path.data();
}

bool Fails(const char* variable, int descriptor, std::atomic<int64_t>& calls) {
  const char* setting = std::getenv(variable);
  if (setting == nullptr) return false;
  char* rest = nullptr;
  const int64_t number = std::strtol(setting, &rest, 10);
  return " " + PathOf(descriptor) == rest && ++calls == number;
}

int LostWrite() {
  errno = EIO;
  return -1;
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" int fsync(int descriptor) {
  static std::atomic<int64_t> calls = 0;
  if (std::getenv("TELL_FSYNC") != nullptr) {
    std::fprintf(stderr, "fsync %s\n", PathOf(descriptor).c_str());
  }
  return Fails("FAIL_FSYNC", descriptor, calls) ? LostWrite() : 0;
}

extern "C" int close(int descriptor) {
  static std::atomic<int64_t> calls = 0;
  const bool fails = Fails("FAIL_CLOSE", descriptor, calls);
  const auto result = static_cast<int>(syscall(SYS_close, descriptor));
  return fails ? LostWrite() : result;
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

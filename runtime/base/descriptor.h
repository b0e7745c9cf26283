#ifndef RUBATO_RUNTIME_BASE_DESCRIPTOR_H_
#define RUBATO_RUNTIME_BASE_DESCRIPTOR_H_

#include <unistd.h>

#include <cerrno>
#include <system_error>
#include <utility>

namespace rubato::internal {

// Passes on the result of a system call, or throws if it failed.
template <typename T>
T OrThrow(T result, const char* action) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), action);
  return result;
}

// Owns a file descriptor.
class Descriptor {
 public:
  Descriptor() = default;
  explicit Descriptor(int number) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  int get() const { return number_; }

 private:
  int number_ = -1;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_BASE_DESCRIPTOR_H_

#ifndef RUBATO_RUNTIME_SYSTEM_CHILD_PROCESS_H_
#define RUBATO_RUNTIME_SYSTEM_CHILD_PROCESS_H_

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "runtime/base/descriptor.h"

namespace rubato::internal {

// One end of a private line between two processes. It closes when either of them ends, however
// that happens, which is how each learns of the other's death.
class Lifeline {
 public:
  Lifeline() = default;
  explicit Lifeline(Descriptor socket) : socket_(std::move(socket)) {}

  // A note is not empty. One to a closed line is dropped.
  void Send(std::string_view note) const;

  // Waits for a note. There is none once the line has closed.
  std::optional<std::string> Receive() const;

  // Whether Receive would return at once.
  bool Ready() const;

  int descriptor() const { return socket_.get(); }

 private:
  Descriptor socket_;
};

// A fork of this process, which is killed and reaped at the latest when this is destroyed.
class ChildProcess {
 public:
  // The child runs `body`, then exits with status 1, without unwinding the parent's stack.
  explicit ChildProcess(const std::function<void(const Lifeline&)>& body);
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  ~ChildProcess() { End(); }

  const Lifeline& lifeline() const { return lifeline_; }

  bool HasEnded() const;
  // Ends it if it still runs, and says how it ended, as in "(pid 7) was killed by signal 9".
  std::string End();

 private:
  pid_t pid_ = 0;
  Lifeline lifeline_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_SYSTEM_CHILD_PROCESS_H_

#include "runtime/system/child_process.h"

#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>

#include "runtime/base/text.h"

namespace rubato::internal {
namespace {

constexpr size_t kMaxNoteBytes = size_t{1} << 16;

template <typename Call>
auto Uninterrupted(Call call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

}  // namespace

void Lifeline::Send(std::string_view note) const {
  note = note.substr(0, kMaxNoteBytes);
  Uninterrupted([&] { return send(descriptor(), note.data(), note.size(), MSG_NOSIGNAL); });
}

std::optional<std::string> Lifeline::Receive() const {
  std::string note(kMaxNoteBytes, '\0');
  const ssize_t size =
      Uninterrupted([&] { return recv(descriptor(), note.data(), note.size(), 0); });
  if (size <= 0) return std::nullopt;
  note.resize(size);
  return note;
}

bool Lifeline::Ready() const {
  pollfd watched{descriptor(), POLLIN, 0};
  return poll(&watched, 1, 0) > 0;
}

ChildProcess::ChildProcess(const std::function<void(const Lifeline&)>& body) {
  std::array<int, 2> ends{};
  OrThrow(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()),
          "cannot connect to a new process");
  lifeline_ = Lifeline(Descriptor(ends[0]));
  const Lifeline childs_end{Descriptor(ends[1])};
  pid_ = OrThrow(fork(), "cannot start a process");
  if (pid_ != 0) return;
  lifeline_ = Lifeline();
  // Ctrl-C reaches every process of the terminal's group, but the parent decides what follows.
  std::signal(SIGINT, SIG_IGN);
  std::signal(SIGTERM, SIG_DFL);
  [&]() noexcept { body(childs_end); }();
  _exit(1);
}

bool ChildProcess::HasEnded() const {
  siginfo_t info = {};
  return pid_ == 0 || waitid(P_PID, pid_, &info, WEXITED | WNOHANG | WNOWAIT) != 0 ||
         info.si_pid != 0;
}

std::string ChildProcess::End() {
  if (pid_ == 0) return "has ended";
  const pid_t pid = std::exchange(pid_, 0);
  kill(pid, SIGKILL);
  int status = 0;
  Uninterrupted([&] { return waitpid(pid, &status, 0); });
  if (WIFEXITED(status)) return Text("(pid ", pid, ") exited with status ", WEXITSTATUS(status));
  return Text("(pid ", pid, ") was killed by signal ", WTERMSIG(status), " (",
              strsignal(WTERMSIG(status)), ")");
}

}  // namespace rubato::internal

#include "runtime/hosts/login.h"

#include <sys/prctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <tuple>
#include <utility>

#include "runtime/base/text.h"
#include "runtime/hosts/key_file.h"
#include "runtime/hosts/remote_shell.h"

namespace rubato::internal {
namespace {

constexpr size_t kLongestLine = 4096;

void Print(std::string_view text) { std::ignore = write(STDERR_FILENO, text.data(), text.size()); }

ChildProcess Start(const std::vector<std::string>& command, bool talks, Descriptor& socket) {
  std::array<int, 2> ends{};
  OrThrow(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()), "cannot connect to ssh");
  socket = Descriptor(ends[0]);
  const Descriptor theirs(ends[1]);
  // Other threads may hold locks, so nothing is allocated after the fork.
  std::vector<char*> words(command.size() + 1);
  for (size_t i = 0; i < command.size(); ++i) words[i] = const_cast<char*>(command[i].c_str());
  const std::string complaint = Text("rubato: cannot run ", command.front(), "\n");
  return ChildProcess([&](const Lifeline& /*parent*/) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setpgid(0, 0);  // A signal for the whole group must leave time for the last checkpoint.
    dup2(theirs.get(), STDIN_FILENO);
    dup2(talks ? theirs.get() : STDERR_FILENO, STDOUT_FILENO);
    execvp(words.front(), words.data());
    Print(complaint);
  });
}

}  // namespace

Login::Login(const std::vector<std::string>& command, const RunKey& key, std::string script,
             const Program* program)
    : key_(KeyText(key)),
      script_(std::move(script)),
      program_(program),
      process_(Start(command, program != nullptr, socket_)),
      unsent_(program != nullptr ? script_ : key_),
      sends_key_(program == nullptr) {}

pollfd Login::awaited() const {
  return {socket_.get(), static_cast<int16_t>(unsent_.empty() ? POLLIN : POLLIN | POLLOUT), 0};
}

bool Login::Talk() {
  if (socket_.get() < 0) return false;
  std::array<char, kLongestLine> buffer;
  const ssize_t got = recv(socket_.get(), buffer.data(), buffer.size(), MSG_DONTWAIT);
  const bool is_closed = got == 0 || (got < 0 && errno != EAGAIN && errno != EINTR);
  bool advanced = false;
  for (const char c : std::string_view(buffer.data(), std::max<ssize_t>(got, 0))) {
    if ((line_ += c).size() < kLongestLine && c != '\n') continue;
    if (line_.starts_with(kRequestMark)) {
      Answer(std::string_view{line_}.substr(kRequestMark.size(),
                                            line_.size() - kRequestMark.size() - 1));
      advanced = true;
    } else if (line_.size() > 1) {
      Print(line_);  // From the user's start-up files.
    }
    line_.clear();
  }
  const ssize_t sent =
      send(socket_.get(), unsent_.data(), unsent_.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
  unsent_.remove_prefix(std::max<ssize_t>(sent, 0));
  if (is_closed || (sends_key_ && unsent_.empty())) socket_ = Descriptor();
  return advanced || sent > 0;
}

void Login::Answer(std::string_view request) {
  const std::string_view rest = request.substr(request.find(' ') + 1);
  greeted_ = true;
  if (request.starts_with("send ")) {
    unsent_ = program_->files.at(ParseAll<size_t>(rest).value_or(0)).bytes;
  } else if (request.starts_with("fail ")) {
    failure_ = rest;
  } else if (request == "got") {
    unsent_ = "\n";
  } else if (request == "key") {
    unsent_ = key_;
    sends_key_ = true;
  }
}

std::string Login::End() {
  while (Talk()) {
  }
  const std::string ending = process_.End();
  return failure_.value_or("its command " + ending);
}

}  // namespace rubato::internal

#include "tests/support/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <stdexcept>
#include <thread>

namespace rubato::test {

Process::Process(const Arguments& command, int terminal) {
  static int count = 0;
  out_path_ = WriteTemporary(Text("out", count), "");
  err_path_ = WriteTemporary(Text("err", count++), "");
  prctl(PR_SET_CHILD_SUBREAPER, 1);  // Orphans then come to this process, which can wait for them.
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, out_path_.c_str(), O_WRONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDERR_FILENO, err_path_.c_str(), O_WRONLY | O_APPEND,
                                   0);
  if (terminal >= 0) posix_spawn_file_actions_adddup2(&files, terminal, STDERR_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  std::vector<char*> words;
  for (const std::string& word : command) words.push_back(const_cast<char*>(word.c_str()));
  words.push_back(nullptr);
  const int error = posix_spawnp(&pid_, words[0], &files, &attributes, words.data(), environ);
  posix_spawn_file_actions_destroy(&files);
  posix_spawnattr_destroy(&attributes);
  if (error != 0) throw std::runtime_error("cannot start " + command.front());
}

Process::~Process() {
  if (pid_ == 0) return;
  kill(-pid_, SIGKILL);
  while (waitpid(-pid_, nullptr, 0) > 0) {
  }
}

std::vector<pid_t> Process::AwaitOutput() const {
  while (std::filesystem::is_empty(out_path_))
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  std::vector<pid_t> children;
  for (const auto& entry : std::filesystem::directory_iterator("/proc")) {
    std::ifstream stat(entry.path() / "stat");
    pid_t pid = 0;
    pid_t parent = 0;
    std::string skipped;
    if (stat >> pid >> skipped >> skipped >> parent && parent == pid_) children.push_back(pid);
  }
  return children;
}

std::string Process::AwaitError(const std::string& text) const {
  while (ReadWhole(err_path_).find(text) == std::string::npos) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  return ReadWhole(err_path_);
}

Exit Process::Wait() {
  int status = 0;
  waitpid(pid_, &status, 0);
  while (waitpid(-pid_, nullptr, 0) > 0) {
  }
  pid_ = 0;
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), ReadWhole(out_path_),
          ReadWhole(err_path_)};
}

Arguments Rubato(const Arguments& arguments) { return With({"./rubato"}, arguments); }

std::string DigestOf(const Exit& exit) {
  const size_t start = exit.err.find("  digest ");
  if (start == std::string::npos) throw std::runtime_error(exit.err);
  return exit.err.substr(exit.err.find('\n', start) - 16, 16);
}

}  // namespace rubato::test

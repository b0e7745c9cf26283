#include "runtime/hosts/remote_shell.h"

#include <sys/prctl.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <tuple>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "runtime/hosts/address.h"
#include "runtime/hosts/key_file.h"

namespace rubato::internal {
namespace {

std::string ForShell(const std::string& word) {
  // A remote command starts in the home folder.
  const std::string text = word.starts_with("~/") ? Text(".", word.substr(1)) : word;
  return Text("'", absl::StrReplaceAll(text, {{"'", "'\\''"}}), "'");
}

}  // namespace

std::vector<std::string> CommandFor(const Host& host, const std::string& ssh,
                                    const std::vector<std::string>& arguments) {
  std::vector<std::string> words = {
      host.binary.value_or(std::filesystem::read_symlink("/proc/self/exe"))};
  words.insert(words.end(), arguments.begin(), arguments.end());
  if (IsThisMachine(host.name)) return words;
  std::string remote = "exec";
  for (const std::string& word : words) remote += Text(" ", ForShell(word));
  std::vector<std::string> command = absl::StrSplit(ssh, ' ', absl::SkipEmpty());
  command.insert(command.end(),
                 {"-T", "-oBatchMode=yes", "-oConnectTimeout=30", "--", host.name, remote});
  return command;
}

std::unique_ptr<ChildProcess> StartWithKey(const std::vector<std::string>& command,
                                           const RunKey& key) {
  // Other threads may hold locks, so nothing is allocated after the fork.
  std::vector<char*> words(command.size() + 1);
  for (size_t i = 0; i < command.size(); ++i) words[i] = const_cast<char*>(command[i].c_str());
  const std::string complaint = Text("rubato: cannot run ", command.front(), "\n");
  auto child = std::make_unique<ChildProcess>([&](const Lifeline& parent) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setpgid(0, 0);  // A signal for the whole group must leave time for the last checkpoint.
    dup2(parent.descriptor(), STDIN_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    execvp(words.front(), words.data());
    std::ignore = write(STDERR_FILENO, complaint.data(), complaint.size());
  });
  child->lifeline().Send(KeyText(key));
  return child;
}

}  // namespace rubato::internal

#ifndef RUBATO_RUNTIME_HOSTS_LOGIN_H_
#define RUBATO_RUNTIME_HOSTS_LOGIN_H_

#include <poll.h>

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/hosts/program.h"
#include "runtime/system/child_process.h"
#include "transport/curve.h"

namespace rubato::internal {

// The command that starts one host's process, and the talk with it until that has the run's key.
// Nothing here blocks. All else that the command prints goes to standard error, and it does not
// outlive the thread that made this.
class Login {
 public:
  // With no `program`, the command wants only the key, on its standard input. Else it runs a shell,
  // for a `script` from ScriptToStart, and the program must last until the talk is over.
  Login(const std::vector<std::string>& command, const RunKey& key, std::string script = "",
        const Program* program = nullptr);

  // What to wait for before Talk.
  pollfd awaited() const;
  // Returns whether it got any further.
  bool Talk();

  // Whether the shell has answered, and so ssh has logged in.
  bool greeted() const { return greeted_; }
  bool HasEnded() const { return process_.HasEnded(); }
  // Why, once it has.
  std::string End();

 private:
  void Answer(std::string_view request);

  const std::string key_;
  const std::string script_;
  const Program* const program_;
  Descriptor socket_;  // To its standard input, and with a script, from its standard output.
  ChildProcess process_;
  std::string_view unsent_;
  std::string line_;
  bool greeted_ = false;
  bool sends_key_;
  std::optional<std::string> failure_;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_LOGIN_H_

#ifndef RUBATO_RUNTIME_HOSTS_REMOTE_SHELL_H_
#define RUBATO_RUNTIME_HOSTS_REMOTE_SHELL_H_

#include <memory>
#include <string>
#include <vector>

#include "runtime/hosts/hostfile.h"
#include "runtime/system/child_process.h"
#include "transport/curve.h"

namespace rubato::internal {

// The command that runs the host's binary with `arguments`: through `ssh`, which is a program and
// its options, unless the host is this machine. Every word reaches the binary as it is.
std::vector<std::string> CommandFor(const Host& host, const std::string& ssh,
                                    const std::vector<std::string>& arguments);

// Starts a command, and gives it the key on its standard input. All that it prints goes to standard
// error, and it does not outlive this process.
std::unique_ptr<ChildProcess> StartWithKey(const std::vector<std::string>& command,
                                           const RunKey& key);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_REMOTE_SHELL_H_

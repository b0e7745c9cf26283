#ifndef RUBATO_RUNTIME_HOSTS_REMOTE_SHELL_H_
#define RUBATO_RUNTIME_HOSTS_REMOTE_SHELL_H_

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/hosts/hostfile.h"
#include "runtime/hosts/program.h"

namespace rubato::internal {

// The command that runs `words` on a host, through `ssh`, which is a program and its options. Every
// word reaches the host as it is.
std::vector<std::string> ThroughSsh(const Host& host, const std::string& ssh,
                                    std::chrono::nanoseconds timeout,
                                    const std::vector<std::string>& words);

// What the script below prints before each of its requests.
inline constexpr std::string_view kRequestMark = "@rubato ";

// A script for `sh` to read on its standard input, which runs `program` with `arguments`. It first
// asks for the files that its host lacks, and keeps them in a cache. `token` tells it from those on
// other hosts, which may share that cache.
//
// A shell and `head` may read ahead, so nothing may be sent before it is asked for:
//
//   here         It has read the script.
//   send N       It wants the bytes of file N.
//   got          It wants an empty line, which shows that those were not cut short.
//   key          The program is starting, and wants the run's key.
//   fail CAUSE   It gives up.
std::string ScriptToStart(const Program& program, const std::vector<std::string>& arguments,
                          const std::string& token);

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_HOSTS_REMOTE_SHELL_H_

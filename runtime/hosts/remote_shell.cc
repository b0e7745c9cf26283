#include "runtime/hosts/remote_shell.h"

#include <cstdlib>
#include <span>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

namespace rubato::internal {
namespace {

// It needs mkdir, chmod, head, mv and rm, and uses some other commands if they are there.
constexpr std::string_view kFunctions = R"(
fail() { echo "@rubato fail $1"; exit 1; }

use_cache() {
  case $1 in *[:\;]*) return 1 ;; esac # The loader would take it for a list.
  mkdir -p "$1" && [ -O "$1" ] && [ ! -h "$1" ] && chmod 700 "$1" &&
    true >>"$1/probe" && chmod 700 "$1/probe" && [ -x "$1/probe" ] && cache=$1
}

open_cache() {
  for tool in mkdir chmod head mv rm; do
    command -v $tool >/dev/null || fail "it lacks the command $tool, which is needed to send it the program"
  done
  umask 077
  { use_cache "${XDG_CACHE_HOME:-$HOME/.cache}/rubato" || use_cache "${TMPDIR:-/tmp}/rubato-$USER"; } 2>/dev/null ||
    fail "neither ~/.cache nor ${TMPDIR:-/tmp} has a folder of its own from which programs may run"
  for folder in "$cache/$own" "$cache/$libraries"; do
    { mkdir -p "$folder" && echo >"$folder/.used"; } || fail "it cannot write in $cache"
  done
  find "$cache" -name .used -mtime +30 2>/dev/null | while read -r used; do rm -rf "${used%/.used}"; done
}

fetch() {
  file=$cache/$3/$4 part=$cache/$3/.part-$token
  [ -s "$file" ] && return
  echo "@rubato send $1"
  # Another host may be running the file that ln would leave in place.
  head -c "$2" >"$part" && echo "@rubato got" && read -r _ && chmod 700 "$part" &&
    { ln "$part" "$file" 2>/dev/null || [ -s "$file" ] || mv -f "$part" "$file"; }
  status=$?
  rm -f "$part"
  [ $status = 0 ] || fail "it cannot write $file"
}

echo
echo "@rubato here"
if theirs=$(uname -sm 2>/dev/null) && [ "$theirs" != "$system" ]; then
  [ -x "$path" ] || fail "it is $theirs, and this program is for $system; give its line binary=PATH"
  start "$path"
fi
)";

std::string ForShell(const std::string& word) {
  // A remote command starts in the home folder.
  const std::string text = word.starts_with("~/") ? Text(".", word.substr(1)) : word;
  return Text("'", absl::StrReplaceAll(text, {{"'", "'\\''"}}), "'");
}

std::string ForShell(std::span<const std::string> words) {
  std::string text;
  for (const std::string& word : words) text += Text(" ", ForShell(word));
  return text;
}

// Starts the program where it is here, if the host has those very files.
std::string StartInPlace(const Program& program) {
  if (std::getenv("LD_LIBRARY_PATH") != nullptr) return "";  // The host's loader would find others.
  std::vector<std::string> paths;
  std::string sums;
  for (const Program::File& file : program.files) {
    paths.push_back(file.path);
    sums += Text(sums.empty() ? "" : "\n", file.sha256, "  ", file.path);
  }
  return Text(R"([ -x "$path" ] && [ "$(sha256sum)", ForShell(paths),
              " 2>/dev/null)\" = ", ForShell(sums), " ] && start \"$path\"\n");
}

}  // namespace

std::vector<std::string> ThroughSsh(const Host& host, const std::string& ssh,
                                    std::chrono::nanoseconds timeout,
                                    const std::vector<std::string>& words) {
  std::vector<std::string> command = absl::StrSplit(ssh, ' ', absl::SkipEmpty());
  if (host.port) command.push_back(Text("-oPort=", *host.port));
  command.insert(command.end(), {"-T", "-oBatchMode=yes",
                                 Text("-oConnectTimeout=",
                                      std::chrono::ceil<std::chrono::seconds>(timeout).count()),
                                 "--", host.name, "exec" + ForShell(words)});
  return command;
}

std::string ScriptToStart(const Program& program, const std::vector<std::string>& arguments,
                          const std::string& token) {
  constexpr size_t kDigitsOfFolder = 32;
  const Program::File& own = program.files.front();
  // Within braces, the shell reads all of it before it runs any.
  std::string script =
      Text("{\nsystem=", ForShell(program.system), " path=", ForShell(own.path),
           " token=", ForShell(token), " own=program-", own.sha256.substr(0, kDigitsOfFolder),
           " libraries=libraries-", program.libraries_sha256.substr(0, kDigitsOfFolder),
           "\nstart() { echo '@rubato key'; exec \"$@\"", ForShell(arguments), " >&2; }",
           kFunctions, StartInPlace(program), "open_cache\n");
  for (size_t i = 0; i < program.files.size(); ++i) {
    const Program::File& file = program.files[i];
    script += Text("fetch ", i, " ", file.bytes.size(), i == 0 ? " $own " : " $libraries ",
                   ForShell(file.name), "\n");
  }
  const std::string loader = program.loader.empty()
                                 ? ""
                                 : Text(R"( "$cache/$libraries"/)", ForShell(program.loader),
                                        R"( --library-path "$cache/$libraries")");
  return Text(script, "start", loader, R"( "$cache/$own"/)", ForShell(own.name), "\n}\n");
}

}  // namespace rubato::internal

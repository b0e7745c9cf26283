#include "runtime/hosts/hostfile.h"

#include <algorithm>
#include <span>
#include <utility>

#include "absl/strings/ascii.h"
#include "runtime/drivers/layout.h"
#include "runtime/input/parameter_set.h"

namespace rubato::internal {
namespace {

// Splits at spaces, but not within quotes or beside an equals sign, and stops at a comment.
std::vector<std::string> WordsOf(const TextFile& file, const TextFile::Line& line) {
  std::vector<std::string> words;
  bool in_word = false;
  char quote = 0;
  for (const char c : line.text) {
    if (quote == 0 && c == '#') break;
    if (quote == 0 && absl::ascii_isspace(c)) {
      in_word = !words.empty() && words.back().ends_with('=');
      continue;
    }
    if (words.empty() || !(in_word || c == '=')) words.emplace_back();
    in_word = true;
    if (quote == 0 && (c == '"' || c == '\'')) {
      quote = c;
    } else if (c == quote) {
      quote = 0;
    } else {
      words.back() += c;
    }
  }
  if (quote != 0) file.Fail(line.number, "a quote is not closed");
  return words;
}

Host HostOf(std::vector<std::string> words) {
  Host host;
  host.name = words.front();
  if (const size_t colon = host.name.find(':'); colon != std::string::npos) {
    words.push_back("slots=" + host.name.substr(colon + 1));
    host.name.resize(colon);
  }
  const auto plain = [](char c) {
    return absl::ascii_isalnum(c) || std::string_view("._-@").find(c) != std::string_view::npos;
  };
  if (host.name.empty() || host.name.front() == '-' || !std::ranges::all_of(host.name, plain)) {
    throw InputError(Quoted(words.front()), " is no host name or IPv4 address");
  }
  std::optional<uint32_t> unused;
  ParameterSet settings;
  settings.Add("slots", &host.slots, "").AtLeast(1).AtMost(kMaxThreads);
  settings.Add("speed", &host.speed, "").AtLeast(kLeastSpeed).AtMost(kMostSpeed);
  settings.Add("binary", &host.binary, "");
  for (const char* name : {"max_slots", "max-slots"}) settings.Add(name, &unused, "");
  for (const std::string& word : std::span(words).subspan(1)) {
    const size_t equals = word.find('=');
    if (equals == std::string::npos || equals + 1 == word.size()) {
      throw InputError(Quoted(word), " is not name=value; a line has one host");
    }
    settings.Set(absl::AsciiStrToLower(word.substr(0, equals)), word.substr(equals + 1));
  }
  return host;
}

}  // namespace

std::vector<Host> ReadHostfile(const TextFile& file) {
  std::vector<Host> hosts;
  for (const TextFile::Line& line : file.Lines('\0')) {
    std::vector<std::string> words = WordsOf(file, line);
    if (words.empty()) continue;
    if (hosts.size() + 1 == kMaxProcesses) {
      file.Fail(line.number, "a hostfile may have ", kMaxProcesses - 1, " hosts");
    }
    try {
      hosts.push_back(HostOf(std::move(words)));
    } catch (const InputError& error) {
      file.Fail(line.number, error.what());
    }
  }
  if (hosts.empty()) file.Fail(1, "the file names no host");
  return hosts;
}

}  // namespace rubato::internal

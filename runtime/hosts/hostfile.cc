#include "runtime/hosts/hostfile.h"

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "runtime/drivers/layout.h"
#include "runtime/hosts/address.h"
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

size_t SlotsIn(const std::string& text) {
  size_t slots = 0;
  ParameterSet settings;
  settings.Add("slots", &slots, "").AtLeast(1).AtMost(kMaxRealWorkers);
  settings.Set("slots", text);
  return slots;
}

bool IsDigits(std::string_view word) {
  return !word.empty() && std::ranges::all_of(word, absl::ascii_isdigit);
}

// Splits at each `separator` that is not in brackets.
std::vector<std::string> Split(std::string_view text, char separator) {
  std::vector<std::string> pieces(1);
  bool in_brackets = false;
  for (const char c : text) {
    if (c == '[' || c == ']') in_brackets = c == '[';
    if (c == separator && !in_brackets) {
      pieces.emplace_back();
    } else {
      pieces.back() += c;
    }
  }
  return pieces;
}

// Adds the names that Slurm's `rack[1-2]n[08-10,15]` stands for.
void Expand(const std::string& pattern, std::vector<std::string>& names) {
  const size_t open = pattern.find('[');
  const size_t close = pattern.find(']', open);
  if (close == std::string::npos) {
    if (names.size() == kMaxRealWorkers)
      throw InputError("a line may name ", kMaxRealWorkers, " hosts");
    return names.push_back(pattern);
  }
  for (const std::string& range : Split(pattern.substr(open + 1, close - open - 1), ',')) {
    const std::vector<std::string> ends = Split(range, '-');
    const std::optional<uint32_t> first = ParseAll<uint32_t>(ends.front());
    const std::optional<uint32_t> last = ParseAll<uint32_t>(ends.back());
    if (ends.size() > 2 || !first || !last || *last < *first)
      throw InputError(Quoted(range), " is no rising range, as in [01-04]");
    for (uint64_t number = *first; number <= *last; ++number) {
      std::string digits = Text(number);
      digits.insert(0, std::max(digits.size(), ends.front().size()) - digits.size(), '0');
      Expand(Text(pattern.substr(0, open), digits, pattern.substr(close + 1)), names);
    }
  }
}

// Adds the hosts of one item of a list: NAME, NAME:SLOTS, NAME*SLOTS or SLOTS*NAME.
void AddHosts(const std::string& item, Host host, std::vector<Host>& hosts) {
  constexpr size_t kLongestItem = 8192;
  if (item.size() > kLongestItem || std::ranges::count(item, '[') > 8)
    throw InputError(Quoted(item), " is too long for a host name");
  const size_t at = item.rfind('@') + 1;  // 0 without a user.
  std::string rest = item.substr(at);
  std::vector<std::string> names;
  if (!IsNumber(rest)) {
    std::vector<std::string> pieces = Split(rest, rest.find('*') != std::string::npos ? '*' : ':');
    if (pieces.size() == 2 && IsDigits(pieces[0]) && !IsDigits(pieces[1]))
      std::swap(pieces[0], pieces[1]);
    if (pieces.size() == 2) {
      host.slots = SlotsIn(pieces[1]);
      rest = pieces[0];
    }
  }
  const bool has_brackets = rest.starts_with('[') && rest.ends_with(']');
  Expand(has_brackets && IsNumber(rest.substr(1, rest.size() - 2)) ? rest.substr(1, rest.size() - 2)
                                                                   : rest,
         names);
  const auto is_plain = [](const std::string& name) {
    return std::ranges::all_of(
        name, [](char c) { return absl::ascii_isalnum(c) || absl::StrContains("._-@", c); });
  };
  const std::string user = at > 0 ? item.substr(0, at) : host.name;
  for (const std::string& name : names) {
    host.name = user + name;
    if (name.empty() || host.name.front() == '-' || !is_plain(user) ||
        !(is_plain(name) || IsNumber(name))) {
      throw InputError(Quoted(item), " is no host name or address");
    }
    hosts.push_back(host);
  }
}

// What the settings of a line say of each of its hosts. The name is only the "user@" to put first.
Host SettingsOf(std::span<const std::string> words, size_t default_slots) {
  Host host;
  std::optional<size_t> slots;
  std::optional<size_t> most_slots;
  std::string unused;
  ParameterSet settings;
  for (const char* name : {"slots", "cpu", "count"})
    settings.Add(name, &slots, "").AtLeast(1).AtMost(kMaxRealWorkers);
  for (const char* name : {"max_slots", "max-slots"}) settings.Add(name, &most_slots, "");
  for (const char* name : {"user", "username"}) settings.Add(name, &host.name, "");
  for (const char* name : {"ifhn", "binding"}) settings.Add(name, &unused, "");
  settings.Add("speed", &host.speed, "").AtLeast(kLeastSpeed).AtMost(kMostSpeed);
  settings.Add("binary", &host.binary, "");
  settings.Add("port", &host.port, "").AtLeast(1);
  for (const std::string& word : words) {
    const size_t equals = word.find('=');
    if (equals == std::string::npos || equals + 1 == word.size()) {
      throw InputError(Quoted(word), " is not name=value; put each host on a line of its own");
    }
    settings.Set(absl::AsciiStrToLower(word.substr(0, equals)), word.substr(equals + 1));
  }
  host.slots = slots.value_or(most_slots.value_or(0) > 0 ? std::min(*most_slots, kMaxThreads)
                                                         : default_slots);
  if (!host.name.empty()) host.name += '@';
  return host;
}

std::vector<Host> HostsOf(std::span<const std::string> words, size_t default_slots) {
  // LSF has names and counts in turn. Grid Engine has a name, a count, a queue and some cores.
  const auto is_setting = [](const std::string& word) { return absl::StrContains(word, '='); };
  const bool has_queue =
      words.size() > 2 && words.size() <= 4 && IsDigits(words[1]) &&
      std::ranges::none_of(words, is_setting) &&
      (words.size() == 3 ? absl::StrContains(words[2], '@') : !IsDigits(words[3]));
  if (has_queue) words = words.first(2);
  std::vector<std::string> items;
  for (; words.size() > 1 && IsDigits(words[1]); words = words.subspan(2))
    items.push_back(Text(words[0], "*", words[1]));
  if (items.empty()) {
    // With counts before the names, LSF parts them by colons.
    const bool has_counts_first =
        absl::StrContains(words[0], '*') && absl::StrContains(words[0], ':');
    items = Split(words[0], has_counts_first ? ':' : ',');
    words = words.subspan(1);
  }
  const Host settings = SettingsOf(words, default_slots);
  std::vector<Host> hosts;
  for (size_t i = 0; i < items.size() && hosts.size() <= kMaxRealWorkers; ++i)
    AddHosts(items[i], settings, hosts);
  return hosts;
}

// Adds its slots to the latest process on that host, and starts others once that is full.
void Merge(Host host, std::vector<Host>& hosts) {
  // It needs no login, and is how to ask for several processes here.
  const bool stands_alone = absl::EqualsIgnoreCase(host.name, "localhost") ||
                            (IsNumber(host.name) && IsThisMachine(host.name));
  const auto same = std::find_if(hosts.rbegin(), hosts.rend(), [&](const Host& other) {
    return absl::EqualsIgnoreCase(other.name, host.name) &&
           std::tie(other.speed, other.binary, other.port) ==
               std::tie(host.speed, host.binary, host.port);
  });
  size_t left = host.slots;
  if (same != hosts.rend() && !stands_alone && same->slots + left <= kMaxThreads)
    same->slots += std::exchange(left, 0);
  for (; left > 0; left -= host.slots) {
    if (hosts.size() + 1 == kMaxProcesses)
      throw InputError("a hostfile may have ", kMaxProcesses - 1, " hosts");
    host.slots = std::min(left, kMaxThreads);
    hosts.push_back(host);
  }
}

}  // namespace

std::vector<Host> ReadHostfile(const TextFile& file, size_t default_slots) {
  std::vector<Host> hosts;
  for (const TextFile::Line& line : file.Lines('\0')) {
    const std::vector<std::string> words = WordsOf(file, line);
    if (words.empty()) continue;
    try {
      for (Host& host : HostsOf(words, default_slots)) Merge(std::move(host), hosts);
    } catch (const InputError& error) {
      file.Fail(line.number, error.what());
    }
  }
  if (hosts.empty()) file.Fail(1, "the file names no host");
  return hosts;
}

}  // namespace rubato::internal

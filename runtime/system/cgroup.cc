#include "runtime/system/cgroup.h"

#include <sys/stat.h>

#include <algorithm>
#include <fstream>
#include <string>
#include <vector>

#include "absl/strings/escaping.h"
#include "absl/strings/str_split.h"

namespace rubato::internal {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;
using Limit = CgroupLimits::Limit;

std::vector<Words> LinesOf(const fs::path& path, char separator, int most_splits) {
  std::ifstream in(path);
  std::vector<Words> lines;
  for (std::string line; std::getline(in, line);) {
    lines.push_back(absl::StrSplit(line, absl::MaxSplits(separator, most_splits)));
  }
  return lines;
}

bool Lists(const std::string& list, const std::string& word) {
  const Words words = absl::StrSplit(list, ',');
  return std::ranges::count(words, word) != 0;
}

fs::path Unescaped(const std::string& word) {
  std::string text;
  return absl::CUnescape(word, &text) ? text : word;
}

// The folders of this process's cgroup for a controller, and of those above it that it can see.
// Version 2 has one tree for all controllers, with an empty list.
std::vector<fs::path> FoldersFor(const std::string& controller, const fs::path& root,
                                 const std::vector<Words>& groups,
                                 const std::vector<Words>& mounts) {
  std::vector<fs::path> folders;
  for (const Words& group : groups) {
    if (group.size() != 3 || !(group[1].empty() || Lists(group[1], controller))) continue;
    for (const Words& mount : mounts) {
      // Its fourth and fifth words say which cgroup is mounted where. The last three are its type,
      // its source and its options.
      if (mount.size() < 8) continue;
      const std::string& type = mount[mount.size() - 3];
      if (group[1].empty() ? type != "cgroup2"
                           : type != "cgroup" || !Lists(mount.back(), controller))
        continue;
      const fs::path below = fs::path(group[2]).lexically_relative(Unescaped(mount[3]));
      if (below.empty() || *below.begin() == "..") continue;
      folders.push_back(root / Unescaped(mount[4]).relative_path());
      for (const fs::path& name : below) {
        if (name != ".") folders.push_back(folders.back() / name);
      }
    }
  }
  return folders;
}

// The positive number at the start of a file, over any second one. It is 0 for "max" and for -1.
double NumberIn(const fs::path& path) {
  std::ifstream in(path);
  double number = 0;
  double divisor = 0;
  in >> number >> divisor;
  return std::max(0.0, divisor > 0 ? number / divisor : number);
}

void Lower(std::optional<Limit>& limit, double amount, const fs::path& folder) {
  struct stat status = {};
  if (amount > 0 && (!limit || amount < limit->amount) && stat(folder.c_str(), &status) == 0) {
    limit = {amount, status.st_ino};
  }
}

}  // namespace

CgroupLimits CgroupLimits::Read(const fs::path& root) {
  constexpr int kMostWords = 64;
  const std::vector<Words> groups = LinesOf(root / "proc/self/cgroup", ':', 2);
  const std::vector<Words> mounts = LinesOf(root / "proc/self/mountinfo", ' ', kMostWords);
  CgroupLimits limits;
  for (const fs::path& folder : FoldersFor("memory", root, groups, mounts)) {
    for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
      Lower(limits.bytes, NumberIn(folder / name), folder);
    }
  }
  for (const fs::path& folder : FoldersFor("cpu", root, groups, mounts)) {
    Lower(limits.cores, NumberIn(folder / "cpu.max"), folder);
    if (const double quota = NumberIn(folder / "cpu.cfs_quota_us"); quota > 0) {
      Lower(limits.cores, quota / std::max(1.0, NumberIn(folder / "cpu.cfs_period_us")), folder);
    }
  }
  return limits;
}

}  // namespace rubato::internal

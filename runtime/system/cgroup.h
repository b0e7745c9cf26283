#ifndef RUBATO_RUNTIME_SYSTEM_CGROUP_H_
#define RUBATO_RUNTIME_SYSTEM_CGROUP_H_

#include <cstdint>
#include <filesystem>
#include <optional>

namespace rubato::internal {

// What a scheduler, systemd or a container allows this process, through cgroups of version 1 or 2.
struct CgroupLimits {
  // The least limit of the process's own cgroup and of those above it.
  struct Limit {
    double amount;
    uint64_t group;  // Tells the cgroup that sets it from others on this machine.
  };

  // `root` stands for "/". What cannot be read sets no limit.
  static CgroupLimits Read(const std::filesystem::path& root = "/");

  std::optional<Limit> bytes;
  std::optional<Limit> cores;
};

}  // namespace rubato::internal

#endif  // RUBATO_RUNTIME_SYSTEM_CGROUP_H_

#include "runtime/system/cgroup.h"

#include <gtest/gtest.h>

#include <fstream>
#include <map>
#include <string>

namespace rubato::internal {
namespace {

CgroupLimits LimitsWith(const std::map<std::string, std::string>& files) {
  const std::filesystem::path root = testing::TempDir() + "root";
  std::filesystem::remove_all(root);
  for (const auto& [path, text] : files) {
    std::filesystem::create_directories((root / path).parent_path());
    std::ofstream(root / path) << text << "\n";
  }
  return CgroupLimits::Read(root);
}

double Amount(const std::optional<CgroupLimits::Limit>& limit) { return limit ? limit->amount : 0; }

TEST(Cgroup, OfVersion2HasTheLeastLimitsOnItsWayUp) {
  const CgroupLimits limits = LimitsWith(
      {{"proc/self/cgroup", "0::/slurm/job:7/task"},
       {"proc/self/mountinfo", "30 2 0:26 / /my\\040groups rw shared:4 - cgroup2 cgroup2 rw"},
       {"my groups/slurm/memory.max", "9000"},
       {"my groups/slurm/job:7/memory.max", "5000"},
       {"my groups/slurm/job:7/cpu.max", "max 100000"},
       {"my groups/slurm/job:7/task/memory.max", "max"},
       {"my groups/slurm/job:7/task/cpu.max", "150000 100000"},
       {"my groups/slurm/job:8/memory.max", "10"}});
  EXPECT_EQ(Amount(limits.bytes), 5000);
  EXPECT_EQ(Amount(limits.cores), 1.5);
}

TEST(Cgroup, OfVersion1IsFoundInAContainerThatSeesOnlyItsOwn) {
  const CgroupLimits limits =
      LimitsWith({{"proc/self/cgroup", "5:cpuset:/\n4:memory:/docker/a\n2:cpu,cpuacct:/docker/a/b"},
                  {"proc/self/mountinfo",
                   "1 2 0:3 /docker/a /c/memory rw - cgroup cgroup rw,memory\n"
                   "4 2 0:5 /docker/a /c/cpu rw - cgroup cgroup rw,cpu,cpuacct\n"
                   "6 2 0:3 /other /c/other rw - cgroup cgroup rw,memory"},
                  {"c/memory/memory.limit_in_bytes", "4096"},
                  {"c/other/memory.limit_in_bytes", "1"},
                  {"c/cpu/cpu.cfs_quota_us", "300000"},
                  {"c/cpu/cpu.cfs_period_us", "100000"},
                  {"c/cpu/b/cpu.cfs_quota_us", "-1"},
                  {"c/cpu/b/cpu.cfs_period_us", "100000"}});
  EXPECT_EQ(Amount(limits.bytes), 4096);
  EXPECT_EQ(Amount(limits.cores), 3);
}

TEST(Cgroup, ThatCannotBeReadSetsNoLimit) {
  const CgroupLimits limits = LimitsWith({{"proc/self/cgroup", "0::/\nnonsense"}});
  EXPECT_FALSE(limits.bytes || limits.cores);
}

}  // namespace

}  // namespace rubato::internal

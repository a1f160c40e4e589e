#include "base/cores.h"

#include <sched.h>

#include <thread>

#include "support/files.hpp"

namespace gravreg::test {
namespace {

int cgroup_cores(const TempFolder& folder, const std::string& membership) {
    return grb_cgroup_cores(folder.write("membership", membership).c_str(), (folder / "fs").c_str());
}

TEST(Cores, TheTightestQuotaOfAGroupAndItsAncestorsCounts) {
    const TempFolder folder;
    folder.write("fs/jobs/cpu.max", "250000 100000\n");
    folder.write("fs/jobs/free/cpu.max", "max 100000\n");
    folder.write("fs/jobs/tight/cpu.max", "50000 100000\n");
    folder.write("fs/jobs/loose/cpu.max", "800000 100000\n");
    EXPECT_EQ(cgroup_cores(folder, "0::/jobs/free\n"), 3);
    EXPECT_EQ(cgroup_cores(folder, "0::/jobs/tight\n"), 1);
    EXPECT_EQ(cgroup_cores(folder, "0::/jobs/loose\n"), 3);
    EXPECT_EQ(cgroup_cores(folder, "0::/\n"), 0);
}

TEST(Cores, AContainerOfVersionOneFindsItsQuotaAtTheTop) {
    const TempFolder folder;
    folder.write("fs/cpu/cpu.cfs_quota_us", "400000\n");
    folder.write("fs/cpu/cpu.cfs_period_us", "100000\n");
    EXPECT_EQ(cgroup_cores(folder, "3:cpuset:/a\n2:cpu,cpuacct:/docker/abc\n0::/\n"), 4);
    EXPECT_EQ(cgroup_cores(folder, "3:cpuset:/a\n"), 0);
    folder.write("fs/cpu/cpu.cfs_quota_us", "-1\n");
    EXPECT_EQ(cgroup_cores(folder, "2:cpu:/\n"), 0);
}

TEST(Cores, MissingOrOddFilesMeanNoQuota) {
    const TempFolder folder;
    EXPECT_EQ(grb_cgroup_cores((folder / "none").c_str(), folder.path().c_str()), 0);
    folder.write("fs/cpu.max", "100000 0\n");
    EXPECT_EQ(cgroup_cores(folder, "nonsense\n0:\n0::/\n"), 0);
}

TEST(Cores, TheDefaultFollowsTheEnvironmentAndElseTheAffinityMask) {
    setenv("OMP_NUM_THREADS", "37,2", 1);
    EXPECT_EQ(grb_default_threads(), 37);
    setenv("OMP_NUM_THREADS", "none", 1);
    std::thread([] {
        cpu_set_t one;
        CPU_ZERO(&one);
        CPU_SET(sched_getcpu(), &one);
        ASSERT_EQ(sched_setaffinity(0, sizeof one, &one), 0);
        EXPECT_EQ(grb_default_threads(), 1);
    }).join();
    unsetenv("OMP_NUM_THREADS");
}

}  // namespace
}  // namespace gravreg::test

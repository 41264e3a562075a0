#include "scenarios/control_groups.hpp"

#include <unistd.h>

#include <cmath>
#include <fstream>
#include <map>

#include "tests/support/catch.hpp"

using namespace guardsim;

namespace {

ControlGroupLimits limits_with(const std::map<std::string, std::string>& files) {
    namespace fs = std::filesystem;
    const fs::path root = fs::temp_directory_path() / ("guardsim-groups-" + std::to_string(getpid()));
    for (const auto& [name, content] : files) {
        fs::create_directories((root / name).parent_path());
        std::ofstream(root / name) << content << '\n';
    }
    const ControlGroupLimits limits = control_group_limits(root);
    fs::remove_all(root);
    return limits;
}

}  // namespace

TEST_CASE("the tightest limits of version 2 count, at any level") {
    const ControlGroupLimits limits = limits_with(
        {{"proc/self/cgroup", "0::/slurm/job_7/step_0"},
         {"proc/self/mountinfo", "35 24 0:30 / /sys/fs/cgroup rw shared:9 - cgroup2 cgroup2 rw,nsdelegate"},
         {"sys/fs/cgroup/slurm/memory.max", "8000"},
         {"sys/fs/cgroup/slurm/cpu.max", "max 100000"},
         {"sys/fs/cgroup/slurm/job_7/memory.max", "2000"},
         {"sys/fs/cgroup/slurm/job_7/cpu.max", "150000 100000"},
         {"sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max"},
         {"sys/fs/cgroup/slurm/job_8/memory.max", "1000"}});
    CHECK(limits.memory_bytes == 2000);
    CHECK(limits.processors == 1.5);
}

TEST_CASE("version 1 has a tree for each controller, of which a container sees one branch") {
    const ControlGroupLimits limits = limits_with(
        {{"proc/self/cgroup", "5:cpuset:/other\n4:memory:/docker/a:1/job\n3:cpu,cpuacct:/docker/a:1\n0::/"},
         {"proc/self/mountinfo",
          "34 31 0:31 / /sys/fs/cgroup/cpuset rw - cgroup cgroup rw,cpuset\n"
          "35 31 0:32 /docker/a:1 /sys/fs/cgroup/memory rw - cgroup cgroup rw,memory\n"
          "36 31 0:32 /docker/b /mnt/neighbour rw - cgroup cgroup rw,memory\n"
          "37 31 0:33 /docker/a:1 /sys/fs/cgroup/cpu,cpuacct rw master:4 - cgroup cgroup rw,cpu,cpuacct"},
         {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712"},
         {"sys/fs/cgroup/memory/job/memory.limit_in_bytes", "3000"},
         {"mnt/neighbour/memory.limit_in_bytes", "1000"},
         {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "25000"},
         {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "50000"}});
    CHECK(limits.memory_bytes == 3000);
    CHECK(limits.processors == 0.5);
}

TEST_CASE("a quota of -1, or no control groups at all, is no limit") {
    CHECK(std::isinf(
        limits_with({{"proc/self/cgroup", "1:cpu:/"},
                     {"proc/self/mountinfo", "32 31 0:29 / /sys/fs/cgroup/cpu rw - cgroup cgroup rw,cpu"},
                     {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1"},
                     {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000"}})
            .processors));
    CHECK(std::isinf(limits_with({}).memory_bytes));
}

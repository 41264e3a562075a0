#include "scenarios/control_groups.hpp"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <optional>
#include <sstream>
#include <string>
#include <vector>

namespace guardsim {
namespace {

namespace fs = std::filesystem;

bool lists(const std::string& with_commas, const std::string& word) {
    return ("," + with_commas + ",").find("," + word + ",") != std::string::npos;
}

/// This process's group, from a line "ID:CONTROLLERS:PATH". Version 2 names no controller.
std::optional<fs::path> own_group(const fs::path& root, const std::string& controller) {
    std::ifstream groups(root / "proc/self/cgroup");
    for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                            std::getline(groups, controllers, ':') &&
                                            std::getline(groups, path);) {
        if (lists(controllers, controller)) return path;
    }
    return std::nullopt;
}

/// The folders of this process's group and of those above it, for a controller of version 1, or "" for
/// version 2.
std::vector<fs::path> group_folders(const fs::path& root, const std::string& controller) {
    std::vector<fs::path> folders;
    const std::optional<fs::path> group = own_group(root, controller);
    std::ifstream mounts(root / "proc/self/mountinfo");
    for (std::string line; group && std::getline(mounts, line);) {
        // ID PARENT DEVICE TOP MOUNT-POINT ... - TYPE SOURCE OPTIONS
        std::istringstream stream(line);
        const std::vector<std::string> fields(std::istream_iterator<std::string>(stream), {});
        if (fields.size() < 10) continue;
        const std::string& type = fields[fields.size() - 3];
        if (controller.empty() ? type != "cgroup2" : type != "cgroup" || !lists(fields.back(), controller))
            continue;
        // A container may see only its own branch, whose top is then the mount point.
        const fs::path below_top = group->lexically_relative(fields[3]);
        if (below_top.empty() || *below_top.begin() == "..") continue;
        folders.push_back(root / fs::path(fields[4]).relative_path());
        for (const fs::path& name : below_top) folders.push_back(folders.back() / name);
    }
    return folders;
}

/// No limit is written "max" or -1.
void tighten(double& limit, std::istream&& amount_file) {
    if (double amount = 0; amount_file >> amount && amount > 0) limit = std::min(limit, amount);
}

void tighten_quota(double& processors, std::istream& quota_file, std::istream& period_file) {
    double quota = 0;
    double period = 0;
    if (quota_file >> quota && period_file >> period && quota > 0 && period > 0)
        processors = std::min(processors, quota / period);
}

}  // namespace

ControlGroupLimits control_group_limits(const fs::path& root) {
    ControlGroupLimits limits;
    for (const fs::path& folder : group_folders(root, "")) {
        tighten(limits.memory_bytes, std::ifstream(folder / "memory.max"));
        std::ifstream both(folder / "cpu.max");
        tighten_quota(limits.processors, both, both);
    }
    for (const fs::path& folder : group_folders(root, "memory"))
        tighten(limits.memory_bytes, std::ifstream(folder / "memory.limit_in_bytes"));
    for (const fs::path& folder : group_folders(root, "cpu")) {
        std::ifstream quota(folder / "cpu.cfs_quota_us");
        std::ifstream period(folder / "cpu.cfs_period_us");
        tighten_quota(limits.processors, quota, period);
    }
    return limits;
}

}  // namespace guardsim

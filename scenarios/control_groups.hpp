// Slurm, systemd and containers cap memory and processor time through Linux's control groups.
#pragma once

#include <filesystem>
#include <limits>

namespace guardsim {

struct ControlGroupLimits {
    double memory_bytes = std::numeric_limits<double>::infinity();
    double processors = std::numeric_limits<double>::infinity();  // the quota; 1.5 is 150% of one
};

/// The tightest limits on this process, at any level of version 1 or 2. `root` holds proc/ and sys/.
ControlGroupLimits control_group_limits(const std::filesystem::path& root = "/");

}  // namespace guardsim

#include "scenarios/memory_budget.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

#include "scenarios/control_groups.hpp"
#include "sim/input_error.hpp"

namespace guardsim {
namespace {

double usable_memory() {
    const double machine =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    return std::min({machine, address_space_limit(), control_group_limits().memory_bytes});
}

/// Six bytes for each histogram bin in use.
double tally_bytes_per_point(const Study& study) {
    double bytes = 0;
    for (const PlanShape& plan : study.plans) {
        const double histograms = static_cast<double>(plan.estimators.size()) * (plan.limits ? 5 : 3);
        bytes += 80 + histograms * (100 + 6 * std::min(static_cast<double>(study.replications), 4000.0));
    }
    return bytes;
}

}  // namespace

double address_space_limit() {
    double bytes = infinity;
    for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
        rlimit limit{};
        if (getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
            bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
    }
    return bytes;
}

void check_memory(const Study& study, bool keeps_tallies, const std::string& file) {
    constexpr double copies = 4;  // at the moment of writing: two in memory, and the file's image twice
    constexpr double dataset_bytes = 4000;  // what HDF5 keeps for each figure, however small the sweep
    const auto figures = static_cast<double>(study.figures_per_point());
    const double per_point = figures * sizeof(Figure) + (keeps_tallies ? tally_bytes_per_point(study) : 0);
    const double needed = copies * (static_cast<double>(study.points) * per_point + figures * dataset_bytes);
    static const double usable = usable_memory();
    if (needed > 0.8 * usable) {
        throw InputError(
            fmt::format("{}: the results ({} sweep points of {:.0f} figures) need about {:.1f} GB, above the "
                        "limit of 80% of the {:.1f} GB of memory here; split the sweep or drop plans",
                        file, study.points, figures, needed / 1e9, usable / 1e9));
    }
}

}  // namespace guardsim

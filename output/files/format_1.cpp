#include "output/files/format_1.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "output/files/contents.hpp"
#include "output/files/result_file.hpp"
#include "sim/random.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

constexpr double slack = 1e-6;  // far beyond rounding

constexpr std::array<std::string_view, 19> metric_names{
    "accept",      "reject",      "undecided",    "mean_shots",         "sd_shots",
    "max_shots",   "no_estimate", "bias",         "empirical_sd",       "rmse",
    "median_bias", "q05",         "q95",          "overstated",         "largest_error_share",
    "coverage",    "unbounded",   "median_lower", "failure_at_estimate"};

bool names_a_figure(std::string_view name) {
    for (const std::string_view suffix : {"_mcse", "_exact"}) {
        if (!name.ends_with(suffix)) continue;
        name.remove_suffix(suffix.size());
        break;
    }
    constexpr std::string_view approval = "approved_after_";
    if (name.starts_with(approval))
        return name.find_first_not_of("0123456789", approval.size()) == std::string_view::npos;
    return std::ranges::find(metric_names, name) != metric_names.end();
}

/// NaN, a figure that does not exist, passes.
void check_range(double value, double least, double most, const std::string& what) {
    if (value < least - slack || value > most + slack)
        throw DamagedFile(fmt::format("{} is {:.4g}, which is impossible", what, value));
}

void check_series(const PlanResults& plan, const Series& series) {
    const std::string what = fmt::format("{} of the plan {}", series.metric, plan.name);
    const bool is_probability = series.units == "1" && series.metric != metrics::largest_error_share.name;
    if (!is_probability && series.units != "shots") return;
    const double most = is_probability ? 1 : size_limit::shots;
    const std::string its_error = "the standard error of " + what;
    for (const Figure& figure : series.figures) {
        for (const double value : {figure.value, figure.exact}) check_range(value, 0, most, what);
        check_range(figure.mcse, 0, infinity, its_error);
    }
}

void check_verdicts(const PlanResults& plan, std::size_t points) {
    const std::string what = "the sum of the verdicts' probabilities of the plan " + plan.name;
    for (std::size_t point = 0; point < points; ++point) {
        for (const auto field : {&Figure::value, &Figure::exact}) {
            double sum = 0;
            for (const Metric& verdict : metrics::verdicts) sum += plan.at(point, verdict).*field;
            check_range(sum, 1, 1, what);
        }
    }
}

/// Exact figures were computed for all three verdicts at a point, or for nothing there. A merge takes an
/// exact figure from any shard that has one, so a damaged NaN would displace the right value.
void check_exact_figures(const PlanResults& plan, std::size_t points) {
    for (std::size_t point = 0; point < points; ++point) {
        const auto is_exact = [&](const Metric& verdict) {
            return !std::isnan(plan.at(point, verdict).exact);
        };
        if (std::ranges::all_of(metrics::verdicts, is_exact)) continue;
        for (const Series& series : plan.series) {
            if (!std::isnan(series.figures[point].exact))
                throw DamagedFile(
                    fmt::format("the plan {} has an exact {} where its verdicts are not all exact", plan.name,
                                series.metric));
        }
    }
}

}  // namespace

bool is_of_format_1(hid_t file, const std::string& path) {
    const auto has_attribute = [&](const char* name) {
        return hdf5::check(H5Aexists_by_name(file, path.c_str(), name, H5P_DEFAULT), path) > 0;
    };
    const auto has_member = [&](const std::string& name) {
        const hdf5::Handle object(H5Oopen(file, path.c_str(), H5P_DEFAULT), path);
        return H5Iget_type(object) == H5I_GROUP &&
               hdf5::check(H5Lexists(object, name.c_str(), H5P_DEFAULT), path) > 0;
    };
    const std::string name = path.substr(path.rfind('/') + 1);
    const auto depth = std::ranges::count(path, '/');
    if (depth == 1) {
        if (is_axis_name(name)) return has_attribute("spacing");
        return name == "truth" || name == "plans" || (name == "shard" && has_member("tallies"));
    }
    if (path.starts_with("/truth/"))
        return std::ranges::find(truth_datasets, name, &TruthDataset::name) != truth_datasets.end();
    if (!path.starts_with("/plans/")) return path == "/shard/tallies";
    if (depth == 2) return has_attribute("kind");
    return names_a_figure(name) || (depth == 3 && has_member("no_estimate")) ||
           (depth == 4 && has_member("bias"));
}

void check_format_1(const StoredObject& root, const Results& results) {
    if (!results.shard.is_whole() && root.member("shard").member("tallies").integer("checksum") !=
                                         static_cast<std::int64_t>(hash_text(results.tallies)))
        throw DamagedFile("/shard/tallies has changed since guardsim wrote it");
    for (const Axis& axis : results.axes) {
        for (const double value : axis.values) {
            if (!std::isfinite(value))
                throw DamagedFile(fmt::format("the axis {} holds {}", axis.key, value));
            check_range(value, -1e18, 1e18, "a value of the axis " + axis.key);
        }
    }
    for (const CentralTruth& truth : results.truth)
        check_range(truth.failure_probability, 0, 1, "the guard's failure probability");
    for (const PlanResults& plan : results.plans) {
        for (const Series& series : plan.series) check_series(plan, series);
        check_verdicts(plan, results.points());
        check_exact_figures(plan, results.points());
    }
}

}  // namespace guardsim

#include "output/files/format_1.hpp"

#include <fmt/format.h>

#include <cmath>

#include "sim/random.hpp"
#include "sim/size_limits.hpp"

namespace guardsim {
namespace {

constexpr double slack = 1e-6;  // far beyond rounding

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

}  // namespace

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
    }
}

}  // namespace guardsim

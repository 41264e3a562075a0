// What a result file holds.
#pragma once

#include <string>
#include <vector>

#include "sim/study/axis.hpp"
#include "sim/study/study.hpp"

namespace guardsim {

std::string_view program_version();

/// One metric over the whole sweep.
struct Series {
    std::string estimator;  // empty for a metric of the plan
    std::string quantity;   // empty for a metric of the plan or of the estimator
    std::string metric;
    std::string units;
    std::vector<Figure> figures;  // one a point
    std::string meaning{};
};

struct PlanResults {
    std::string name;
    std::string label;
    std::string kind;
    std::string description;       // at the first sweep point
    std::string limits;            // the method; empty if none were computed
    double confidence = no_value;  // of the limits, at the first sweep point
    std::vector<Series> series;    // in the order of for_each_figure

    /// Null if the plan has no such metric.
    const Series* find(const Metric& metric, std::string_view estimator = {},
                       std::string_view quantity = {}) const;
    /// The same for a metric that must be there; a file without it is refused.
    const Series& get(const Metric& metric, std::string_view estimator = {},
                      std::string_view quantity = {}) const;
    const Figure& at(std::size_t point, const Metric& metric, std::string_view estimator = {},
                     std::string_view quantity = {}) const {
        return get(metric, estimator, quantity).figures[point];
    }
    /// After each re-test, from the first.
    std::vector<const Series*> approvals() const;
    /// The mean panels. A file of format 1 has only the shots, each of which took a panel.
    const Series& specimens() const;
    /// Whether a panel takes more than one shot at any point.
    bool shares_panels() const;
    std::vector<std::string> estimators() const;
};

struct Results {
    std::string title;
    std::string scenario;  // the resolved text
    std::string version{program_version()};
    std::string arithmetic;  // "fused", "unfused", or "mixed" if machines of both kinds took part
    LevelUnit unit;
    std::uint64_t seed = 0;
    std::int64_t replications = 0;     // of the whole study, also in a shard
    double ir_probability = no_value;  // at the first sweep point
    std::vector<Axis> axes;
    std::vector<CentralTruth> truth;  // of [guard], one a point
    std::vector<PlanResults> plans;

    Shard shard;
    std::string tallies;  // only in a shard

    std::size_t points() const { return point_count(axes); }
    /// Behind each figure of this file; a shard has only its share.
    std::int64_t replications_held() const { return std::max<std::int64_t>(replications / shard.count, 1); }
    /// A sentence saying that this is only a shard; empty for a whole result.
    std::string part_notice() const;
};

/// Fills in `plans`, `unit`, `seed`, `replications` and `tallies` from a finished state.
void take_figures(const Study& study, const StudyState& state, Results& results);

/// The study without the metrics that these results are too old to have, so that their tallies fit it.
Study with_metrics_of(const Results& results, Study study);

/// The reverse of `take_figures`, for merging.
StudyState state_of(const Results& results);

std::string combined_arithmetic(const std::string& a, const std::string& b);

/// Whether a few replications dominate a bias or an RMSE, judged by the metric `largest_error_share`.
bool is_dominated(double largest_error_share, std::int64_t replications);

}  // namespace guardsim

// An estimator turns a finished shot log into figures, or says why it has none.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "sim/curve.hpp"
#include "sim/estimators/prior.hpp"
#include "sim/increment.hpp"
#include "sim/shot_summary.hpp"

namespace guardsim {

/// What a laboratory knows when a test is over.
struct Sample {
    std::vector<ShotGroup> groups;  // in any order, and none empty; a level may come twice
    ShotSummary summary;
    double next_level = no_value;   // what the plan would shoot next
    std::optional<Curve> last_fit;  // the plan's own last probit fit, as a place to start
    double shift = 0;  // by which the laboratory's guess moved the plan's levels, and so its prior

    static Sample of(std::vector<ShotGroup> groups);
    bool has_single_shots() const {
        return static_cast<double>(groups.size()) == summary.passes() + summary.failures();
    }
    /// The groups by rising level, each level once.
    std::vector<ShotGroup> sorted() const;
};

enum class LimitMethod { wald, profile, fieller, posterior };
inline constexpr std::array<std::string_view, 4> limit_method_names{"wald", "profile", "fieller",
                                                                    "posterior"};

struct EstimatorSettings {
    double ir_probability = 0.01;
    std::optional<LimitMethod> limits;
    double confidence = 0.95;   // one-sided
    bool upper_limits = false;  // the simulator scores only the lower ones
    Prior prior;

    std::optional<double> bin_width;  // binned-normal
    bool already_binned = false;
    int min_count = 1;
    std::optional<int> balanced_count;  // balanced-mean
    std::optional<Increment> step;      // dixon-mood
};

/// A limit is infinite where it is unbounded.
struct Interval {
    double lower = no_value;
    double upper = no_value;
};

struct Estimate {
    std::string_view missing;  // why there is no estimate; empty if there is one
    double ir = no_value;
    double ir50 = no_value;
    double sd = no_value;
    Interval ir_limits;
    Interval ir50_limits;
    Interval sd_limits;  // only the posterior has them
    std::optional<Curve> curve;
    bool leans_on_sd_max = false;  // of a posterior

    bool exists() const { return missing.empty(); }

    static Estimate none(std::string_view reason);
    /// From an estimator that yields one number.
    static Estimate single(double level);
    /// `ir_eta` is the link's quantile at the IR's failure probability.
    static Estimate from(const Curve& curve, double ir_eta);
};

/// Many samples at once, so that the likelihood fits can fill the kernel's lanes.
using EstimateAll = void(std::span<const Sample>, const EstimatorSettings&, std::span<Estimate>);

struct Estimator {
    enum class Yield { number, spread, curve, likelihood };  // each also gives what those before it give
    enum class Need { nothing, step, next_level };

    std::string_view name;
    EstimateAll* estimate_all;
    Yield yield;
    Need need = Need::nothing;
    const Family* family = nullptr;  // of a likelihood fit
    bool penalized = false;          // so it needs no overlap
    bool is_posterior = false;       // nor does this; its limits are only the posterior's

    bool has_sd() const { return yield >= Yield::spread; }
    bool has_curve() const { return yield >= Yield::curve; }
    bool has_limits() const { return yield == Yield::likelihood; }
    bool has_limits(std::optional<LimitMethod> method) const {
        return method && has_limits() && (!is_posterior || method == LimitMethod::posterior);
    }
    bool uses_posterior(std::optional<LimitMethod> method) const {
        return is_posterior || (method == LimitMethod::posterior && has_limits(method));
    }
    Estimate estimate(const Sample& sample, const EstimatorSettings& settings) const;
};

std::span<const Estimator> all_estimators();
std::vector<std::string_view> estimator_names();
/// Null if there is none of that name.
const Estimator* find_estimator(std::string_view name);
const Estimator& maximum_likelihood_estimator(const Family& family);

/// Why a sample with one outcome only gives no estimate.
std::string_view missing_outcome(const ShotSummary& summary);

}  // namespace guardsim

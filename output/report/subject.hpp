// A study and its results, cut into the curves and points that a page has room for.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "output/results.hpp"

namespace guardsim::report {

using Indices = std::vector<std::size_t>;

/// 0, 1, ... count − 1
Indices first_indices(std::size_t count);

/// The points along a quality axis at one setting of the other axes, from the best guard to the worst.
struct Slice {
    std::string setting;  // empty if no other axis matters
    Indices points;
    std::vector<double> probabilities;  // of failure at the required energy, one a point
    double ir_probability;

    /// The place of the guard that is nearest to just meeting the requirement.
    std::size_t borderline() const;
};

/// An axis that makes one guard better or worse, with the plans that shoot that guard.
struct QualitySweep {
    std::string guard;  // empty for [guard]
    std::size_t axis;
    Indices plans;
    std::vector<Slice> slices{};
    std::size_t settings = 0;  // of which `slices` may be only some

    /// A sentence if settings are left out; else empty.
    std::string omission() const;
};

/// The guards that a plan and its parts shoot, each once.
std::vector<const Guard*> guards_shot(const Experiment& experiment);

class Subject {
public:
    static constexpr std::size_t most_plans_drawn = 24;

    /// Throws an InputError if the results are not those of the study.
    Subject(const Results& its_results, const Study& its_study);

    const Results& results;
    const Study& study;

    /// A plan belongs to at most one.
    const std::vector<QualitySweep>& sweeps() const { return sweeps_; }
    const QualitySweep* sweep_of(std::size_t plan) const;
    /// Where single figures are quoted: the borderline guard of the first slice, or else the first point.
    std::size_t reference() const { return reference_; }

    Indices all_plans() const { return first_indices(results.plans.size()); }
    Indices estimating_plans() const;
    /// The label, or the name.
    const std::string& title(std::size_t plan) const { return titles_[plan]; }
    /// No wider than `width` px. Cut labels can look alike, so one that is cut follows the name.
    std::string fitted_title(std::size_t plan, double width) const;
    std::set<std::string> guard_names(std::size_t plan) const;
    std::string share(const Figure& figure) const;

    /// The points that differ from `point` only along the axis, in the axis's own order.
    Indices along(std::size_t axis, std::size_t point) const;
    /// The axes, other than `except`, that change the verdicts or the shots of any of these plans.
    Indices axes_that_matter(const Indices& plans, std::size_t except) const;
    /// "ageing per re-test = 2%, shots = 30"
    std::string setting(std::size_t point, const Indices& axes) const;
    /// ", at" and the reference point; empty with no sweep.
    std::string where() const;

private:
    void name_plans();
    void find_sweep(const std::string& guard, const Indices& plans);
    double failure_probability(const QualitySweep& sweep, std::size_t point) const;
    Slice slice(const QualitySweep& sweep, std::size_t point, const Indices& other_axes) const;

    std::vector<std::string> titles_;
    std::vector<QualitySweep> sweeps_;
    std::size_t reference_ = 0;
};

}  // namespace guardsim::report

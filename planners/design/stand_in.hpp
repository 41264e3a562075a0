// The pass/fail searches know only independent shots with one failure probability for a good guard and one
// for a bad. This supplies such a pair in place of the real guards and rigs, and corrects it from a plan's
// true risks.
#pragma once

#include "planners/design/row.hpp"

namespace guardsim {

class StandIn {
public:
    /// The first of `levels` is the required one, and no_value stands for that too.
    StandIn(const DesignProblem& problem, double bad, std::vector<double> levels);

    std::size_t level_count() const { return levels_.size(); }
    std::optional<double> level(std::size_t index) const {
        return index > 0 ? std::optional(levels_[index]) : std::nullopt;
    }
    double bad() const { return bad_; }

    /// The good guard that fails most at this level and the bad one that fails least, with the problem's
    /// risks. Nothing if they are not in that order.
    std::optional<RiskPoints> at(std::size_t level) const;

    /// Moves each guard's failure probability, at all levels alike in probits, to where independent shots
    /// would give this plan its true risks, raised by the share `caution`.
    void correct(const FoundPlan& found, double caution);

private:
    struct Side {
        std::vector<double> central;  // of the central lot in an unbiased laboratory; one a level
        double offset = 0;            // in probits

        double at(std::size_t level) const;
    };

    const DesignProblem& problem_;
    double bad_;
    std::vector<double> levels_;
    std::vector<Side> good_guards_;  // one a truth
    std::vector<Side> bad_guards_;
};

/// Why no number of shots at the required level can meet the risks, if that is so.
std::optional<std::string> obstacle(const DesignProblem& problem, double bad);

}  // namespace guardsim

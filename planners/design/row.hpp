// One line of a design's answer.
#pragma once

#include <variant>

#include "planners/design/assessment.hpp"

namespace guardsim {

/// A pass/fail plan, with what a scenario needs to write it down.
struct CountingPlan {
    struct Single {
        int shots;
        int allowed_failures;
        bool stop_early = false;

        bool operator==(const Single&) const = default;
    };

    Stages stages;
    std::optional<double> level{};                            // none for the required one
    std::variant<std::monostate, Single, RiskPoints> form{};  // the last are the nominal risks of Wald's test

    static CountingPlan of(const Single& single, std::optional<double> level);
    ExperimentAt experiment(const DesignProblem& problem) const;
};

/// The values that a search gives to the keys of a scenario's plan.
struct Choice {
    int size = 0;
    double threshold = 0;  // its margin, or its k
    std::vector<double> tuned{};
};

struct FoundPlan {
    std::variant<CountingPlan, Choice> plan;
    double bad = 0;
    ExperimentAt experiment;
    Assessment assessment;

    const CountingPlan* counting() const { return std::get_if<CountingPlan>(&plan); }
    const Choice* choice() const { return std::get_if<Choice>(&plan); }
    /// At the good guard, under the first truth.
    Experiment first_experiment(const DesignProblem& problem) const {
        return experiment(0, problem.risks.good);
    }
};

struct DesignRow {
    /// Why a row is not to be taken as it stands.
    struct Caveat {
        std::string brief;
        std::string full;
    };

    std::string name;
    std::optional<FoundPlan> found{};
    std::vector<std::string> notes{};  // about this row; for an empty one, why
    std::vector<Caveat> caveats{};
    std::vector<std::string> keys{};  // "KEY=VALUE", for each key of a scenario's plan that the search set
};

}  // namespace guardsim

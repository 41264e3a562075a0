// What `design` takes from a scenario: the possible truths, and the plans to size.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "planners/design/candidate.hpp"
#include "scenarios/scenario.hpp"

namespace guardsim {

class DesignScenario {
public:
    struct Options {
        bool robust = false;    // the sweep lists what the truth may be
        bool measured = false;  // add a variables plan
        std::optional<int> shots_per_panel;
        std::vector<TunedKey> tuned;
    };

    /// Without a source, the guard is only a failure probability; with `measured`, any normal one.
    DesignScenario(const std::optional<Scenario>& source, std::string name, const Options& options);
    DesignScenario(const DesignScenario&) = delete;  // its candidates point to it
    DesignScenario& operator=(const DesignScenario&) = delete;

    /// Gives the problem its truths, its panels and its seed.
    void pose(DesignProblem& problem) const;
    const std::vector<Candidate>& candidates() const { return candidates_; }
    /// What the risks take from the scenario, and what they set aside.
    const std::vector<std::string>& notes() const { return notes_; }
    /// `name`, with a number if a plan that is sized has it.
    std::string unused_name(std::string_view name) const;

    /// The scenario without its plans, and with only the truths in its sweep.
    const Node& conditions() const { return conditions_; }
    /// The table of a pass/fail plan, with the keys that all of them share.
    Node counting_plan(std::string_view kind) const;
    /// The table of a candidate's plan, as the choice makes it.
    Node chosen_plan(const Candidate& candidate, const Choice& choice) const;
    /// The KEY=VALUE that make the source into this truth, with the plan's guard failing so often.
    std::vector<std::string> settings_for(std::size_t truth, const std::string& plan,
                                          double failure_probability) const;

private:
    struct Point {
        std::string name;
        std::string guard_and_rig;
        Conditions conditions;
        std::vector<std::pair<std::string, Node>> values;  // by plain key
    };

    void read_points(const Scenario& scenario);
    /// That which the pass/fail plans shoot.
    const Guard& guard_at(const Point& point) const;
    void settle_panels(std::optional<int> asked);
    void add_candidate(const Node& table, const std::vector<TunedKey>& tuned, std::vector<bool>& is_used);
    bool bears_on_risks(std::string_view key) const;
    void add_notes(const Scenario& source, bool is_robust);
    std::vector<std::pair<std::string, Node>> chosen_keys(const Candidate& candidate,
                                                          const Choice& choice) const;
    Experiment experiment(const Node& plan, std::size_t point,
                          std::optional<double> failure_probability) const;

    std::string name_;
    LevelUnit unit_;
    std::uint64_t seed_ = 1;
    Node conditions_;
    Node plans_;
    std::vector<std::string> set_aside_;  // KEY=VALUE
    std::vector<std::string> wildcards_;  // likewise; these take out the axes that no plain key can
    std::vector<Point> points_;
    std::string guard_name_;  // that the pass/fail plans shoot: [guard], or else the first named one
    int shots_per_panel_ = 1;
    std::vector<Candidate> candidates_;
    std::vector<std::string> notes_;
};

/// The table that holds the guard which this plan's table shoots: "guard" or "guards.NAME".
std::string guard_table(const Node& plan);

}  // namespace guardsim

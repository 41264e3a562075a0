#include "sim/stages.hpp"

#include <algorithm>

#include "sim/statistics.hpp"

namespace guardsim {

int total_shots(std::span<const Stage> stages) {
    int total = 0;
    for (const Stage& stage : stages) total += stage.shots;
    return total;
}

OperatingPoint operating_point(std::span<const Stage> stages, double failure_probability,
                               int shots_per_panel) {
    OperatingPoint point;
    std::vector<double> open{1.0};  // open[i]: no verdict yet, with fewest + i failures
    std::vector<double> next;
    std::vector<double> in_stage;
    int fewest = 0;
    int shots = 0;
    for (const Stage& stage : stages) {
        if (std::ssize(in_stage) != stage.shots + 1) {
            in_stage = binomial_probabilities(stage.shots, failure_probability);
        }
        next.assign(open.size() + stage.shots, 0.0);
        for (std::size_t i = 0; i < open.size(); ++i) {
            for (std::size_t j = 0; j < in_stage.size(); ++j) next[i + j] += open[i] * in_stage[j];
        }
        shots += stage.shots;
        const int panels = panels_begun(shots, shots_per_panel);
        open.clear();
        for (int i = 0; i < std::ssize(next); ++i) {
            if (fewest + i <= stage.accept) {
                point.accepted += Branch::of(next[i], shots, panels);
            } else if (fewest + i >= stage.reject) {
                point.rejected += Branch::of(next[i], shots, panels);
            } else {
                open.push_back(next[i]);
            }
        }
        if (open.empty()) break;
        fewest = std::max(fewest, stage.accept + 1);
    }
    point.accepted.probability = std::min(point.accepted.probability, 1.0);
    point.rejected.probability = std::min(point.rejected.probability, 1.0);
    return point;
}

}  // namespace guardsim

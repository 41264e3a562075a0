// Every pass/fail plan is a list of stages, and its operating figures follow from that list alone.
#pragma once

#include <limits>
#include <span>
#include <vector>

namespace guardsim {

/// Fire `shots` more; then accept if the failures so far are at most `accept`, or reject if they are at
/// least `reject`.
struct Stage {
    static constexpr int never_accept = -1;
    static constexpr int never_reject = std::numeric_limits<int>::max();

    int shots = 0;
    int accept = never_accept;
    int reject = never_reject;

    bool operator==(const Stage&) const = default;
};
using Stages = std::vector<Stage>;

int total_shots(std::span<const Stage> stages);

/// The panels begun by this many shots.
constexpr int panels_begun(int shots, int shots_per_panel) {
    return shots_per_panel == 1 ? shots : (shots + shots_per_panel - 1) / shots_per_panel;
}

/// One way for a test to end: its probability P, and E[N; ending] and E[N²; ending] of the shots N,
/// and E[M; ending] of the panels M.
struct Branch {
    double probability = 0;
    double shots = 0;
    double squared_shots = 0;
    double panels = 0;

    static Branch of(double probability, double shots, double panels) {
        return {probability, probability * shots, probability * shots * shots, probability * panels};
    }
    Branch& operator+=(const Branch& other) {
        probability += other.probability;
        shots += other.shots;
        squared_shots += other.squared_shots;
        panels += other.panels;
        return *this;
    }
    /// This branch, followed by an independent one.
    Branch then(const Branch& next) const {
        return {probability * next.probability, shots * next.probability + probability * next.shots,
                squared_shots * next.probability + 2 * shots * next.shots + probability * next.squared_shots,
                panels * next.probability + probability * next.panels};
    }
};

struct OperatingPoint {
    Branch accepted;
    Branch rejected;

    double mean_shots() const { return accepted.shots + rejected.shots; }
};

/// Exact figures when each shot fails independently. The last stage must always give a verdict.
OperatingPoint operating_point(std::span<const Stage> stages, double failure_probability,
                               int shots_per_panel = 1);

}  // namespace guardsim

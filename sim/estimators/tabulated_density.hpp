// A density with one peak, tabulated on an even grid that finds the peak and follows it by itself.
#pragma once

#include <algorithm>
#include <array>
#include <functional>
#include <span>
#include <vector>

#include "sim/kernel/kernel.hpp"
#include "sim/statistics.hpp"

namespace guardsim {

struct Window {
    double low = -infinity;
    double high = infinity;

    double width() const { return high - low; }
};

struct Resolution {
    /// The most by which the log density may change from node to node at its peak. It may change by more
    /// where the density is lower, by the inverse of the root. For a normal density that is 0.86 steps/sd.
    double roughness;
    /// An edge that is still rough with this many nodes holds too little mass to matter.
    std::size_t most_nodes;
    /// Always odd, so that every second node is a grid with the same ends.
    std::size_t usual_nodes = 31;
    /// For averages of smooth functions, the trapezoidal rule converges so fast that fewer nodes will do.
    std::size_t averaging_stride = 2;
};

class TabulatedDensity {
public:
    /// Adds the log density, up to a constant, at each node of the table to `logs`.
    using AddLogs = std::function<void(const TabulatedDensity& table, std::span<kernel::Lanes> logs)>;

    void place(const Window& window, std::size_t nodes, const AddLogs& add_logs);
    /// Multiplies the density on the nodes as they stand; with `afresh`, replaces it.
    void update(const AddLogs& add_logs, bool afresh = false);
    /// Widens, narrows and refines the grid until it holds all the mass within `bounds`, and resolves it.
    /// False if that does not happen.
    bool settle(const Window& bounds, const Resolution& resolution, const AddLogs& add_logs);

    std::size_t size() const { return size_; }
    double step() const { return step_; }
    const Window& window() const { return window_; }
    double node(std::size_t index) const { return window_.low + step_ * static_cast<double>(index); }
    /// The nodes between which all the mass lies.
    Window support() const;

    double log_mass() const;
    /// These are of the normalised density.
    double density(std::size_t index) const { return at(values_, index) / (total_ * step_); }
    double peak_density() const { return 1 / (total_ * step_); }
    double share_of_peak(std::size_t index) const { return at(values_, index); }
    double cdf(double x) const;
    double quantile(double share) const;
    /// The mean and the sd.
    std::pair<double, double> moments() const;

    /// The weight of a node in Gregory's rule: the trapezoidal rule, with ends corrected to fourth order.
    static double rule_weight(std::size_t index, std::size_t nodes) {
        static constexpr std::array ends{3.0 / 8, 7.0 / 6, 23.0 / 24};
        const std::size_t from_end = std::min(index, nodes - 1 - index);
        return from_end < ends.size() ? ends[from_end] : 1;
    }

private:
    static double at(const std::vector<kernel::Lanes>& blocks, std::size_t index) {
        return blocks[index / kernel::lane_count][index % kernel::lane_count];
    }
    double drop(std::size_t index) const { return top_ - at(logs_, index); }
    /// How far the grid must grow beyond its node `end`, whose neighbour is `inner`.
    double extension(std::size_t end, std::size_t inner, int attempt) const;
    bool is_rough(double roughness) const;
    /// The mass below this share of the way through a cell, by the cubic that matches the density at its
    /// ends.
    double mass_below(std::size_t cell, double part) const;

    Window window_;
    std::size_t size_ = 0;
    double step_ = 0;
    double top_ = 0;  // the highest log
    std::vector<kernel::Lanes> logs_;
    std::vector<kernel::Lanes> values_;  // 1 at the top
    std::vector<double> masses_;         // below each node, in steps
    double total_ = 0;
};

}  // namespace guardsim

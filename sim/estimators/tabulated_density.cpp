#include "sim/estimators/tabulated_density.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "sim/kernel/posterior.hpp"
#include "sim/precondition.hpp"

namespace guardsim {
namespace {

// A grid is laid out to where the log density is this far below its peak, and kept while its ends are at
// least the second amount below. Beyond that lies about a millionth of the mass.
constexpr double wanted_drop = 16;
constexpr double least_drop = 11;

}  // namespace

void TabulatedDensity::place(const Window& window, std::size_t nodes, const AddLogs& add_logs) {
    GUARDSIM_EXPECT(nodes % 2 == 1 && nodes >= 15);
    window_ = window;
    size_ = nodes;
    step_ = window.width() / static_cast<double>(nodes - 1);
    logs_.resize(kernel::blocks_for(nodes));
    values_.resize(logs_.size());
    masses_.resize(nodes);
    update(add_logs, true);
}

void TabulatedDensity::update(const AddLogs& add_logs, bool afresh) {
    if (afresh) std::ranges::fill(logs_, kernel::Lanes{});
    add_logs(*this, logs_);
    top_ = -infinity;
    for (std::size_t i = 0; i < size_; ++i) top_ = std::max(top_, at(logs_, i));
    kernel::exponentiate(logs_, top_, values_);

    // Each cell's mass is that of the cubic through the four nearest nodes.
    const auto f = [&](std::size_t i) { return at(values_, i); };
    const std::size_t last = size_ - 1;
    double mass = std::max((9 * f(0) + 19 * f(1) - 5 * f(2) + f(3)) / 24, 0.0);
    masses_[0] = 0;
    for (std::size_t i = 1; i + 1 < last; ++i) {
        masses_[i] = mass;
        mass += std::max((13 * (f(i) + f(i + 1)) - (f(i - 1) + f(i + 2))) * (1.0 / 24), 0.0);
    }
    masses_[last - 1] = mass;
    total_ = masses_[last] =
        mass + std::max((9 * f(last) + 19 * f(last - 1) - 5 * f(last - 2) + f(last - 3)) / 24, 0.0);
}

bool TabulatedDensity::settle(const Window& bounds, const Resolution& resolution, const AddLogs& add_logs) {
    constexpr int most_attempts = 60;
    // An end that was closed stays so: a grid too coarse to see the peak would otherwise swing from side to
    // side.
    Window possible = bounds;
    for (int attempt = 0; attempt < most_attempts && std::isfinite(top_) && step_ > 0; ++attempt) {
        const bool open_below = drop(0) < least_drop && window_.low > possible.low;
        const bool open_above = drop(size_ - 1) < least_drop && window_.high < possible.high;
        if (!open_below && !open_above && !is_rough(resolution.roughness)) return true;
        Window next = support();
        if (!open_below) possible.low = next.low;
        if (!open_above) possible.high = next.high;
        if (open_below) next.low = std::max(window_.low - extension(0, 1, attempt), possible.low);
        if (open_above)
            next.high = std::min(window_.high + extension(size_ - 1, size_ - 2, attempt), possible.high);
        if (open_below || open_above) {
            place(next, size_, add_logs);
        } else if (next.width() < 0.85 * window_.width()) {
            place(next, resolution.usual_nodes, add_logs);
        } else if (size_ < resolution.most_nodes) {
            place(next, 2 * size_ + 1, add_logs);
        } else {
            return true;
        }
    }
    return false;
}

double TabulatedDensity::extension(std::size_t end, std::size_t inner, int attempt) const {
    // Where the logarithm is concave, it falls at least as fast beyond the end as it does there.
    const double blind = std::ldexp(window_.width(), attempt);
    const double fall = drop(end) - drop(inner);
    return fall > 0 ? std::min(step_ * (wanted_drop - drop(end)) / fall, blind) : blind;
}

bool TabulatedDensity::is_rough(double roughness) const {
    double worst = 0;
    for (std::size_t i = 1; i < size_; ++i) {
        const double change = at(logs_, i) - at(logs_, i - 1);
        worst = std::max(worst, change * change * std::max(at(values_, i), at(values_, i - 1)));
    }
    return worst > roughness * roughness;
}

Window TabulatedDensity::support() const {
    std::size_t first = 0;
    std::size_t last = size_ - 1;
    // Both ends of a cell count: against a bound, the peak can be the end node alone.
    const auto is_empty = [&](std::size_t cell) {
        return std::min(drop(cell), drop(cell + 1)) > wanted_drop;
    };
    while (first + 2 < size_ && is_empty(first)) ++first;
    while (last > first + 1 && is_empty(last - 1)) --last;
    return {node(first), last == size_ - 1 ? window_.high : node(last)};
}

double TabulatedDensity::log_mass() const { return top_ + std::log(total_ * step_); }

double TabulatedDensity::mass_below(std::size_t cell, double part) const {
    const double mass = masses_[cell + 1] - masses_[cell];
    const double left = at(values_, cell);
    const double right = at(values_, cell + 1);
    const double cubic =
        part * (left + part * (3 * mass - 2 * left - right + part * (left + right - 2 * mass)));
    return masses_[cell] + std::clamp(cubic, 0.0, mass);
}

double TabulatedDensity::cdf(double x) const {
    const double place = (x - window_.low) / step_;
    if (!(place > 0)) return 0;
    if (place >= static_cast<double>(size_ - 1)) return 1;
    const auto cell = static_cast<std::size_t>(place);
    return mass_below(cell, place - static_cast<double>(cell)) / total_;
}

double TabulatedDensity::quantile(double share) const {
    const double mass = share * total_;
    const auto above = static_cast<std::size_t>(std::ranges::lower_bound(masses_, mass) - masses_.begin());
    const std::size_t cell = std::clamp<std::size_t>(above, 1, size_ - 1) - 1;
    return node(cell) + step_ * find_root([&](double part) { return mass_below(cell, part) - mass; }, 0, 1);
}

std::pair<double, double> TabulatedDensity::moments() const {
    std::array<double, 3> sums{};
    for (std::size_t i = 0; i < size_; ++i) {
        const auto place = static_cast<double>(i);
        const double weight = rule_weight(i, size_) * at(values_, i);
        sums = {sums[0] + weight, sums[1] + weight * place, sums[2] + weight * place * place};
    }
    const double mean = sums[1] / sums[0];
    return {window_.low + step_ * mean, step_ * std::sqrt(std::max(sums[2] / sums[0] - mean * mean, 0.0))};
}

}  // namespace guardsim

#include "sim/exact/quadrature.hpp"

#include <algorithm>
#include <cmath>

#include "sim/precondition.hpp"
#include "sim/statistics.hpp"

namespace guardsim {

std::vector<double> normal_expectations(const std::function<std::vector<double>(double)>& f,
                                        bool small_ones_too) {
    const int reach = small_ones_too ? 9 : 8;  // the mass beyond is 2e-19, or 1e-15
    constexpr int finest = 512;
    constexpr double tolerance = 1e-8;

    std::vector<double> sum;
    const auto add_nodes = [&](int per_unit, int first, int stride) {
        for (int node = first; node < reach * per_unit; node += stride) {
            const double z = static_cast<double>(node) / per_unit;
            const std::vector<double> values = f(z);
            if (sum.empty()) sum.resize(values.size());
            GUARDSIM_EXPECT(values.size() == sum.size());
            const double weight = normal_pdf(z) / per_unit;
            for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += weight * values[i];
        }
    };
    add_nodes(2, 1 - 2 * reach, 1);
    for (int per_unit = 4; per_unit <= finest; per_unit *= 2) {
        const std::vector<double> coarse = sum;
        for (double& value : sum) value /= 2;
        add_nodes(per_unit, 1 - per_unit * reach, 2);
        if (std::ranges::equal(sum, coarse, [=](double a, double b) {
                const double change = std::abs(a - b);
                return change <= tolerance * std::max(std::abs(a), 1.0) &&
                       (!small_ones_too || change <= 1e-4 * std::max(std::abs(a), 1e-14));
            }))
            return sum;
    }
    throw NoExactFigures();
}

}  // namespace guardsim

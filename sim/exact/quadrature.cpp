#include "sim/exact/quadrature.hpp"

#include <algorithm>
#include <cmath>

#include "sim/precondition.hpp"
#include "sim/statistics.hpp"

namespace guardsim {

std::vector<double> normal_expectations(const std::function<std::vector<double>(double)>& f) {
    constexpr int reach = 8;  // the mass beyond is 1e-15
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
        if (std::ranges::equal(sum, coarse, [](double a, double b) {
                return std::abs(a - b) <= tolerance * std::max(std::abs(a), 1.0);
            }))
            return sum;
    }
    throw NoExactFigures();
}

}  // namespace guardsim

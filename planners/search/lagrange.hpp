// With a price on each risk in place of a limit, the cheapest plan follows by backward induction.
#pragma once

#include "planners/search/boundary.hpp"

namespace guardsim {

/// Lagrange multipliers: the price in shots of a risk as large as its limit.
struct Prices {
    double alpha = 0;
    double beta = 0;
};

/// The cost plus the price of both risks.
inline double priced_cost(const Figures& figures, Prices prices, const RiskPoints& risks) {
    return figures.cost + prices.alpha * (figures.alpha / risks.alpha) +
           prices.beta * (figures.beta / risks.beta);
}

/// Of all plans that fire from 1 to `cap` shots, one with the least priced cost.
Boundary cheapest_boundary(Prices prices, const RiskPoints& risks, int cap);

struct DualBound {
    Prices prices;
    double cost = 0;  // no plan under the cap that meets the risks costs less
};

/// Any prices give a bound; this looks for those that give the highest.
DualBound dual_bound(const RiskPoints& risks, int cap);

}  // namespace guardsim

#pragma once

#include "sim/kernel/kernel.hpp"

namespace guardsim::kernel {

/// Replaces each probability, from 2⁻⁵³ to 1 − 2⁻⁵³, by its standard normal quantile, to within 10⁻¹³.
void to_normal_quantiles(std::span<Lanes> values);

}  // namespace guardsim::kernel

// Written by scripts/derive_kernel.py. Coefficients start with the constant term.
#pragma once

#include <array>

namespace guardsim::coefficients {
// clang-format off

// Mills' ratio Φ(−a)/φ(a) for all a ≥ 0, to a relative error of 1.8e-14.
constexpr std::array<double, 9> mills_numerator{
    1.2533141373155157,
    1.8620338147537516,
    1.3591395893970235,
    0.6231015900467533,
    0.19454720955158586,
    0.04227947739866372,
    0.006267545244677902,
    0.0005851178939097483,
    2.6903017977102825e-05,
};
constexpr std::array<double, 10> mills_denominator{
    1.0,
    2.283572593289711,
    2.40646380996349,
    1.5414186827425675,
    0.6642109144360018,
    0.20076094654521473,
    0.042864595328377705,
    0.006294448262355454,
    0.0005851178939107124,
    2.690301797710233e-05,
};

// (ln w)′(k)/k in powers of k², for k ≤ weight_reach, to a relative error of 1.3e-13.
constexpr double weight_reach = 1.6;
constexpr std::array<double, 9> weight_slope{
    -0.7267604552647474,
    -0.03825689402532422,
    0.002544308993620466,
    2.5868540268189954e-05,
    -1.8609983137930913e-05,
    1.0278284322250504e-06,
    7.162326203944617e-08,
    -1.3107250916716589e-08,
    6.167244510997919e-10,
};

// exp(−r) for |r| ≤ ln(2)/2, to a relative error of 1.4e-14.
constexpr std::array<double, 10> decay{
    1.0000000000000127,
    -0.9999999999998875,
    0.499999999994599,
    -0.1666666666788623,
    0.041666667031658604,
    -0.008333332984833044,
    0.001388880293639777,
    -0.00019841616545137992,
    2.488396512173419e-05,
    -2.747468209548047e-06,
};

// clang-format on
}  // namespace guardsim::coefficients

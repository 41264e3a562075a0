// Written by scripts/derive_kernel.py. Coefficients start with the constant term.
#pragma once

#include <array>

namespace guardsim::coefficients {
// clang-format off

constexpr double weight_reach = 1.6;
constexpr double least_variance = 0.004975;
constexpr double ratio_end = 6;
constexpr double ratio_depth = 10;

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

// Φ⁻¹(p)/(p − ½) in powers of p(1 − p), where that is least_variance or more, to a relative error of 4.2e-15.
constexpr std::array<double, 12> quantile_numerator{
    7.734441991481167,
    30953.33392539903,
    25506745.64475428,
    7145386561.318895,
    825713888780.0835,
    43001239708546.88,
    1044077140755134.6,
    1.1747275911998594e+16,
    5.833354526290647e+16,
    1.1405648039076803e+17,
    6.789982361000575e+16,
    5524865688898614.0,
};
constexpr std::array<double, 12> quantile_denominator{
    1.0,
    4717.027598270106,
    4384487.708070751,
    1371951869.3154151,
    177392651027.88705,
    10430699709034.32,
    290645885230343.06,
    3851017461212502.0,
    2.346713180820389e+16,
    6.0474094005097416e+16,
    5.503905719623654e+16,
    1.1252908522825906e+16,
};

// The rest are rough, for the fits that only aim a shot or find a start.

// (φ(t)/Φ(t))^(1/4)/u in powers of u = ratio_end − t, up to ratio_depth, weighted by φ/Φ, to a relative error of 6.0e-08.
constexpr std::array<double, 5> ratio_root_numerator{
    0.029763408359628513,
    -0.015352687040505904,
    0.00995844687480437,
    -0.002332203432007019,
    0.00028903239474832994,
};
constexpr std::array<double, 6> ratio_root_denominator{
    1.0,
    -0.45490368707784556,
    0.11724158156027,
    -0.013801795769082753,
    0.0006496427842773153,
    9.105525059996144e-05,
};

// w(k)^(−1/4) in powers of k², weighted by w(k)(1 + k²), to a relative error of 4.7e-08.
constexpr std::array<double, 8> weight_root{
    1.1195151136903903,
    0.1017028396754328,
    0.007295427307293675,
    0.00026522398149910197,
    5.371180218751732e-06,
    4.388387420768979e-07,
    -6.3113879349349e-09,
    2.891611445095664e-10,
};

// clang-format on
}  // namespace guardsim::coefficients

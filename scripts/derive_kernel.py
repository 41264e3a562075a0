#!/usr/bin/python3
"""Derives the vector kernel's approximations, and prints sim/kernel/coefficients.hpp.

Each is a weighted least-squares fit of the relative error at Chebyshev nodes, in 60-digit
arithmetic. A rational fit is made linear by weighting with the previous round's denominator
(the Sanathanan-Koerner iteration). The errors quoted are measured on a finer grid, with the
coefficients rounded to doubles.
"""
from collections.abc import Callable
from typing import Any

import mpmath as mp

Real = Any  # mpmath's numbers carry no type information
mp.mp.dps = 60

MILLS_DEGREE = 8
WEIGHT_DEGREE = 8
EXP_DEGREE = 9
WEIGHT_REACH = mp.mpf("1.6")  # the D-optimal level is never beyond 1.5751 sd


def mills_ratio(a: Real) -> Real:
    """Φ(−a)/φ(a)."""
    return mp.sqrt(mp.pi / 2) * mp.exp(a * a / 2) * mp.erfc(a / mp.sqrt(2))


def weight_slope(square: Real) -> Real:
    """(ln w)′(k)/k at k² = square, where w = φ²/(Φ(k)Φ(−k))."""
    k = mp.sqrt(square)
    return (1 / mills_ratio(k) - 1 / mills_ratio(-k) - 2 * k) / k


def nodes(count: int) -> list[Real]:
    """Chebyshev nodes in (0, 1)."""
    return [(1 - mp.cos(mp.pi * (i + mp.mpf(0.5)) / count)) / 2 for i in range(count)]


def half_line(count: int) -> list[Real]:
    return [3 * t / (1 - t) for t in nodes(count)]


def evaluate(coefficients: list[Real], x: Real) -> Real:
    return mp.polyval(coefficients[::-1], x)


def fit(f: Callable[[Real], Real], points: list[Real], top: int, bottom: int) -> tuple[list[float], list[float]]:
    """P/Q ≈ f with the given degrees and Q(0) = 1."""
    values = [f(x) for x in points]
    numerator: list[Real] = []
    denominator = [mp.binomial(bottom, j) / 3**j for j in range(bottom + 1)]
    for _ in range(6 if bottom else 1):
        weights = [1 / (y * evaluate(denominator, x)) for x, y in zip(points, values)]
        rows = [
            [w * x**j for j in range(top + 1)] + [-w * y * x**j for j in range(1, bottom + 1)]
            for x, y, w in zip(points, values, weights)
        ]
        solution = list(mp.qr_solve(mp.matrix(rows), mp.matrix([w * y for w, y in zip(weights, values)]))[0])
        numerator, denominator = solution[: top + 1], [mp.mpf(1)] + solution[top + 1 :]
    return [float(c) for c in numerator], [float(c) for c in denominator]


def worst_error(f: Callable[[Real], Real], points: list[Real], top: list[float], bottom: list[float]) -> float:
    return float(max(abs(evaluate(top, x) / evaluate(bottom, x) / f(x) - 1) for x in points))


def array(name: str, values: list[float]) -> str:
    rows = "".join(f"    {value!r},\n" for value in values)
    return f"constexpr std::array<double, {len(values)}> {name}{{\n{rows}}};\n"


def main() -> None:
    top, bottom = fit(mills_ratio, half_line(80), MILLS_DEGREE, MILLS_DEGREE + 1)
    mills_error = worst_error(mills_ratio, half_line(500), top, bottom)
    slope, one = fit(weight_slope, [t * WEIGHT_REACH**2 for t in nodes(40)], WEIGHT_DEGREE, 0)
    slope_error = worst_error(weight_slope, [t * WEIGHT_REACH**2 for t in nodes(200)], slope, one)
    decay, one = fit(lambda r: mp.exp(-r), [(t - 0.5) * mp.ln2 for t in nodes(40)], EXP_DEGREE, 0)
    decay_error = worst_error(lambda r: mp.exp(-r), [(t - 0.5) * mp.ln2 for t in nodes(200)], decay, one)
    print(f"""// Written by scripts/derive_kernel.py. Coefficients start with the constant term.
#pragma once

#include <array>

namespace guardsim::coefficients {{
// clang-format off

// Mills' ratio Φ(−a)/φ(a) for all a ≥ 0, to a relative error of {mills_error:.1e}.
{array("mills_numerator", top)}{array("mills_denominator", bottom)}
// (ln w)′(k)/k in powers of k², for k ≤ weight_reach, to a relative error of {slope_error:.1e}.
constexpr double weight_reach = {WEIGHT_REACH};
{array("weight_slope", slope)}
// exp(−r) for |r| ≤ ln(2)/2, to a relative error of {decay_error:.1e}.
{array("decay", decay)}
// clang-format on
}}  // namespace guardsim::coefficients""")


if __name__ == "__main__":
    main()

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
Function = Callable[[Real], Real]
mp.mp.dps = 60

WEIGHT_REACH = mp.mpf("1.6")  # the D-optimal level is never beyond 1.5751 sd
QUANTILE_TAIL = mp.mpf("0.005")
RATIO_END = 6
RATIO_DEPTH = 10


def mills_ratio(a: Real) -> Real:
    """Φ(−a)/φ(a)."""
    return mp.sqrt(mp.pi / 2) * mp.exp(a * a / 2) * mp.erfc(a / mp.sqrt(2))


def weight_slope(square: Real) -> Real:
    """(ln w)′(k)/k at k² = square, where w = φ²/(Φ(k)Φ(−k))."""
    k = mp.sqrt(square)
    return (1 / mills_ratio(k) - 1 / mills_ratio(-k) - 2 * k) / k


def ratio_root(depth: Real) -> Real:
    """(φ(t)/Φ(t))^(1/4)/depth at t = RATIO_END − depth."""
    return 1 / (mp.root(mills_ratio(depth - RATIO_END), 4) * depth)


def weight_root(square: Real) -> Real:
    """w^(−1/4) at k² = square."""
    k = mp.sqrt(square)
    return mp.root(mills_ratio(k) * mills_ratio(-k), 4)


def quantile_ratio(variance: Real) -> Real:
    """Φ⁻¹(p)/(p − ½) at p(1 − p) = variance."""
    excess = mp.sqrt(0.25 - variance)
    return mp.sqrt(2) * mp.erfinv(2 * excess) / excess


def nodes(count: int) -> list[Real]:
    """Chebyshev nodes in (0, 1)."""
    return [(1 - mp.cos(mp.pi * (i + mp.mpf(0.5)) / count)) / 2 for i in range(count)]


def half_line(count: int) -> list[Real]:
    return [3 * t / (1 - t) for t in nodes(count)]


def evaluate(coefficients: list[Real], x: Real) -> Real:
    return mp.polyval(coefficients[::-1], x)


def fit(f: Function, points: list[Real], top: int, bottom: int, care: Function) -> tuple[list[float], list[float]]:
    """P/Q ≈ f with the given degrees and Q(0) = 1. The relative error is weighted by `care`."""
    values = [f(x) for x in points]
    numerator: list[Real] = []
    denominator = [mp.binomial(bottom, j) / 3**j for j in range(bottom + 1)]
    for _ in range(6 if bottom else 1):
        weights = [care(x) / (y * evaluate(denominator, x)) for x, y in zip(points, values)]
        rows = [
            [w * x**j for j in range(top + 1)] + [-w * y * x**j for j in range(1, bottom + 1)]
            for x, y, w in zip(points, values, weights)
        ]
        solution = list(mp.qr_solve(mp.matrix(rows), mp.matrix([w * y for w, y in zip(weights, values)]))[0])
        numerator, denominator = solution[: top + 1], [mp.mpf(1)] + solution[top + 1 :]
    return [float(c) for c in numerator], [float(c) for c in denominator]


def array(name: str, values: list[float]) -> str:
    rows = "".join(f"    {value!r},\n" for value in values)
    return f"constexpr std::array<double, {len(values)}> {name}{{\n{rows}}};\n"


def approximation(name: str, what: str, f: Function, points: Callable[[int], list[Real]], top: int, bottom: int = 0,
                  care: Function = lambda x: 1) -> str:
    numerator, denominator = fit(f, points(80), top, bottom, care)
    error = max(care(x) * abs(evaluate(numerator, x) / evaluate(denominator, x) / f(x) - 1) for x in points(500))
    arrays = array(f"{name}_numerator", numerator) + array(f"{name}_denominator", denominator) if bottom else array(name, numerator)
    return f"// {what}, to a relative error of {float(error):.1e}.\n{arrays}"


def between(low: Real, high: Real) -> Callable[[int], list[Real]]:
    return lambda count: [low + (high - low) * t for t in nodes(count)]


def main() -> None:
    least = QUANTILE_TAIL * (1 - QUANTILE_TAIL)
    parts = [
        approximation("mills", "Mills' ratio Φ(−a)/φ(a) for all a ≥ 0", mills_ratio, half_line, 8, 9),
        approximation("weight_slope", "(ln w)′(k)/k in powers of k², for k ≤ weight_reach", weight_slope, between(0, WEIGHT_REACH**2), 8),
        approximation("decay", "exp(−r) for |r| ≤ ln(2)/2", lambda r: mp.exp(-r), between(-mp.ln2 / 2, mp.ln2 / 2), 9),
        approximation("quantile", "Φ⁻¹(p)/(p − ½) in powers of p(1 − p), where that is least_variance or more", quantile_ratio,
                      lambda count: [least * (0.25 / least) ** t for t in nodes(count)], 11, 11),
        "// The rest are rough, for the fits that only aim a shot or find a start.\n",
        approximation("ratio_root", "(φ(t)/Φ(t))^(1/4)/u in powers of u = ratio_end − t, up to ratio_depth, weighted by φ/Φ", ratio_root,
                      between(0.2, RATIO_DEPTH), 4, 5, care=lambda depth: 1 / mills_ratio(depth - RATIO_END)),
        approximation("weight_root", "w(k)^(−1/4) in powers of k², weighted by w(k)(1 + k²)", weight_root,
                      lambda count: [(7 * t) ** 2 for t in nodes(count)], 7, care=lambda square: (1 + square) / weight_root(square) ** 4),
    ]
    body = "\n".join(parts)
    print(f"""// Written by scripts/derive_kernel.py. Coefficients start with the constant term.
#pragma once

#include <array>

namespace guardsim::coefficients {{
// clang-format off

constexpr double weight_reach = {WEIGHT_REACH};
constexpr double least_variance = {least};
constexpr double ratio_end = {RATIO_END};
constexpr double ratio_depth = {RATIO_DEPTH};

{body}
// clang-format on
}}  // namespace guardsim::coefficients""")


if __name__ == "__main__":
    main()

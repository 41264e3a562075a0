"""The statistics again, by brute force and sharing nothing with the program, for the tests to compare with."""
import functools
import itertools
import math

import numpy as np
from scipy import optimize, special

# Each link gives ln F, ln(1 - F) and ln f at eta.
LINKS = {
    "probit": lambda e: (special.log_ndtr(e), special.log_ndtr(-e), -e * e / 2 - math.log(2 * math.pi) / 2),
    "logit": lambda e: (-np.logaddexp(0, -e), -np.logaddexp(0, e), -np.abs(e) - 2 * np.log1p(np.exp(-np.abs(e)))),
    "cloglog": lambda e: (np.where(e < -30, e, np.log(-np.expm1(-np.exp(np.clip(e, -30, 30))))),
                          -np.exp(np.minimum(e, 300)), e - np.exp(np.minimum(e, 300))),
}
QUANTILES = {"probit": special.ndtri, "logit": special.logit, "cloglog": lambda p: math.log(-math.log1p(-p))}
# Link, logarithmic, penalized.
MODELS = {"probit": ("probit", False, False), "logit": ("logit", False, False),
          "log-probit": ("probit", True, False), "weibull": ("cloglog", True, False),
          "penalized-probit": ("probit", False, True), "penalized-logit": ("logit", False, True)}


def binomial(shots, failures, p):
    return math.comb(shots, failures) * p ** failures * (1 - p) ** (shots - failures)


def at_most(shots, allowed, p):
    return sum(binomial(shots, k, p) for k in range(allowed + 1))


def normal_mean(f, nodes=60):
    """The mean of f over a standard normal variable."""
    z, weights = special.roots_hermitenorm(nodes)
    return sum(w * f(x) for x, w in zip(z, weights)) / weights.sum()


def ladder_outcomes(energies, shots, failure_probability):
    """Every log of a ladder, as (level, shots, failures), with its probability."""
    for counts in itertools.product(range(shots + 1), repeat=len(energies)):
        yield ([(x, shots, k) for x, k in zip(energies, counts)],
               math.prod(binomial(shots, k, failure_probability(x)) for x, k in zip(energies, counts)))


def _polished_maximum(f, x, steep):
    """Maximises f(a, b), a function of the line a + b x with x in 0..1, from the best points of a grid."""
    anchors = (x[:, None] + 0 * np.linspace(-2, 2, 7)).ravel()
    etas = np.tile(np.linspace(-2, 2, 7), len(x))
    slopes = steep[:, None] + 0 * anchors
    intercepts = etas - slopes * anchors
    values = f(intercepts, slopes)
    best, ridge = values.argmax(1), values.max(1)
    padded = np.r_[-np.inf, ridge, -np.inf]
    tops = [i for i in np.argsort(-ridge) if ridge[i] >= max(padded[i], padded[i + 2])]
    found = []
    for i in (i for i in tops[:4] if ridge[i] > ridge.max() - 0.5):
        anchor, unit = anchors[best[i]], max(abs(steep[i]), 1)
        start = np.array([etas[best[i]], steep[i] / unit])
        end = optimize.minimize(lambda v: -f(v[0] - v[1] * unit * anchor, v[1] * unit), start, method="Nelder-Mead",
                                options={"xatol": 1e-8, "fatol": 1e-12, "maxfev": 600,
                                         "initial_simplex": start + 0.1 * np.array([[0, 0], [1, 0], [0, 1]])})
        found.append((-end.fun, end.x[0] - end.x[1] * unit * anchor, end.x[1] * unit))
    return max(found)


class Fit:
    """One likelihood estimator on a log of (level, shots, failures). Inside, the levels span 0..1."""

    def __init__(self, estimator, log):
        self.link, self.logarithmic, self.penalized = MODELS[estimator]
        levels, self.n, self.k = np.array(log, float).T
        levels = np.log(levels) if self.logarithmic else levels
        self.low, self.span = levels.min(), np.ptp(levels)
        self.exists = self.span > 0 and 0 < self.k.sum() < self.n.sum()
        if not self.exists:
            return
        self.x = x = (levels - self.low) / self.span
        passes = self.n - self.k
        if not self.penalized:
            self.exists = (x[passes > 0].max() > x[self.k > 0].min()
                           and np.average(x, weights=self.k) > np.average(x, weights=passes) + 1e-12)
            if not self.exists:
                return
        self.steepest = 30 / np.diff(np.unique(x)).min()
        steep = np.geomspace(0.1, self.steepest, 50)
        self.top, self.a, self.b = _polished_maximum(self.value, np.unique(x),
                                                     np.r_[-steep[::-1], steep] if self.penalized else steep)
        self.exists = self.b > 1e-6

    def _terms(self, a, b):
        failure, survival, density = LINKS[self.link](np.asarray(a)[..., None] + np.asarray(b)[..., None] * self.x)
        return (self.k * failure + (self.n - self.k) * survival).sum(-1), 2 * density - failure - survival

    def value(self, a, b):
        value, log_weight = self._terms(a, b)
        if not self.penalized:
            return value
        # The determinant is W times the sum of w (x - mean)^2. About the heaviest level, nothing cancels.
        heaviest = log_weight.max(-1)
        w = self.n * np.exp(log_weight - heaviest[..., None])
        x = self.x - self.x[log_weight.argmax(-1)][..., None]
        with np.errstate(divide="ignore"):
            return value + heaviest + np.log(w.sum(-1) * (w * x * x).sum(-1) - (w * x).sum(-1) ** 2) / 2

    def _level(self, x):
        level = self.low + self.span * x
        if not self.logarithmic or math.isinf(level):
            return level
        return math.exp(level) if level < 709 else math.inf

    def quantile(self, p):
        return self._level((QUANTILES[self.link](p) - self.a) / self.b)

    def sd(self):
        scale = self.span / self.b
        if not self.logarithmic:
            return scale * (math.pi / math.sqrt(3) if self.link == "logit" else 1)
        with np.errstate(over="ignore", invalid="ignore"):
            if self.link == "probit":
                return self.quantile(0.5) * np.sqrt(np.exp(scale ** 2) * np.expm1(scale ** 2))
            return self._level(-self.a / self.b) * np.sqrt(special.gamma(1 + 2 * scale) - special.gamma(1 + scale) ** 2)

    def limits(self, method, p, confidence=0.95):
        eta, z = QUANTILES[self.link](p), special.ndtri(confidence)
        x = (eta - self.a) / self.b
        if method == "profile":
            return [self._level(self._profile_limit(eta, x, side, self.top - z * z / 2)) for side in (-1, 1)]
        design = np.c_[np.ones(len(self.x)), self.x - x]
        w = self.n * np.exp(self._terms(self.a, self.b)[1])
        (vaa, vab), (_, vbb) = np.linalg.inv(design.T @ (w[:, None] * design))
        if method == "wald":
            return [self._level(x + side * z * math.sqrt(vaa) / self.b) for side in (-1, 1)]
        if z * z * vbb >= self.b ** 2:
            return [-math.inf, math.inf]
        return [self._level(x + d) for d in sorted(np.roots([self.b ** 2 - z * z * vbb, -2 * z * z * vab, -z * z * vaa]))]

    def _profile(self, eta, xs, zooms):
        """The value of the best rising line through (x, eta), for each x."""
        xs = np.atleast_1d(xs)[:, None]
        logs = np.linspace(np.log(1e-3 / (1 + np.abs(xs[:, 0]))), math.log(self.steepest), 120).T
        for _ in range(zooms + 1):
            values = self.value(eta - np.exp(logs) * xs, np.exp(logs))
            centre = np.take_along_axis(logs, values.argmax(1)[:, None], 1)
            logs = centre + (logs[:, 1:2] - logs[:, :1]) * np.linspace(-1, 1, 17)
        return values.max(1)

    @functools.cached_property
    def _grid(self):
        """Lines all over the plane, and their values."""
        b, anchors, etas = np.meshgrid(np.geomspace(0.05, self.steepest, 110), np.unique(self.x), np.linspace(-2.4, 2.4, 13))
        return etas - b * anchors, b, self.value(etas - b * anchors, b)

    def _profile_limit(self, eta, estimate, side, floor):
        """The outermost x on any rising line whose value is above the floor; those may form several islands."""
        if self.value(eta - side * np.r_[0, np.geomspace(1e-3, 12, 3000)], np.zeros(3001)).max() >= floor:
            return side * math.inf
        distances = np.r_[0, np.geomspace(0.01 / self.b, 1e7 / self.b, 30 if self.penalized else 8)]
        if self.penalized:
            a, b, values = self._grid
            inside = side * ((eta - a) / b - estimate)[values > floor + 1e-3]
            distances = np.unique(np.r_[distances, inside.max(initial=0)])
        last = np.flatnonzero(self._profile(eta, estimate + side * distances, 2) >= floor)[-1]
        return estimate + side * optimize.brentq(lambda d: self._profile(eta, estimate + side * d, 4)[0] - floor,
                                                 distances[last], distances[last + 1], rtol=1e-7)


def binned_normal(log):
    """The least-squares mean and sd, or None if no rising curve beats every step and flat line."""
    levels, shots, failures = np.array(sorted(log), float).T
    shares, span = failures / shots, np.ptp(levels)
    x = (levels - levels[0]) / span

    def fitness(a, b):
        fitted = special.ndtr(np.asarray(a)[..., None] + np.abs(b)[..., None] * x)
        return -((shares - fitted) ** 2).sum(-1)

    value, a, b = _polished_maximum(fitness, x, np.geomspace(0.05, 8 / np.diff(x).min(), 60))
    steps = [(shares[:i] ** 2).sum() + ((1 - shares[i + 1:]) ** 2).sum() for i in range(len(x))]
    if -value >= min(*steps, ((shares - shares.mean()) ** 2).sum()) - 1e-9:
        return None
    return levels[0] - span * a / abs(b), span / abs(b)


def staged(stages, p):
    """The chance of acceptance and the mean shots of stages given as (shots, accept, reject)."""
    running, accepted, shots = {0: 1.0}, 0, 0
    for count, accept, reject in stages:
        shots += count * sum(running.values())
        after = {}
        for (before, chance), k in itertools.product(running.items(), range(count + 1)):
            after[before + k] = after.get(before + k, 0) + chance * binomial(count, k, p)
        accepted += sum(chance for k, chance in after.items() if k <= accept)
        running = {k: chance for k, chance in after.items() if accept < k < reject}
    return accepted, shots


def panel(energy):
    """The failure probability of support.PANEL."""
    return special.ndtr((energy - 253.8) / 24)

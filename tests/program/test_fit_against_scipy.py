"""`fit` against brute force, on logs made to be awkward."""
import math

import numpy as np

from independent import MODELS, Fit, binned_normal
from support import ProgramTest, main, number

KINDS = ("tiny", "clustered", "separated", "nearly separated", "nearly flat", "outliers", "grouped")
# Seeds whose penalized likelihood has islands or side lobes, which a local search for the limits misses.
SEVERAL_SUMMITS = {
    "outliers": [0, 1, 3, 4, 5, 9, 13, 15, 26, 27, 37, 40, 44, 46, 48, 54, 55, 56, 58, 60, 63, 84, 86, 87, 89, 93, 97,
                 101, 106, 114, 116, 118],
    "clustered": [18, 21, 36, 75],
    "separated": [11, 38, 57, 74, 76, 81, 95, 100, 103, 104],
    "tiny": [43, 46, 58, 74, 82, 84, 105],
    "nearly separated": [77],
    "nearly flat": [94],
    "grouped": [65],
}


def random_log(kind, seed):
    """A list of (level, shots, failures)."""
    random = np.random.default_rng([KINDS.index(kind), seed])
    count = random.integers(2, 6) if kind == "tiny" else random.integers(5, 17)
    levels, shots, sd = random.normal(250, 30, count), 1, 24
    if kind == "clustered":
        levels = random.choice(random.normal(250, 40, 3), count) + random.normal(0, random.choice([0.3, 3]), count)
    elif kind == "outliers":
        levels = np.r_[levels, random.choice([1, 20, 600, 2500, 30000], random.integers(1, 3), replace=False)]
    elif kind == "grouped":
        levels = 150 + 10 * random.choice(21, random.integers(2, 9), replace=False)
        shots, sd = random.integers(1, 12, len(levels)), random.choice([10, 24, 80])
    levels = np.unique(np.round(np.maximum(levels, 1), 2))
    sd = {"separated": 1e-6, "nearly separated": 1e-6, "nearly flat": 500}.get(kind, sd)
    failures = random.binomial(shots, [(1 + math.erf((x - 250) / sd / math.sqrt(2))) / 2 for x in levels])
    if kind == "nearly separated":
        first = min(max(int((failures == 0).sum()), 1), len(levels) - 1)
        failures[first - 1:first + 1] = 1, 0
    return [(float(x), int(n), int(k)) for x, n, k in zip(levels, np.broadcast_to(shots, len(levels)), failures)]


def random_bins(seed):
    random = np.random.default_rng(seed)
    levels = 150 + 10 * np.sort(random.choice(21, random.integers(3, 11), replace=False))
    shots = random.integers(1, 9, len(levels))
    shares = 1 / (1 + np.exp((random.normal(250, 30) - levels) / random.choice([10, 30, 100])))
    return [(float(x), int(n), int(k)) for x, n, k in zip(levels, shots, random.binomial(shots, shares))]


class AgainstBruteForce(ProgramTest):
    def fit(self, log, *arguments):
        name = self.write("log.csv", "energy [J],shots,failures\n" + "".join("%r,%d,%d\n" % row for row in log))
        return {(row["estimator"], row["quantity"]): [number(row[column]) for column in ("value", "lower", "upper")]
                for row in self.table("fit", name, *arguments)}

    def assert_close(self, found, expected, scale):
        if found is None or expected is None or math.isinf(expected):
            self.assertEqual(found, expected)
        else:
            self.assertAlmostEqual(found, expected, delta=2e-4 * scale + 2e-4 * abs(expected - 250))

    def check_likelihood_fits(self, log, estimators=tuple(MODELS), methods=("wald", "fieller", "profile")):
        found = {method: self.fit(log, "--estimators", ",".join(estimators), "--limits", method) for method in methods}
        for estimator in estimators:
            fit = Fit(estimator, log)
            if fit.exists and not fit.sd() < 1e12:
                continue  # so flat on the logarithmic scale that the figures mean nothing
            scale = min(fit.sd(), 250) if fit.exists else 0
            with self.subTest(estimator=estimator, figure="estimate", log=log):
                for quantity, p in (("ir", 0.01), ("ir50", 0.5)):
                    self.assert_close(found[methods[0]][estimator, quantity][0], fit.quantile(p) if fit.exists else None, scale)
                self.assert_close(found[methods[0]][estimator, "sd"][0], fit.sd() if fit.exists else None, scale)
            for method in methods if fit.exists else ():
                with self.subTest(estimator=estimator, figure=method, log=log):
                    for quantity, p in (("ir", 0.01), ("ir50", 0.5)):
                        for limit, expected in zip(found[method][estimator, quantity][1:], fit.limits(method, p)):
                            self.assert_close(limit, expected, scale)

    def check_binned_normal(self, log):
        found = self.fit(log, "--estimators", "binned-normal")
        mean, sd = binned_normal(log) or (None, None)
        with self.subTest(estimator="binned-normal", figure="estimate", log=log):
            self.assert_close(found["binned-normal", "ir50"][0], mean, sd)
            self.assert_close(found["binned-normal", "sd"][0], sd, sd)

    def test_likelihood_fits_on_random_logs(self):
        for kind in KINDS:
            self.check_likelihood_fits(random_log(kind, 2))

    def test_profile_limits_where_newtons_method_goes_to_and_fro(self):
        for kind, seed in (("clustered", 17), ("nearly separated", 21)):
            self.check_likelihood_fits(random_log(kind, seed), ("probit", "log-probit"), ("profile",))

    def test_penalized_profile_limits_with_several_summits(self):
        for kind, seeds in SEVERAL_SUMMITS.items():
            for seed in seeds:
                self.check_likelihood_fits(random_log(kind, seed), ("penalized-probit", "penalized-logit"), ("profile",))

    def test_binned_normal_whose_minimum_is_neither_wide_nor_steep(self):
        for log in (
            [(237, 1, 0), (239, 3, 2), (243, 4, 1), (245, 1, 1), (278, 3, 3), (326, 7, 6), (327, 4, 2), (329, 4, 4)],
            [(181, 4, 0), (219, 7, 1), (258, 1, 0), (259, 7, 1), (265, 5, 2)],
            [(215, 7, 4), (226, 6, 5), (227, 1, 0), (235, 4, 4), (240, 2, 2), (276, 4, 3), (278, 4, 4), (282, 6, 6),
             (308, 3, 2), (329, 6, 5)],
        ):
            self.check_binned_normal(log)

    def test_binned_normal_on_random_bins(self):
        for seed in range(20):
            self.check_binned_normal(random_bins(seed))


if __name__ == "__main__":
    main()

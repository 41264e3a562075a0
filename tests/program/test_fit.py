"""`fit` on published data and on cases that have broken other programs.

The figures for Pera et al. (2025) and Uhlmann et al. (2023) were recomputed with R 4.2 and SciPy.
"""
import math

import numpy as np
from scipy import special

from independent import MODELS
from support import STUDIES, ProgramTest, main, number, rows

PERA = STUDIES / "polycarbonate-4mm.csv"
UHLMANN = STUDIES / "polycarbonate-12mm-binned.csv"
SD_PER_SCALE = math.pi / math.sqrt(3)
MAXIMUM_LIKELIHOOD = "probit,logit,log-probit,weibull"


class FitTest(ProgramTest):
    def log(self, levels, outcomes):
        return self.write("log.csv", "energy [J],failed\n" + "".join(f"{x},{y}\n" for x, y in zip(levels, outcomes)))

    def fit(self, log, estimators, *arguments, column="value"):
        """IR, IR50 and sd of each estimator in turn."""
        return [number(row[column]) for row in self.table("fit", log, "--estimators", estimators, *arguments)]

    def text(self, *arguments):
        return " ".join(self.guardsim("fit", *arguments).stdout.split())

    def assert_all(self, found, expected, delta):
        np.testing.assert_allclose(found, expected, rtol=0, atol=delta)


class Pera(FitTest):
    def test_probit_and_logit(self):
        self.assert_all(self.fit(PERA, "probit"), [197.9494, 253.8288, 24.0202], 6e-5)
        ir, ir50, sd = self.fit(PERA, "logit")
        self.assert_all([ir, ir50, sd / SD_PER_SCALE], [189.2104, 254.0499, 14.1105], 6e-5)

    def test_log_probit(self):
        ir, ir50, sd = self.fit(PERA, "log-probit")
        self.assert_all([ir, ir50], [201.8747, 253.5290], 6e-5)
        variance = 0.097935 ** 2
        self.assertAlmostEqual(sd, 253.5290 * math.sqrt(math.exp(variance) * math.expm1(variance)), delta=2e-4)

    def test_weibull(self):
        ir, ir50, sd = self.fit(PERA, "weibull")
        self.assert_all([ir, ir50], [192.9595, 253.1168], 6e-5)
        power = 1 / 15.6009
        spread = math.sqrt(math.gamma(1 + 2 * power) - math.gamma(1 + power) ** 2)
        self.assertAlmostEqual(sd, 253.1168 / math.log(2) ** power * spread, delta=2e-4)

    def test_penalized_fits(self):
        self.assert_all(self.fit(PERA, "penalized-probit")[1:], [262.858, 45.009], 6e-4)
        _, ir50, sd = self.fit(PERA, "penalized-logit")
        self.assert_all([ir50, sd / SD_PER_SCALE], [262.217, 27.505], 6e-4)

    def test_limits(self):
        for method, lower, upper in (("wald", [147.560, 235.175], [248.339, 272.483]),
                                     ("profile", [59.887, 238.537], [225.464, 292.640]),
                                     ("fieller", [-math.inf] * 2, [math.inf] * 2)):
            for column, expected in (("lower", lower), ("upper", upper)):
                with self.subTest(method=method, column=column):
                    *limits, of_sd = self.fit(PERA, "probit", "--limits", method, column=column)
                    self.assert_all(limits, expected, 6e-4)
                    self.assertIsNone(of_sd)

    def test_fieller_is_bounded_once_g_is_below_one(self):
        z = special.ndtri(0.95) / math.sqrt(1.104)  # g = 1.104 at 0.95, and goes with z squared
        for factor, bounded in ((0.999, True), (1.001, False)):
            lower = self.fit(PERA, "probit", "--limits", "fieller", "--confidence", special.ndtr(z * factor), column="lower")
            self.assertEqual(math.isfinite(lower[0]), bounded)

    def test_points_of_the_curves(self):
        self.assertAlmostEqual(self.fit(PERA, "probit", "--ir-probability", 0.0266)[0], 207.39, delta=0.006)
        _, mean, sd, _, centre, logit_sd = self.fit(PERA, "probit,logit")
        self.assertAlmostEqual(special.ndtr((190 - mean) / sd), 0.00394, delta=6e-6)
        self.assertAlmostEqual(special.ndtr((0.05 * 66.2 ** 2 - mean) / sd), 0.074, delta=6e-4)
        x = np.linspace(100, 400, 3001)
        gap = special.ndtr((x - mean) / sd) - special.expit((x - centre) * SD_PER_SCALE / logit_sd)
        self.assertAlmostEqual(np.abs(gap).max(), 0.01267, delta=6e-6)

    def test_single_numbers(self):
        three_of_each = (248.17 + 248.32 + 249.88 + 231.34 + 234.79 + 262.04) / 6
        for estimator, expected in (("highest-pass", 225.57), ("midpoint", (225.57 + 231.34) / 2),
                                    ("balanced-mean", three_of_each)):
            self.assert_all(self.fit(PERA, estimator)[:2], [expected] * 2, 1e-9)
        self.assert_all(self.fit(PERA, "balanced-mean", "--balanced-count", 1)[0], (249.88 + 231.34) / 2, 1e-9)
        self.assertEqual(self.fit(PERA, "balanced-mean", "--balanced-count", 7), [None] * 3)

    def test_text(self):
        text = self.text(PERA, "--estimators", MAXIMUM_LIKELIHOOD, "--limits", "profile")
        for fragment in ("16 shots", '"energy [J]", in J', '"failed"', "231.34 J", "249.88 J", "95% profile",
                         "197.9 59.9 225.5", "McFadden", "probit -6.9439 0.344", "logit -6.9412",
                         "log-probit -6.9925", "weibull -6.7968"):
            self.assertIn(fragment, text)
        self.assertIn("197.9 unbounded unbounded", self.text(PERA, "--limits", "fieller"))

    def test_defaults(self):
        done = self.guardsim("fit", PERA, "--format", "csv")
        self.assertEqual([row["estimator"] for row in rows(done.stdout)], ["probit"] * 3 + ["logit"] * 3)
        self.assertNotIn("warning", done.stderr)


class Uhlmann(FitTest):
    def test_least_squares(self):
        _, mean, sd = self.fit(UHLMANN, "binned-normal")
        self.assert_all([mean, sd], [2960.89, 280.60], 0.006)
        levels, shots, failures = np.loadtxt(UHLMANN, delimiter=",", skiprows=1).T
        residuals = failures / shots - special.ndtr((1000 * levels - mean) / sd)
        self.assertAlmostEqual(1 - np.mean(residuals ** 2) / np.var(failures / shots), 0.866, delta=6e-4)

    def test_maximum_likelihood(self):
        _, mean, sd, _, centre, logit_sd = self.fit(UHLMANN, "probit,logit")
        self.assert_all([mean, sd, centre, logit_sd / SD_PER_SCALE], [2979.30, 288.56, 2979.06, 173.42], 0.006)

    def single_shots(self, offsets=(0,)):
        shots = [(round(1000 * level) + offsets[i % len(offsets)], int(i < failures))
                 for level, count, failures in np.loadtxt(UHLMANN, delimiter=",", skiprows=1) for i in range(int(count))]
        return self.log(*zip(*shots))

    def test_grouping_changes_nothing(self):
        estimators = ",".join([*MODELS, "binned-normal"])
        for method in ("wald", "profile", "fieller"):
            for column in ("value", "lower", "upper"):
                grouped, single = (np.array(self.fit(log, estimators, "--limits", method, column=column), float)
                                   for log in (UHLMANN, self.single_shots()))
                np.testing.assert_allclose(single, grouped, rtol=1e-7)

    def test_binning_single_shots(self):
        log = self.single_shots((-50, -20, 7, 49))
        stray = self.write("stray.csv", (self.folder / log).read_text() + "3720,0\n")
        for arguments in ((log,), (stray, "--min-count", 5)):
            found = self.fit(arguments[0], "binned-normal", "--bin-width", "100 J", *arguments[1:])
            self.assert_all(found[1:], [2960.89, 280.60], 0.006)

    def test_extrapolation_gets_a_warning(self):
        self.assertIn("far outside", self.guardsim("fit", UHLMANN).stderr)


class HardCases(FitTest):
    def test_a_far_bin_does_not_stall_the_least_squares(self):
        # The far bin fits exactly, so the sd is that of the other five: 1.52003 by SciPy.
        for far in (1e5, 1e6, 1e8):
            log = self.write("far.csv", f"energy [J],shots,failures\n1000,10,1\n1001,10,2\n1002,10,6\n1003,10,7\n1004,10,9\n{far},10,10\n")
            self.assertAlmostEqual(self.fit(log, "binned-normal")[2], 1.52003, delta=1e-5)

    def test_no_fit(self):
        for levels, outcomes, reason in (([1, 2, 2, 3], [0, 0, 1, 1], "no pass lies above a failure"),
                                         ([1, 1, 2, 2], [0, 1, 1, 0], "do not lie above the passes"),
                                         (range(200, 301, 20), [0, 0, 0, 1, 1, 1], "no pass lies above a failure"),
                                         ([1, 2, 3], [0, 0, 0], "no shot failed"),
                                         ([1, 2, 3], [1, 1, 1], "no shot passed")):
            with self.subTest(outcomes=outcomes):
                log = self.log(levels, outcomes)
                self.assertEqual(self.fit(log, MAXIMUM_LIKELIHOOD), [None] * 12)
                self.assertIn(reason, self.text(log))
                self.assertIn("penalized-probit", self.text(log))

    def test_equal_means_are_no_trend_whatever_the_rounding(self):
        for levels in ([0.1, 0.2, 0.3, 0.4], [220.1, 240.2, 260.3, 280.4], [1.1, 2.2, 3.3, 4.4]):
            for outcomes in ([0, 1, 1, 0], [1, 0, 0, 1]):
                self.assertEqual(self.fit(self.log(levels, outcomes), "probit,logit"), [None] * 6)

    def test_penalized_fit_without_overlap(self):
        log = self.log(range(200, 301, 20), [0, 0, 0, 1, 1, 1])
        self.assert_all(self.fit(log, "penalized-probit")[1:], [250, 27.535], 6e-4)

    def test_firth_on_two_levels_adds_a_half_to_each_count(self):
        _, ir50, sd = self.fit(self.log([200] * 3 + [300] * 5, [0] * 3 + [1] * 5), "penalized-logit")
        scale = 100 / math.log(7 * 11)
        self.assert_all([ir50, sd], [200 + scale * math.log(7), scale * SD_PER_SCALE], 1e-6)

    def test_penalized_fits_need_a_rise(self):
        for levels, outcomes in (([1, 1, 2, 2], [0, 1, 1, 0]), ([1, 2, 3, 4], [1, 1, 0, 0]), ([2, 2], [0, 1])):
            self.assertEqual(self.fit(self.log(levels, outcomes), "penalized-probit,penalized-logit"), [None] * 6)

    def test_a_pass_far_below_changes_nothing(self):
        shots = [(float(row["energy [J]"]) + 1e6, row["failed"]) for row in rows(PERA.read_text())]
        without = self.fit(self.log(*zip(*shots)), MAXIMUM_LIKELIHOOD)
        self.assert_all(self.fit(self.log(*zip(*shots, (0.001, 0))), MAXIMUM_LIKELIHOOD), without, 1e-4)
        self.assert_all(without[:3], [1e6 + 197.9494, 1e6 + 253.8288, 24.0202], 6e-5)

    def test_dixon_mood(self):
        log = self.log([42, 41, 40, 39, 40, 41, 40, 41, 42, 41, 42, 41, 42], [1, 1, 1, 0, 0, 1, 0, 0, 1, 0, 1, 0, 1])
        # The six passes are the rarer outcome: N = 6, A = 8, B = 14 from 39.
        mean, sd = 39 + 8 / 6 + 0.5, 1.62 * ((6 * 14 - 64) / 36 + 0.029)
        self.assert_all([mean, sd], [40.8333, 0.94698], 6e-5)
        self.assert_all(self.fit(log, "dixon-mood"), [mean + special.ndtri(0.01) * sd, mean, sd], 1e-9)

    def test_dixon_mood_takes_the_failures_on_a_tie(self):
        log = self.log([10, 12, 14, 16, 14, 12], [0, 0, 0, 1, 1, 1])
        self.assert_all(self.fit(log, "dixon-mood")[1], 13, 1e-9)

    def test_dixon_mood_warns_of_a_large_step(self):
        log = self.log([1, 2, 1, 2, 3, 2, 1, 2, 3, 2], [0, 1, 0, 0, 1, 1, 0, 0, 1, 1])  # M = 0.24
        self.assertIn("below 0.3", self.guardsim("fit", log, "--estimators", "dixon-mood").stderr)

    def test_single_numbers_at_the_edges(self):
        for levels, outcomes, expected in (([1, 3, 2], [0, 0, 0], [3, None, None]), ([1, 2], [1, 0], [None, None, 1.5]),
                                           ([1, 2, 2, 4], [0, 0, 1, 0], [1, 1.5, 3])):
            self.assertEqual(self.fit(self.log(levels, outcomes), "highest-pass,midpoint,balanced-mean")[::3], expected)


if __name__ == "__main__":
    main()

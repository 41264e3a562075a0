"""The limit that `fit` leads with, and its test of whether the curve fits."""
import csv
import math
import re

import numpy as np
from scipy import special

from posterior_grid import Grid
from support import ROOT, STUDIES, ProgramTest, main, rows

PERA = STUDIES / "polycarbonate-4mm.csv"


def flat(text):
    return " ".join(text.split())


class FitTest(ProgramTest):
    def points(self, log, estimator, *options):
        """The 5%, 50% and 95% points of ir, ir50 and sd."""
        found = self.table("fit", log, "--estimators", estimator, "--limits", "posterior", *options)
        return np.array([[float(row[column]) for column in ("lower", "value", "upper")] for row in found])

    def log(self, shots):
        return self.write("log.csv", "energy [J],shots,failures\n" + "".join(f"{level},{count},{failures}\n" for level, count, failures in shots))


class Limits(FitTest):
    def test_peras_shots(self):
        """By a quadrature that is good to about 0.5 J, and printed to three digits."""
        for estimator, options, expected in (
                ("posterior-probit", (), [[-87, 154.4, 217.1], [234.9, 260.8, 329.3], [15.2, 47.0, 167]]),
                ("posterior-logit", (), [[-127, 139.8, 214.2], [235.9, 260.5, 323.3], [15.4, 49.0, 167]]),
                ("posterior-probit", ("--sd-range", "12..48"), [[148.9, 190.9, 218.9], [238.6, 255.1, 278.6], [14.5, 28.7, 45.6]])):
            np.testing.assert_allclose(self.points(PERA, estimator, *options), expected, atol=0.5, rtol=0.003)

    def test_separated_outcomes_and_many_shots_against_brute_force(self):
        for shots, medians, sds in (([(200 + 20 * i, 1, int(i > 2)) for i in range(6)], (-200, 700), (0.4, 100)),
                                    ([(210, 30000, 1433), (250, 40000, 20050), (280, 30000, 26830)], (249, 251), (23.2, 24.8))):
            grid = Grid(shots, medians, sds, size=(4000, 300))
            expected = np.array([grid.quantiles(values) for values in (grid.level(), grid.median, grid.sd)])
            widths = expected[:, 2:] - expected[:, :1]
            self.assertLess((abs(self.points(self.log(shots), "posterior-probit") - expected) / widths).max(), 0.003)

    def test_a_logarithmic_fit_has_the_prior_on_log_levels(self):
        with open(PERA) as file:
            shots = [(math.log(float(row["energy [J]"])), 1, int(row["failed"])) for row in csv.DictReader(file)]
        span = max(shots)[0] - min(shots)[0]
        grid = Grid(shots, (2.5, 9), (span / 250, span), size=(2500, 600))
        sd = np.exp(grid.median + grid.sd ** 2 / 2) * np.sqrt(np.expm1(grid.sd ** 2))
        expected = [grid.quantiles(values, (0.05, 0.95)) for values in (np.exp(grid.level()), np.exp(grid.median), sd)]
        np.testing.assert_allclose(self.points(PERA, "log-probit")[:, ::2], expected, rtol=0.003)

    def test_people_get_the_limit_that_holds_and_programs_what_was_released(self):
        text = flat(self.guardsim("fit", PERA, "--report", "fit.html").stdout)
        for page in (text, flat(re.sub("</?span>", "", (self.folder / "fit.html").read_text()))):
            for words in ("set no lower limit", "--sd-range", "sd from 0.8", "leans on", "profile 59.9", "Wald 147.6", "Fieller none", "none above 0"):
                self.assertIn(words, page)
        self.assertLess(text.index("set no lower limit"), text.index("Estimates"))
        self.assertIn("is at least 148.9 J", flat(self.guardsim("fit", PERA, "--sd-range", "12J..0.048kJ").stdout))
        self.assertAlmostEqual(float(self.table("fit", PERA)[0]["lower"]), 59.887, places=2)

    def test_bounds_that_the_shots_contradict_give_no_limit(self):
        log = self.log([(x, 200, round(200 * special.ndtr((x - 250) / 24))) for x in range(200, 301, 25)])
        for bounds, wanted in (("5..10", "greater"), ("40..60", "smaller")):
            text = flat(self.guardsim("fit", log, "--sd-range", bounds).stdout)
            self.assertIn(f"The shots call for a {wanted} sd", text)
            self.assertNotIn("is at least", text)
            self.assertIn(f"call for a {wanted} one", self.guardsim("fit", log, "--sd-range", bounds, "--format", "csv").stderr)
        done = self.guardsim("fit", log, "--sd-range", "24..24", "--estimators", "probit")
        self.assertIn("is at least", flat(done.stdout))
        self.assertNotIn("call for", done.stderr)

    def test_so_does_the_default_bound_where_the_levels_span_less_than_an_sd(self):
        log = self.log([(x, 20000, round(20000 * special.ndtr((x - 250) / 24))) for x in (245, 250, 255)])
        self.assertIn("No limit can be given", flat(self.guardsim("fit", log).stdout))
        self.assertNotIn("cannot be trusted", self.guardsim("fit", log, "--format", "csv").stderr)  # the profile's limits

    def test_bad_bounds_are_refused(self):
        for bounds in ("48..12", "12", "0..5", "1e-6..1e6", "12..48m/s"):
            self.assert_refused(("fit", PERA, "--sd-range", bounds), "--sd-range")


class Curves(FitTest):
    def test_failures_far_below_the_ir_are_named(self):
        done = self.guardsim("fit", ROOT / "tests" / "data" / "lack-of-fit.csv")
        self.assertRegex(done.stderr, r"normal curve does not fit .*deviance 72\.5 on 3 degrees.* 4 of 100 failing at 150")
        self.assertIn("No limit holds", flat(done.stdout))
        self.assertIn("does not fit", self.guardsim("fit", ROOT / "tests" / "data" / "lack-of-fit.csv", "--format", "csv").stderr)

    def test_sound_logs_get_no_such_warning(self):
        random = np.random.default_rng(5)
        levels = random.uniform(180, 320, 5000).round(3)
        many = self.log([(x, 1, int(random.random() < special.ndtr((x - 250) / 24))) for x in levels])
        for log in (PERA, STUDIES / "polycarbonate-12mm-binned.csv", many):
            self.assertNotRegex(self.guardsim("fit", log, "--estimators", "probit").stderr, "does not fit|disagree")

    def test_shapes_that_fit_alike_and_disagree_far_in_the_tail(self):
        done = self.guardsim("fit", PERA, "--ir-probability", 1e-5, "--estimators", "probit,logit,log-probit,weibull", "--format", "csv")
        irs = [float(row["value"]) for row in rows(done.stdout) if row["quantity"] == "ir"]
        self.assertRegex(done.stderr, rf"disagree about the IR, from {min(irs):.1f} J \(logit\) to {max(irs):.1f} J \(log-probit\)")

    def test_a_falling_trend_proves_nothing(self):
        done = self.guardsim("fit", self.log([(200, 10, 7), (250, 10, 5), (300, 10, 2)]), "--sd-range", "5..20")
        self.assertNotIn("is at least", done.stdout)
        self.assertIn("no rising curve fits", done.stderr)


if __name__ == "__main__":
    main()

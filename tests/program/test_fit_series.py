"""`fit --by` against SciPy, which maximises each model's likelihood in the plain parameters: locations and a scale."""
import math
import pathlib

import numpy as np
from scipy import optimize, stats

from support import ProgramTest, main, number

LOGS = pathlib.Path(__file__).parent / "logs"
FAMILIES = {"probit": (stats.norm, False), "logit": (stats.logistic, False), "log-probit": (stats.norm, True),
            "weibull": (stats.gumbel_l, True)}


def peak(law, series, offsets=None):
    """The log likelihood, locations and scale. With `offsets`, series s lies that far from the first."""
    offsets = offsets or {}
    spread = np.concatenate([x for x, _ in series]).std()

    def model(p):
        locations = [x.mean() + spread * shift for (x, _), shift in zip(series, p)]
        return [locations[0] + offsets[s] if s in offsets else at for s, at in enumerate(locations)], spread * math.exp(p[-1])

    def cost(p):
        locations, scale = model(p)
        return -sum(np.where(y, law.logcdf((x - at) / scale), law.logsf((x - at) / scale)).sum() for (x, y), at in zip(series, locations))

    best = optimize.minimize(cost, np.append(np.zeros(len(series)), -0.5), method="BFGS", jac="3-point", options={"gtol": 1e-7})
    return -best.fun, *model(best.x)


class Series(ProgramTest):
    def figures(self, log, *arguments):
        table = self.table("fit", log, *arguments)
        self.assertEqual(list(table[0]), ["series", "estimator", "quantity", "value", "lower", "upper"])
        return {(row["series"], row["quantity"]): [number(row[name]) for name in ("value", "lower", "upper")] for row in table}

    def log(self, series):
        return self.write("log.csv", "panel,energy,failed\n" + "".join(
            f"{'ABC'[s]},{x},{y:d}\n" for s, (levels, failed) in enumerate(series) for x, y in zip(levels, failed)))

    def test_shifts_limits_and_tests(self):
        random = np.random.default_rng(7)
        drawn = []
        for mean, sd, shots in ((250, 20, 30), (280, 30, 45), (240, 15, 24)):
            levels = np.round(random.uniform(mean - 45, mean + 45, shots), 1)
            drawn.append((levels, levels > random.normal(mean, sd, shots)))
        for estimator, (law, logarithmic) in FAMILIES.items():
            with self.subTest(estimator):
                found = self.figures(self.log(drawn), "--by", "panel", "--estimators", estimator, "--confidence", 0.9)
                series = [(np.log(x) if logarithmic else x, y) for x, y in drawn]
                common, locations, scale = peak(law, series)
                for s in (1, 2):
                    shift, lower, upper = np.log(found["ABC"[s], "ratio"]) if logarithmic else found["ABC"[s], "shift"]
                    self.assertAlmostEqual(shift, locations[s] - locations[0], delta=1e-4 * scale)
                    self.assertTrue(lower < shift < upper)
                    for limit in (lower, upper):
                        self.assertAlmostEqual(2 * (common - peak(law, series, {s: limit})[0]), stats.norm.ppf(0.9) ** 2, delta=1e-5)
                if not logarithmic:
                    self.assertAlmostEqual(found["", "common_sd"][0], scale * law.std(), delta=1e-4 * scale)
                gains = {"shift": common - peak(law, series, {1: 0, 2: 0})[0], "equal_sd": sum(peak(law, [one])[0] for one in series) - common}
                for name, gain in gains.items():
                    self.assertAlmostEqual(found["", name + "_chi2"][0], 2 * gain, delta=1e-6)
                    self.assertEqual(found["", name + "_df"][0], 2)
                    self.assertAlmostEqual(found["", name + "_p"][0], stats.chi2.sf(2 * gain, 2), delta=1e-6)

    def test_a_copy_50_joules_higher(self):
        for log, by, names in (("two-thicknesses.csv", "Thickness", ("4", "5")), ("two-blocks.csv", "title", ("Panel A 4 mm", "Panel B 5 mm"))):
            found = self.figures(LOGS / log, "--by", by, "--estimators", "probit")
            self.assertAlmostEqual(found[names[0], "ir50"][0], 242.808, delta=1e-3)
            self.assertAlmostEqual(found[names[1], "ir50"][0], 292.808, delta=1e-3)
            self.assertAlmostEqual(found[names[1], "shift"][0], 50, delta=1e-6)
            self.assertAlmostEqual(found["", "equal_sd_chi2"][0], 0, delta=1e-8)

    def test_series_without_a_curve_of_their_own(self):
        mixed = np.array([1, 2, 3, 4, 5, 6.]), np.array([0, 0, 1, 0, 1, 1])
        stepped = np.array([4, 5, 7, 8.]), np.array([0, 0, 1, 1])
        log = self.log([([1, 2], [0, 0]), mixed, stepped])
        found = self.figures(log, "--by", "panel", "--estimators", "probit")
        self.assertAlmostEqual(found["C", "shift"][0], 6 - 3.5, delta=1e-6)  # each is symmetric
        self.assertAlmostEqual(found["", "common_sd"][0], peak(stats.norm, [mixed, stepped])[2], delta=1e-4)
        self.assertEqual([found["A", "shift"][0], found["C", "ir50"][0], found["", "equal_sd_p"][0]], [None] * 3)
        self.assertIn("less that of series B", " ".join(self.guardsim("fit", log, "--by", "panel").stdout.split()))

        log = self.log([stepped, (stepped[0] + 9, stepped[1])])
        self.assertEqual(self.figures(log, "--by", "panel")["B", "shift"], [None] * 3)
        self.assertIn("do not overlap", " ".join(self.guardsim("fit", log, "--by", "panel").stdout.split()))

    def test_a_weak_slope_leaves_the_shift_unbounded(self):
        weak = np.array([1, 2, 3, 4]), np.array([0, 1, 0, 1])
        self.assertEqual(self.figures(self.log([weak, weak]), "--by", "panel")["B", "shift"][1:], [-math.inf, math.inf])

    def test_one_series_is_fitted_and_not_compared(self):
        found = self.figures(LOGS / "two-thicknesses.csv", "--by", "Thickness", "--where", "Thickness!=5")
        self.assertEqual(set(found), {("4", "ir"), ("4", "ir50"), ("4", "sd")})

    def test_the_report_draws_the_series_together(self):
        self.write("log.csv", (LOGS / "two-blocks.csv").read_text().replace("Panel B", "<b>Aged"))
        self.guardsim("fit", "log.csv", "--by", "title", "--report", "page.html")
        page = (self.folder / "page.html").read_text()
        figure = page[page.index("<svg"):page.index("</svg>")]
        self.assertIn("Panel A 4 mm", figure)
        self.assertIn("Aged 5 mm", figure)
        self.assertNotIn("<b>Aged", page)
        self.assertIn("Likelihood-ratio tests", page)
        self.assertIn("The series are by title.", page)

    def test_the_report_says_whether_the_series_differ(self):
        # The same counts give a likelihood ratio of 1. Moved by some 7 sd, they leave no doubt of a shift.
        for shift, finding in ((0, "no clear difference in IR50 (p = 1)"), (100, "The series differ in IR50")):
            counts = [f"{name},{level + moved},10,{failures}" for name, moved in (("A", 0), ("B", shift)) for level, failures in ((200, 1), (220, 6), (240, 9))]
            self.write("log.csv", "\n".join(["panel,energy [J],shots,failures", *counts]))
            self.guardsim("fit", "log.csv", "--by", "panel", "--report", "page.html")
            page = (self.folder / "page.html").read_text().replace("<span>", "").replace("</span>", "")
            self.assertIn(finding, page)
            self.assertIn("no clear difference in sd", page)

    def test_the_report_claims_no_difference_in_an_ir50_that_does_not_exist(self):
        self.write("log.csv", "panel,energy [J],shots,failures\nA,200,20,19\nA,220,20,16\nB,200,20,4\nB,220,20,1\n")
        self.guardsim("fit", "log.csv", "--by", "panel", "--report", "page.html")
        page = (self.folder / "page.html").read_text().replace("<span>", "").replace("</span>", "")
        self.assertIn("there is no shift in IR50 to give", page)
        self.assertNotIn("The series differ in", page)


if __name__ == "__main__":
    main()

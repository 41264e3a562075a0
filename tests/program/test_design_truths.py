"""Designs on real rigs and over several truths, against SciPy and against runs of the file that they write."""
import html
import itertools
import math
import random
import re
import tomllib

import numpy as np
from scipy import optimize, stats

from scenario_test import plan
from support import PANEL, ROOT, SANITIZED, Figures, ProgramTest, main, rows

RISKS = ("--good", 0.01, "--bad", 0.1, "--alpha", 0.05, "--beta", 0.05)
SWEPT_SD = PANEL + '[sweep]\n"guard.sd" = [16, 24, 36]\n'


def smallest_single(good, bad, weights=(1,)):
    """By brute force, where a test's failure probability is one of several with these weights."""
    for shots in itertools.count(1):
        allowed = np.arange(shots)[:, None]
        met = (stats.binom.sf(allowed, shots, good) @ weights <= 0.05) & (stats.binom.cdf(allowed, shots, bad) @ weights <= 0.05)
        if met.any():
            return shots


class Truths(ProgramTest):
    def design(self, scenario, *options):
        self.write("s.toml", scenario)
        self.done = self.guardsim("design", "--scenario", "s.toml", "-o", "plans.toml", "--force", "--format", "csv", *options)
        self.notes = " ".join(self.done.stderr.split())
        return {row["family"]: row for row in rows(self.done.stdout)}

    def written(self, name):
        return tomllib.loads((self.folder / "plans.toml").read_text())["plans"][name]

    def test_the_over_tests_of_the_reference(self):
        for sds, lax, strict in (([16, 36], (55, 2, 202), (191, 1, 213)), ([20, 29], (43, 4, 213), (56, 5, 241)), ([24], (16, 8, 245), (9, 3, 266))):
            for risks, (shots, allowed, level) in ((RISKS, lax), ((*RISKS, "--good", 0.0001, "--bad", 0.01), strict)):
                if SANITIZED and shots > 50:
                    continue
                found = self.design(PANEL + f'[sweep]\n"guard.sd" = {sds}\n', *risks, "--robust")
                self.assertEqual((found["over-test"]["max_shots"], self.written("over-test")["allowed_failures"], found["over-test"]["level"]), (str(shots), allowed, str(level)))
                self.assertLess(float(found["over-test-sequential"]["mean_shots_good"]), shots)
                self.assertEqual(list(found["single"])[-3:], ["margin", "level", "bad"])

    def test_the_point_that_binds_each_risk_is_named(self):
        """Above the requirement a narrow good guard fails most, and a wide bad one least."""
        found = self.design(SWEPT_SD + plan("median", "robbins-monro", start=250, start_sd=35, sd_guess=25, target=0.5, shots=17, guess_error=24), *RISKS, "--robust", "--replications", 2000)
        self.assertIn("over-test, over-test-sequential: alpha is worst at guard.sd = 16 J; beta is worst at guard.sd = 36 J", self.notes)
        self.assertIn("near-optimal: alpha is the same at every point", self.notes)
        # A good guard of 16 J has a lower median than a bad one of 36 J.
        self.assertEqual(found["median"]["max_shots"], "")

    def test_scatter_and_misses_are_paid_for(self):
        z, weights = np.polynomial.hermite_e.hermegauss(60)
        weights /= weights.sum()
        means = 200 - 24 * stats.norm.ppf([0.01, 0.1])
        delivered = 0.05 * (math.sqrt(4000) + 2 * z) ** 2
        for scenario, (good, bad) in (
                ((ROOT / "tests/data/design-with-scatter.toml").read_text().split("[plans")[0], [stats.norm.cdf(delivered, mean, 24) @ weights for mean in means]),
                (PANEL + "[rig]\nmiss_probability = 0.3\nmiss_factor = 1.5\n", 0.7 * stats.norm.cdf(200, means, 24) + 0.3 * stats.norm.cdf(200 / 1.5, means, 24))):
            single = self.design(scenario, *RISKS)["single"]
            shots, allowed = int(single["max_shots"]), self.written("single")["allowed_failures"]
            self.assertEqual(shots, smallest_single([good], [bad]))
            self.assertAlmostEqual(float(single["alpha"]), stats.binom.sf(allowed, shots, good), places=8)
            self.assertAlmostEqual(float(single["beta"]), stats.binom.cdf(allowed, shots, bad), places=8)

    def test_lots_are_paid_for_or_named_as_the_obstacle(self):
        z, weights = np.polynomial.hermite_e.hermegauss(120)
        for lot_sd in (3, 5.5):
            good, bad = (stats.norm.cdf(stats.norm.ppf(p) + lot_sd * z / 24) for p in (0.01, 0.1))
            found = self.design(PANEL.replace("[req", f"lot_sd = {lot_sd}\n[req"), *RISKS)
            self.assertEqual(int(found["single"]["max_shots"]), smallest_single(good, bad, weights / weights.sum()))
        # The two guards lie 25 J apart, which is 2 × 1.645 sds of 7.6 J.
        self.write("s.toml", PANEL.replace("[req", "lot_sd = 8\n[req"))
        self.assert_refused(("design", *RISKS, "--scenario", "s.toml"), "lots (lot_sd) vary too much", f"{100 * stats.norm.cdf(stats.norm.ppf(0.01) + 1.644854 / 3):.3g}%")

    def test_an_obstacle_of_lots_and_laboratories_together_is_called_approximate(self):
        self.write("s.toml", PANEL.replace("[req", "lot_sd = 20\n[req") + "[rig]\nbias_sd = 0.05\nmax_energy = 200\n")
        self.assert_refused(("design", *RISKS, "--bad", 0.011, "--scenario", "s.toml"), "vary too much", "rests on an approximation")

    def test_panels_are_what_is_counted(self):
        found = self.design(PANEL.replace("[req", "panel_correlation = 0.5\n[req"), *RISKS, "--shots-per-panel", 5)
        self.assertGreater(int(found["single"]["max_shots"]), 61)
        self.assertEqual(int(found["single"]["max_panels"]), math.ceil(int(found["single"]["max_shots"]) / 5))
        self.assertEqual(self.written("over-test")["shots_per_panel"], 5)

    def test_what_twelve_panels_prove(self):
        found = self.design(PANEL + plan("p", "staircase", start=250, step=20, shots=9, guess_error=24, estimators=["penalized-probit"]),
                            "--good", 0.01, "--alpha", 0.05, "--beta", 0.05, "--panels", 12, "--measured", "--replications", 4000)
        # No failure in 12 would reject 11% of good guards, so one is allowed.
        self.assertAlmostEqual(float(found["single"]["bad"]) - 1e-4, stats.beta.ppf(0.95, 2, 11), delta=1e-4)
        k = stats.nct.ppf(0.05, 11, -math.sqrt(12) * stats.norm.ppf(0.01))
        measured = optimize.brentq(lambda p: stats.nct.sf(k, 11, -math.sqrt(12) * stats.norm.ppf(p)) - 0.05, 0.01, 0.9)
        self.assertAlmostEqual(float(found["variables"]["bad"]) - 1e-3, measured, delta=1e-3)
        self.assertLess(float(found["over-test"]["bad"]), 0.16)
        points = sorted({0.01, *(float(row["bad"]) for row in found.values())})
        figures = Figures(self.guardsim("run", "plans.toml", "-o", "r.h5", "--format", "csv", "--replications", 4000).stdout)
        for name, row in found.items():
            self.assertLessEqual(int(row["max_shots"]), 12)
            self.assert_near(figures.over_sweep(f"{name}/accept")[points.index(float(row["bad"]))], float(row["beta"]), slack=0.01 if name == "p" else 0)

    def test_an_over_test_of_an_uncertain_guard_proves_no_less_than_the_required_level(self):
        self.write("log.csv", (ROOT / "scenarios/studies/polycarbonate-4mm.csv").read_bytes())
        found = self.design('[guard]\nlog = "log.csv"\nuncertain = true\nsd_min = 12\nsd_max = 48\n[requirement]\nenergy = 200\n',
                            "--good", 0.01, "--alpha", 0.05, "--beta", 0.05, "--panels", 12, "--replications", 2000)
        for above, at in (("over-test", "single"), ("over-test-sequential", "near-optimal")):
            self.assertLessEqual(float(found[above]["bad"]), float(found[at]["bad"]))

    def test_readings_need_no_scenario(self):
        self.assertEqual(self.table("design", *RISKS, "--measured")[-1]["max_shots"], "27")

    def test_every_printed_risk_is_that_of_the_written_file(self):
        draw = random.Random(7)
        maybe = lambda text: text + "\n" if draw.random() < 0.4 else ""
        shared = lambda text: text + "\n" if draw.random() < 0.25 else ""  # each nests one more integral
        compared = 0
        for _ in range(2 if SANITIZED else 12):
            scenario = (f'[guard]\ndistribution = "{draw.choice(["normal", "logistic", "weibull", "lognormal"])}"\nmean = 250\nsd = {draw.randint(15, 35)}\n'
                        + shared("lot_sd = 4") + maybe("flaw_share = 0.02\nflaw_factor = 0.85") + maybe("panel_correlation = 0.3") + maybe("hit_factor = 0.99")
                        + '[requirement]\nenergy = 200\n[rig]\nmass = "100 g"\n' + maybe(draw.choice([f"velocity_sd = {draw.uniform(0.2, 2):.2f}", "angle_sd = 8"])) + maybe("velocity_error_sd = 0.5")
                        + maybe("miss_probability = 0.2\nmiss_factor = 1.3") + shared("bias_sd = 0.01") + maybe("resolution = 7") + maybe("max_energy = 260")
                        + maybe('[sweep]\n"guard.sd" = [18, 30]')
                        + plan("steps", "staircase", start=240, step=20, shots=9, guess_error=20, estimators=["penalized-probit"], shots_per_panel=draw.choice([1, 3])))
            with self.subTest(scenario=scenario):
                found = self.design(scenario, "--good", 0.02, "--bad", 0.4, "--alpha", 0.1, "--beta", 0.1, "--robust", "--max-shots", 60, "--replications", 4000)
                figures = Figures(self.guardsim("run", "plans.toml", "-o", "r.h5", "--force", "--format", "csv", "--seed", 99, "--replications", 4000).stdout)
                for name, row in found.items():
                    if row["max_shots"] == "":
                        continue
                    accepts = figures.over_sweep(f"{name}/accept")
                    value = lambda figure: figure.value if figure.exact is None else figure.exact
                    is_exact = all(figure.exact is not None for figure in accepts) and name != "steps" and re.search(f"risks of [^.]*{name}[^.]* are exact|^(?!.*simulated)", self.notes)
                    for printed, run in ((row["alpha"], 1 - min(map(value, accepts[::2]))), (row["beta"], max(map(value, accepts[1::2])))):
                        self.assertLessEqual(float(printed), 0.1 + 1e-12, name)
                        self.assertAlmostEqual(float(printed), run, delta=1e-7 if is_exact else 4.8 * math.sqrt(2 * 0.09 / 4000), msg=name)
                    compared += 1
        self.assertGreater(compared, 10 if SANITIZED else 80)

    def test_the_report(self):
        self.write("s.toml", PANEL + '[sweep]\n"guard.sd" = [20, 29]\n')
        printed = self.guardsim("design", *RISKS, "--scenario", "s.toml", "--robust", "--report", "d.html").stdout
        page = (self.folder / "d.html").read_text()
        text = " ".join(html.unescape(re.sub(r"<svg.*?</svg>|<[^>]*>", " ", page, flags=re.S)).split())
        self.assertEqual(page.count("<svg"), 2)
        level = re.search(r"over-test-sequential, at (\d+ J)", printed).group(1)
        known = min(smallest_single(*stats.norm.cdf(stats.norm.ppf([[0.01], [0.1]]) + above / 20)) for above in range(25, 50))
        for words in ("near-optimal needs 37.5 panels at 200 J on average", "over-test a normal curve with an sd from 20 J to 29 J 43 43.0",
                      f"guard.sd = 20 J {known} ", f"Every shot shall be fired at {level}", "accept with at most"):
            self.assertIn(words, text)


if __name__ == "__main__":
    main()

"""The posterior's four uses in a study: limits, estimators, the uncertain guard, and the plan bayes."""
import csv
import shutil
import unittest

import numpy as np
from scipy import special

from independent import panel
from posterior_grid import Grid
from scenario_test import ScenarioTest, plan
from support import PANEL, SANITIZED, STUDIES, Figures, main

BAYES = {"low": 150, "high": 350, "sd_min": 8, "sd_max": 72}
UNCERTAIN = '[requirement]\nlevel = 200\n[guard]\nlog = "polycarbonate-4mm.csv"\nuncertain = true\n'
BOUNDED = UNCERTAIN + "sd_min = 12\nsd_max = 48\n"
PROOF = plan("p", "fixed-energy", shots=29)


class Limits(ScenarioTest):
    @unittest.skipIf(SANITIZED, "too slow")
    def test_the_limit_keeps_its_promise_where_the_profile_does_not(self):
        figures = Figures(self.guardsim("run", STUDIES / "limits.toml", "-o", "l.h5", "--set", "guard.distribution=normal",
                                        "--replications", 1500, "--format", "csv").stdout)
        for design in ("neyer-16", "neyer-60", "3pod", "langlie", "staircase", "bisection"):
            self.assertTrue(0.92 < figures[f"{design}-posterior/probit/ir/coverage"].value < 0.99, design)
        self.assertLess(figures["neyer-16-profile/probit/ir/coverage"].value, 0.88)
        self.assertLess(figures["neyer-16-misbounded/probit/ir/coverage"].value, 0.8)

    def test_a_posterior_estimator_needs_no_overlap(self):
        figures = self.run_plans(PANEL, plan("p", "ladder", levels=[220, 290], shots=1, estimators=["posterior-probit"], limits="posterior", sd_min=10, sd_max=40))
        low, high = panel(220), panel(290)
        self.assert_exact(figures["p/posterior-probit/no_estimate"], low * high + (1 - low) * (1 - high))
        grid = Grid([(220, 1, 0), (290, 1, 1)], (0, 510), (10, 40))
        for quantity, values, truth in (("ir", grid.level(), 253.8 + 24 * special.ndtri(0.01)), ("sd", grid.sd, 24)):
            lower, median, _ = grid.quantiles(values)
            self.assertAlmostEqual(figures[f"p/posterior-probit/{quantity}/median_bias"].exact, median - truth, delta=0.05)
            self.assertAlmostEqual(figures[f"p/posterior-probit/{quantity}/median_lower"].exact, lower, delta=0.05)
        self.assertEqual(figures["p/posterior-probit/leans_on_sd_max"].value, 1)
        self.assertIn("sd from 10 J to 40 J", " ".join(self.guardsim("show", "out.h5").stdout.split()))

    def test_nonsense_is_refused_by_name(self):
        ladder = {"levels": [220, 290], "shots": 3}
        for table, *fragments in ((plan("p", "ladder", limits="posterior", sd_min=40, sd_max=10, **ladder), "plans.p.sd_min", "above the greatest"),
                                  (plan("p", "ladder", limits="wald", estimators=["posterior-logit"], **ladder), "plans.p.limits"),
                                  (plan("p", "ladder", limits="posterior", confidence=0.999999, **ladder), "plans.p.confidence"),
                                  (plan("p", "bayes", shots=9, stop_at=0.3, **BAYES), "plans.p.stop_at")):
            self.assert_refused(("check", self.write("s.toml", PANEL + table)), *fragments)
        self.assert_refused(("check", self.write("s.toml", "[guard]\nuncertain = true\nmean = 250\n" + PROOF)), "guard.uncertain", "log")
        self.assert_refused(("check", self.write("s.toml", PANEL.replace("[req", "sd_min = 3\n[req") + PROOF)), "guard.sd_min", "uncertain")


class UncertainGuard(ScenarioTest):
    def setUp(self):
        super().setUp()
        shutil.copy(STUDIES / "polycarbonate-4mm.csv", self.folder)

    def grid(self):
        with open(self.folder / "polycarbonate-4mm.csv") as file:
            shots = [(float(row[-2]), 1, int(row[-1])) for row in list(csv.reader(file))[1:]]
        return Grid(shots, (150, 380), (12, 48), size=(600, 150))

    def test_peras_panel(self):
        """The expected figures are by quadrature, and good to about 0.003."""
        for scenario, expected in ((UNCERTAIN, (0.288, 0.402, 0.020)), (BOUNDED, (0.518, 0.391, 0.061))):
            figures = self.run_plans(scenario, PROOF, replications=40000)
            for metric, value in zip(("accept", "bad_given_accept", "good_given_reject"), expected):
                self.assert_simulated_only(figures["p/" + metric], value, slack=0.003)

    def test_it_says_when_the_upper_bound_matters(self):
        done = self.guardsim("check", self.write("s.toml", UNCERTAIN + PROOF))
        self.assertIn("above the upper bound", done.stderr)
        self.assertRegex(" ".join(done.stdout.split()), r"16 shots .* sd from 0\.8\d* J to 201\.6\d* J")

    def test_it_says_when_the_shots_contradict_the_bounds(self):
        self.assertIn("call for a greater sd", self.guardsim("check", self.write("s.toml", UNCERTAIN + "sd_min = 1\nsd_max = 3\n" + PROOF)).stderr)

    def test_estimates_are_scored_against_the_drawn_curve(self):
        grid = self.grid()
        figures = self.run_plans(BOUNDED, plan("p", "ladder", levels=[1], shots=1, estimators=["highest-pass"]))
        self.assert_near(figures["p/highest-pass/ir/bias"], 1 - grid.mean(grid.level()), slack=0.01)
        self.assert_near(figures["p/highest-pass/ir50/rmse"], grid.mean((1 - grid.median) ** 2) ** 0.5, slack=0.01)

    def test_with_a_failure_probability_only_the_sd_is_drawn(self):
        grid = self.grid()
        figures = self.run_plans(BOUNDED + "failure_probability = 0.01\n", PROOF, plan("high", "fixed-energy", shots=1, level=240))
        self.assert_near(figures["p/accept"], 0.99 ** 29)
        self.assertEqual(figures["p/bad_given_accept"].value, 0)
        self.assert_near(figures["high/reject"], grid.mean(special.ndtr(special.ndtri(0.01) + 40 / grid.sd)))

    def test_the_result_file_runs_again_without_the_log(self):
        self.write("s.toml", "replications = 300\n" + BOUNDED + '[sweep]\n"guard.distribution" = ["normal", "weibull"]\n' + PROOF)
        whole = self.guardsim("run", "s.toml", "-o", "r.h5", "--format", "csv").stdout
        (self.folder / "polycarbonate-4mm.csv").unlink()
        self.write("again.toml", self.guardsim("show", "r.h5", "--scenario").stdout)
        for shard in (1, 2):
            self.guardsim("run", "again.toml", "-o", f"{shard}.h5", "--shard", f"{shard}/2")
        self.guardsim("merge", "1.h5", "2.h5", "-o", "again.h5")
        self.assertEqual(self.guardsim("show", "again.h5", "--format", "csv").stdout, whole)
        self.guardsim("report", "r.h5", "-o", "r.html")

    def test_lots_have_bad_ones_among_the_accepted(self):
        z = np.linspace(-8, 8, 160001)
        weight, p = np.exp(-z * z / 2), special.ndtr((200 - 253.8 - 12 * z) / 24)
        accepted = weight * (1 - p) ** 29
        figures = self.run_plans(PANEL.replace("[req", "lot_sd = 12\n[req"), PROOF)
        self.assert_near(figures["p/bad_given_accept"], accepted[p > 0.01].sum() / accepted.sum())
        self.assert_near(figures["p/good_given_reject"], (weight - accepted)[p <= 0.01].sum() / (weight - accepted).sum())


class Bayes(ScenarioTest):
    def shots(self, *arguments):
        return [(float(row["level"]), 1, int(row["failed"])) for row in self.table("trace", "s.toml", "--plan", "p", *arguments)]

    def test_each_shot_is_where_it_tells_most(self):
        self.write("s.toml", PANEL + plan("p", "bayes", shots=30, **BAYES))
        shots = self.shots("--replication", 3)
        for fired in (0, 1, 2, 5, 12, 29):
            grid = Grid(shots[:fired], (150, 350), (8, 72), size=(150, 50))
            centred = grid.level() - grid.mean(grid.level())

            def gain(level):
                failure = special.ndtr((level - grid.median) / grid.sd)
                return grid.mean(centred * failure) ** 2 / (grid.mean(failure) * (1 - grid.mean(failure)))
            self.assertGreater(gain(shots[fired][0]), 0.995 * max(map(gain, range(100, 350, 2))), fired)

    def test_it_stops_once_it_is_sure(self):
        self.write("s.toml", PANEL + plan("p", "bayes", shots=60, stop_at=0.9, margin=-5, **BAYES))
        for replication, mean in ((1, 290), (2, 215), (3, 275)):
            arguments = ("--replication", replication, "--set", f"guard.mean={mean}")
            shots = self.shots(*arguments)
            before, after = (grid.mean(grid.level() >= 195) for grid in (Grid(shots[:n], (150, 350), (8, 72), size=(500, 150)) for n in (-1, None)))
            self.assertTrue(0.097 < before < 0.903 and not 0.103 < after < 0.897, (before, after))
            self.assertIn("Verdict: " + ("accept" if after > 0.5 else "reject"), self.guardsim("trace", "s.toml", "--plan", "p", *arguments).stdout)

    def test_its_prior_moves_with_the_guess(self):
        figures = self.run_plans(PANEL, '[sweep]\n"guard.mean" = [250, 1250]', plan("p", "bayes", shots=6, guess_error=24, **BAYES), replications=200)
        near, far = figures.over_sweep("p/posterior-probit/ir/bias")
        self.assertAlmostEqual(near.value, far.value, places=5)

    @unittest.skipIf(SANITIZED, "too slow")
    def test_it_beats_neyers_test_on_the_1_percent_point(self):
        """A prototype on a coarse grid had these RMSEs, which a finer one may undercut."""
        figures = self.run_plans(PANEL.replace("253.8", "250"), '[sweep]\n"guard.sd" = [12, 24, 48]', plan("p", "bayes", shots=30, **BAYES),
                                 plan("neyer", "neyer", low=150, high=350, sd_guess=25, shots=30), replications=1500)
        own, neyer = figures.over_sweep("p/posterior-probit/ir/rmse"), figures.over_sweep("neyer/probit/ir/rmse")
        for figure, expected in zip(own, (10.5, 17.5, 21.3)):
            self.assertTrue(0.75 * expected < figure.value < 1.1 * expected, (figure.value, expected))
        self.assertTrue(own[1].value < neyer[1].value and own[2].value < 0.7 * neyer[2].value)


if __name__ == "__main__":
    main()

"""Simulated and exact operating figures against enumerations and published simulations."""
import functools
import itertools
import math

import numpy as np
from scipy import special, stats

from independent import Fit, ladder_outcomes, normal_mean, panel
from scenario_test import ScenarioTest, plan
from support import PANEL, STANDARD_ERRORS, main

TRUE_IR = 253.8 + 24 * special.ndtri(0.01)
QUANTILE_SLACK = 0.005 * 253.8  # the histograms' promise
SMALL_LADDER = {"energies": [225, 255, 280], "shots": 4}


def bare(*probabilities):
    return f'[guard]\nfailure_probability = 0.1\n[sweep]\n"guard.failure_probability" = {list(probabilities)}\n'


def weighted_quantile(atoms, share):
    values, weights = np.array(sorted(atoms)).T
    return values[np.searchsorted(np.cumsum(weights), share * weights.sum())]


@functools.cache
def small_ladder_fits():
    """The probit fits that exist, with their probabilities."""
    fits = [(Fit("probit", log), chance) for log, chance in ladder_outcomes(*SMALL_LADDER.values(), panel)]
    return [(fit, chance) for fit, chance in fits if fit.exists]


class Enumerated(ScenarioTest):
    """Figures typed in here come from an enumeration of all outcomes, made apart from this project."""

    def check_errors(self, figures, path, bias, sd, overstated):
        self.assert_exact(figures[path + "/bias"], bias, 6e-5)
        self.assert_exact(figures[path + "/empirical_sd"], sd, 6e-5)
        self.assert_exact(figures[path + "/rmse"], math.hypot(bias, sd), 1e-4)
        self.assert_exact(figures[path + "/overstated"], overstated, 6e-6)

    def test_bisection(self):
        figures = self.run_plans(PANEL, plan("b", "bisection", low=150, high=350, shots=6, estimators=["highest-pass", "midpoint"]))
        self.check_errors(figures, "b/highest-pass/ir", 54.0247, 16.1572, 0.99454)
        self.check_errors(figures, "b/midpoint/ir50", -0.2451, 16.1572, 0.48757)
        self.assert_exact(figures["b/highest-pass/ir/failure_at_estimate"], 0.47326, 6e-6)

    def test_ladder(self):
        # The error of the IR has a kurtosis of 75, so the mcse of its spread needs many replications to settle.
        figures = self.run_plans(PANEL, plan("l", "ladder", energies=[220, 240, 260, 280], shots=4), replications=400000)
        self.check_errors(figures, "l/probit/ir50", 0.6287, 11.9955, 0.53402)
        self.check_errors(figures, "l/probit/sd", 3.7055, 21.8653, 0.41071)
        self.check_errors(figures, "l/probit/ir", -7.9917, 49.3354, 0.55405)
        self.assert_exact(figures["l/probit/no_estimate"], 0.14808, 6e-6)
        self.assert_exact(figures["l/undecided"], 0.14808, 6e-6)

    def check_sweep(self, figures, path, expected, rounding):
        for figure, value in zip(figures.over_sweep(path), expected, strict=True):
            self.assert_exact(figure, value, rounding)

    def test_sprt(self):
        wald = {"good": 0.01, "bad": 0.1, "alpha": 0.05, "beta": 0.05}
        figures = self.run_plans(bare(0.01, 0.1), plan("s", "sprt", max_shots=100, **wald), plan("short", "sprt", max_shots=80, **wald))
        self.check_sweep(figures, "s/accept", [0.972812, 0.050466], 6e-7)
        self.check_sweep(figures, "s/mean_shots", [39.2511, 24.1648], 6e-5)
        self.assert_exact(figures.over_sweep("short/accept")[1], 0.0606, 6e-5)

    def test_helmets(self):
        """National Research Council (2014)."""
        for p, shots, allowed, expected in ((0.005, 20, 0, 0.904610), (0.05, 240, 17, 0.941898)):
            figures = self.run_plans(bare(p), plan("h", "fixed-energy", shots=shots, allowed_failures=allowed))
            self.assert_exact(figures["h/accept"], expected, 6e-7)

    def test_two_stages(self):
        stages = "stages = [{{shots = {0}, accept = 0, reject = 2}}, {{shots = {0}, accept = 1, reject = 2}}]"
        figures = self.run_plans(bare(0.0266, 0.1, 0.3), plan("pera", "staged"), stages.format(2), plan("eight", "staged"), stages.format(8))
        self.check_sweep(figures, "pera/accept", [0.996574, 0.9558, 0.6958], 6e-7)
        self.check_sweep(figures, "pera/mean_shots", [2.10357, 2.36, 2.84], 6e-6)
        self.assert_exact(figures.over_sweep("eight/accept")[1], 0.5951801, 6e-8)


class Published(ScenarioTest):
    def test_gonogo(self):
        """1,500 replications by the R package gonogo, with their standard errors."""
        guesses = {"low": 150, "high": 350, "sd_guess": 25, "shots": 30}
        figures = self.run_plans(PANEL.replace("253.8", "250"), plan("neyer", "neyer", **guesses), plan("pod", "3pod", **guesses), replications=4000)
        for path, expected, error in (("neyer/probit/ir50/bias", 0.18, 0.18), ("neyer/probit/ir50/empirical_sd", 7.13, 0.13),
                                      ("neyer/probit/sd/bias", 20.86 - 24, 0.18), ("pod/probit/ir50/bias", 0.13, 0.18),
                                      ("pod/probit/ir50/empirical_sd", 7.03, 0.14), ("pod/probit/sd/bias", 20.77 - 24, 0.19)):
            with self.subTest(path):
                figure = figures[path]
                self.assertAlmostEqual(figure.value, expected, delta=STANDARD_ERRORS * math.hypot(figure.mcse, error))

    def test_wu_and_tian(self):
        """J. Statist. Plann. Inference 149 (2014), from 1,000 runs each."""
        rmses = {0.5: 0.297, 1: 0.263, 2: 0.307}
        figures = self.run_plans(
            '[guard]\ndistribution = "normal"\nmean = 10\nsd = 1\n[requirement]\nenergy = 10\nir_probability = 0.9',
            plan("stairs", "staircase", start=10, step=1, shots=40),
            *(plan(f"rm{i}", "robbins-monro", start=10 + special.ndtri(0.9) * g, start_sd=2.5, sd_guess=g, target=0.9, shots=40)
              for i, g in enumerate(rmses)))
        self.assert_near(figures["stairs/probit/no_estimate"], 36 / 1036, slack=4 / 1036)
        for i, expected in enumerate(rmses.values()):
            figure = figures[f"rm{i}/next-level/ir/rmse"]
            self.assertAlmostEqual(figure.value, expected, delta=STANDARD_ERRORS * figure.mcse * math.sqrt(1 + 20))


class SmallLadder(ScenarioTest):
    def test_limits_and_deciding_on_them(self):
        fits = small_ladder_fits()
        total = sum(chance for _, chance in fits)
        for method, confidence in (("wald", 0.95), ("profile", 0.95), ("fieller", 0.9)):
            figures = self.run_plans(PANEL, plan("l", "ladder", **SMALL_LADDER, limits=method, confidence=confidence,
                                                 decide_on="lower-limit", margin=-90))
            for quantity, p, truth in (("ir50", 0.5, 253.8), ("ir", 0.01, TRUE_IR)):
                with self.subTest(method=method, quantity=quantity):
                    lowers = [(fit.limits(method, p, confidence)[0], chance) for fit, chance in fits]
                    path = f"l/probit/{quantity}/"
                    self.assert_exact(figures[path + "coverage"], sum(w for x, w in lowers if x <= truth) / total, slack=2e-4)
                    self.assert_exact(figures[path + "unbounded"], sum(w for x, w in lowers if math.isinf(x)) / total)
                    self.assert_exact(figures[path + "median_lower"], weighted_quantile(lowers, 0.5), 1e-3, QUANTILE_SLACK)
            self.assert_exact(figures["l/accept"], sum(w for x, w in lowers if x >= 110))
            self.assert_exact(figures["l/reject"], sum(w for x, w in lowers if x < 110))
            self.assert_exact(figures["l/undecided"], 1 - total)

    def test_quantiles_of_the_error_and_margin(self):
        estimates = [(fit.quantile(0.01), chance) for fit, chance in small_ladder_fits()]
        for margin in (0, 12, -25):
            figures = self.run_plans(PANEL, plan("l", "ladder", **SMALL_LADDER, margin=margin))
            self.assert_exact(figures["l/accept"], sum(w for x, w in estimates if x >= 200 + margin))
        for metric, share in (("q05", 0.05), ("median_bias", 0.5), ("q95", 0.95)):
            expected = weighted_quantile(estimates, share) - TRUE_IR
            self.assert_exact(figures["l/probit/ir/" + metric], expected, 1e-4, 0.005 * max(24, abs(expected)))


class PlanOptions(ScenarioTest):
    def test_guess_error(self):
        """One shot at the guess, and the next level a step above or below it."""
        keys = {"start": 100, "step": 10, "shots": 1, "estimators": ["next-level"]}
        figures = self.run_plans(PANEL, plan("fixed", "staircase", **keys), plan("known", "staircase", **keys, guess_error=0),
                                 plan("guessed", "staircase", **keys, guess_error=15),
                                 plan("ladder", "ladder", energies=[100, 110, 160], shots=1, guess_error=0, estimators=["highest-pass"]))
        self.assert_exact(figures["fixed/next-level/ir50/bias"], 110 - 253.8, 1e-6)
        self.assert_exact(figures["known/next-level/ir50/rmse"], 10)
        square = normal_mean(lambda z: panel(253.8 + 15 * z) * (15 * z - 10) ** 2 + panel(253.8 - 15 * z) * (15 * z + 10) ** 2)
        self.assert_simulated_only(figures["guessed/next-level/ir50/rmse"], math.sqrt(square))
        self.assert_simulated_only(figures["guessed/next-level/ir50/bias"], 0)
        self.assert_exact(figures["ladder/highest-pass/no_estimate"], panel(253.8 - 30))

    def test_series(self):
        def search(outcomes):
            low, high, shots = 150, 350, []
            for failed in outcomes:
                shots.append(((low + high) / 2, failed))
                low, high = (low, shots[-1][0]) if failed else (shots[-1][0], high)
            return shots

        searches = [search(outcomes) for outcomes in itertools.product((0, 1), repeat=3)]
        estimates, overlapping = [], 0
        for first, second in itertools.product(searches, repeat=2):
            shots = first + second
            chance = math.prod(panel(x) if failed else 1 - panel(x) for x, failed in shots)
            lowest_failure = min((x for x, failed in shots if failed), default=math.inf)
            if below := [x for x, _ in shots if x < lowest_failure]:
                estimates.append((max(below), chance))
            overlapping += chance * Fit("probit", [(x, 1, failed) for x, failed in shots]).exists
        figures = self.run_plans(PANEL, plan("b", "bisection", low=150, high=350, shots=3, series=2, estimators=["highest-pass", "probit"]))
        values, weights = zip(*estimates)
        self.assert_exact(figures["b/mean_shots"], 6)
        self.assert_exact(figures["b/highest-pass/ir/bias"], np.average(values, weights=weights) - TRUE_IR)
        self.assert_exact(figures["b/probit/no_estimate"], 1 - overlapping)


class StandardErrors(ScenarioTest):
    def test_mcse_matches_the_spread_over_seeds(self):
        scenario = (PANEL, '[rig]\nmass = "0.1 kg"\nvelocity_sd = "1 m/s"',
                    plan("l", "ladder", energies=[210, 240, 270, 300], shots=8, limits="wald"),
                    plan("s", "fixed-energy", shots=20, energy=215, stop_early=True))
        seeds = 40
        runs = [self.run_plans(*scenario, replications=1000, seed=seed) for seed in range(seeds)]
        low, high = np.sqrt(stats.chi2.ppf([2e-5, 1 - 2e-5], seeds - 1) / (seeds - 1))
        metrics = ("bias", "empirical_sd", "rmse", "median_bias", "q05", "q95", "overstated", "coverage", "median_lower")
        for path in ("l/accept", "l/probit/no_estimate", "s/mean_shots", "s/sd_shots", "l/probit/ir/failure_at_estimate",
                     *(f"l/probit/{quantity}/{metric}" for quantity in ("ir", "ir50") for metric in metrics)):
            with self.subTest(path):
                spread = np.std([run[path].value for run in runs], ddof=1)
                reported = math.sqrt(np.mean([run[path].mcse ** 2 for run in runs]))
                self.assertTrue(low < spread / reported < high, (spread, reported))


if __name__ == "__main__":
    main()

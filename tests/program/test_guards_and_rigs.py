"""Each distribution, and each imperfection of guard and rig, against a closed form or an integral."""
import math

import h5py
import numpy as np
from scipy import optimize, special, stats

from independent import at_most, normal_mean, panel
from scenario_test import ScenarioTest, plan
from support import PANEL, STUDIES, main

NAMES = ("normal", "logistic", "lognormal", "weibull")
ONE_SHOT = plan("one", "fixed-energy", shots=1, energy=240)
FIVE_SHOTS = plan("five", "fixed-energy", shots=5, allowed_failures=1, energy=240)
# Its next level is the recorded one, plus 10 J after a pass and minus 10 J after a failure.
ONE_STEP = plan("step", "staircase", start=240, step=10, shots=1, estimators=["next-level"])


def distribution(name, mean, sd):
    if name == "normal":
        return stats.norm(mean, sd)
    if name == "logistic":
        return stats.logistic(mean, sd * math.sqrt(3) / math.pi)
    if name == "lognormal":
        variance = math.log1p((sd / mean) ** 2)
        return stats.lognorm(math.sqrt(variance), scale=mean * math.exp(-variance / 2))
    shape = optimize.brentq(lambda k: math.gamma(1 + 2 / k) / math.gamma(1 + 1 / k) ** 2 - 1 - (sd / mean) ** 2, 0.5, 100)
    return stats.weibull_min(shape, scale=mean / math.gamma(1 + 1 / shape))


def guard(name="normal", sd=24, **keys):
    extra = "".join(f"{key} = {value!r}\n" for key, value in keys.items())
    return f'[guard]\ndistribution = "{name}"\nmean = 253.8\nsd = {sd}\n{extra}[requirement]\nenergy = 200\n'


def rig(**keys):
    return '[rig]\nmass = "0.1 kg"\n' + "".join(f"{key} = {value!r}\n" for key, value in keys.items())


def faster(energy, speed):
    return 0.05 * (math.sqrt(energy / 0.05) + speed) ** 2


def flawed(energy, lot=0):
    return 0.9 * panel(energy - lot) + 0.1 * panel(energy / 0.7 - lot)


def root(cdf, p):
    return optimize.brentq(lambda x: cdf(x) - p, -500, 1000, xtol=1e-12)


FLAWS = {"flaw_share": 0.1, "flaw_factor": 0.7}


class GuardTest(ScenarioTest):
    def assert_truth(self, *expected, rtol=1e-8):
        with h5py.File(self.folder / "out.h5") as file:
            found = [file["truth"][name][()] for name in ("ir", "ir50", "sd", "failure_probability")]
        np.testing.assert_allclose(found, expected, rtol=rtol)

    def check_shots(self, tables, p):
        """Shots at 240 J fail independently with probability p."""
        figures = self.run_plans(*tables, ONE_SHOT, FIVE_SHOTS, ONE_STEP, replications=50000)
        self.assert_exact(figures["one/reject"], p)
        self.assert_exact(figures["five/accept"], at_most(5, 1, p))
        return figures


class Distributions(GuardTest):
    def test_by_mean_and_sd(self):
        for name in NAMES:
            for sd in (24, 150):
                with self.subTest(name=name, sd=sd):
                    truth = distribution(name, 253.8, sd)
                    self.check_shots([guard(name, sd)], truth.cdf(240))
                    self.assert_truth(truth.ppf(0.01), truth.median(), sd, truth.cdf(200))

    def test_by_failure_probability(self):
        for name in NAMES:
            with self.subTest(name):
                point = distribution(name, 253.8, 24).ppf(0.07)
                moved = (253.8 + 200 - point, 24) if name in NAMES[:2] else (253.8 * 200 / point, 24 * 200 / point)
                truth = distribution(name, *moved)
                self.check_shots([guard(name, failure_probability=0.07)], truth.cdf(240))
                self.assert_truth(truth.ppf(0.01), truth.median(), truth.std(), 0.07)

    def test_fitted_to_a_log(self):
        self.write("shots.csv", (STUDIES / "polycarbonate-4mm.csv").read_bytes())
        self.run_plans('[guard]\ndistribution = "normal"\nlog = "shots.csv"\n[requirement]\nenergy = 190', ONE_SHOT, replications=10)
        self.assert_truth(197.9494, 253.8288, 24.0202, special.ndtr((190 - 253.8288) / 24.0202), rtol=2e-5)


class Guards(GuardTest):
    def test_flaws(self):
        figures = self.check_shots([guard(**FLAWS)], flawed(240))
        mean, square = 253.8 * 0.97, (253.8 ** 2 + 24 ** 2) * (0.9 + 0.1 * 0.49)
        self.assert_truth(root(flawed, 0.01), root(flawed, 0.5), math.sqrt(square - mean ** 2), flawed(200))
        self.assert_exact(figures["step/next-level/ir/bias"], 250 - 20 * flawed(240) - root(flawed, 0.01), 1e-7)
        self.assert_exact(figures["step/next-level/ir/failure_at_estimate"], flawed(240) * flawed(230) + (1 - flawed(240)) * flawed(250))

    def test_failure_probability_includes_the_flaws(self):
        shift = root(lambda lot: 1 - flawed(200, lot), 0.95)
        self.check_shots([guard(failure_probability=0.05, **FLAWS)], flawed(240, shift))

    def test_a_lot_is_shared_by_its_shots(self):
        for name in ("normal", "weibull"):
            figures = self.run_plans(guard(name, lot_sd=15), FIVE_SHOTS, replications=50000)
            truth = distribution(name, 253.8, 24)
            self.assert_exact(figures["five/accept"], normal_mean(lambda z: at_most(5, 1, truth.cdf(240 - 15 * z))), 1e-7)
            self.assert_truth(truth.ppf(0.01), truth.median(), 24, truth.cdf(200))

    def test_estimates_are_scored_against_their_lot(self):
        for keys, cdf in (({}, lambda x, lot: panel(x - lot)), (FLAWS, flawed)):
            figures = self.run_plans(guard(lot_sd=15, **keys), ONE_STEP, replications=50000)

            def expected(score):
                return normal_mean(lambda z: cdf(240, 15 * z) * score(230, 15 * z) + (1 - cdf(240, 15 * z)) * score(250, 15 * z))

            for quantity, p in (("ir", 0.01), ("ir50", 0.5)):
                square = expected(lambda x, lot: (x - root(lambda e: cdf(e, lot), p)) ** 2)
                self.assert_simulated_only(figures[f"step/next-level/{quantity}/rmse"], math.sqrt(square))
            self.assert_simulated_only(figures["step/next-level/ir/failure_at_estimate"], expected(cdf))

    def test_the_guess_follows_the_lot(self):
        figures = self.run_plans(guard(lot_sd=15), ONE_STEP + "guess_error = 0")
        self.assert_near(figures["step/next-level/ir50/rmse"], 10, slack=1e-9)


class Rigs(GuardTest):
    def check_recorded(self, figures, mean_square_error):
        self.assert_simulated_only(figures["step/next-level/ir50/rmse"], math.sqrt(mean_square_error))

    @staticmethod
    def square_error(recorded, p):
        return p * (recorded - 10 - 253.8) ** 2 + (1 - p) * (recorded + 10 - 253.8) ** 2

    def test_delivered_speed_acts_and_is_recorded(self):
        figures = self.check_shots([PANEL, rig(velocity_sd="3 m/s")], normal_mean(lambda z: panel(faster(240, 3 * z))))
        self.check_recorded(figures, normal_mean(lambda z: self.square_error(faster(240, 3 * z), panel(faster(240, 3 * z)))))

    def test_speed_error_is_only_recorded(self):
        figures = self.check_shots([PANEL, rig(velocity_error_sd="3 m/s")], panel(240))
        self.check_recorded(figures, normal_mean(lambda z: self.square_error(faster(240, 3 * z), panel(240))))

    def test_the_two_speed_errors_are_independent(self):
        figures = self.run_plans(PANEL, rig(velocity_sd="3 m/s", velocity_error_sd="2 m/s"), ONE_STEP)
        self.check_recorded(figures, normal_mean(lambda z: normal_mean(
            lambda e: self.square_error(faster(240, 3 * z + 2 * e), panel(faster(240, 3 * z))))))

    def test_angle_acts_but_is_not_recorded(self):
        p = normal_mean(lambda z: panel(240 * math.cos(math.radians(12 * z)) ** 2), 200)
        self.check_recorded(self.check_shots([PANEL, rig(angle_sd=12)], p), self.square_error(240, p))

    def test_misses_leave_the_truth_alone(self):
        p = 0.7 * panel(240) + 0.3 * panel(240 / 1.2)
        figures = self.check_shots([PANEL, rig(miss_probability=0.3, miss_factor=1.2)], p)
        self.assert_exact(figures["step/next-level/ir50/bias"], 250 - 20 * p - 253.8)
        self.assert_truth(253.8 + 24 * special.ndtri(0.01), 253.8, 24, panel(200))

    def test_everything_at_once(self):
        tables = rig(velocity_sd="2 m/s", angle_sd=8, miss_probability=0.3, miss_factor=1.2, resolution=25)

        def p(lot):
            def acting(energy):
                return 0.7 * flawed(energy, lot) + 0.3 * flawed(energy / 1.2, lot)
            return normal_mean(lambda v: normal_mean(lambda a: acting(faster(250, 2 * v) * math.cos(math.radians(8 * a)) ** 2), 40), 24)

        self.check_shots([guard(**FLAWS), tables], p(0))
        figures = self.run_plans(guard(lot_sd=20, **FLAWS), tables, FIVE_SHOTS, replications=50000)
        self.assert_exact(figures["five/accept"], normal_mean(lambda z: at_most(5, 1, p(20 * z)), 40), 1e-6)

    def test_aims_are_rounded_and_then_clipped(self):
        for keys, level in (({"resolution": 25}, 250), ({"resolution": 7}, 238), ({"max_energy": 231}, 231),
                            ({"min_energy": 262}, 262), ({"resolution": 25, "max_energy": 243}, 243)):
            with self.subTest(keys):
                halve = plan("halve", "bisection", low=200, high=280, shots=1, estimators=["next-level"])
                figures = self.check_shots([PANEL, rig(**keys), halve], panel(level))
                # The plan goes on from the recorded level, and its next level is not rounded.
                self.assert_exact(figures["halve/next-level/ir50/bias"], (level + 280 - 80 * panel(level)) / 2 - 253.8)

    def test_exact_figures_of_a_narrow_guard_on_a_wide_rig(self):
        """The integrand is nearly a step, which a quadrature can miss. Absent is allowed; wrong is not."""
        for energy in (240, 253, 253.7, 255, 290):
            figure = self.run_plans(guard(sd=0.01), rig(velocity_sd="3 m/s"), plan("one", "fixed-energy", shots=1, energy=energy))["one/accept"]
            expected = normal_mean(lambda z: special.ndtr((math.sqrt((253.8 + 0.01 * z) / 0.05) - math.sqrt(energy / 0.05)) / 3))
            self.assert_near(figure, expected)
            if figure.exact is not None:
                self.assertAlmostEqual(figure.exact, expected, delta=1e-7)


class Independence(GuardTest):
    PLANS = (FIVE_SHOTS, plan("neyer", "neyer", low=150, high=350, sd_guess=25, shots=14, guess_error=10, limits="profile"),
             plan("ladder", "ladder", energies=[230, 270], shots=4, estimators=["logit", "penalized-probit"]))

    def bits(self, *tables):
        figures = self.run_plans(*tables, replications=700)
        return {path: repr([vars(figure) for figure in found]) for path, found in figures.by_path.items()}

    def test_a_feature_switched_off_changes_no_bit(self):
        plain = self.bits(guard(), *self.PLANS)
        for tables in ((guard(lot_sd=0, flaw_share=0, flaw_factor=0.5),), (guard(flaw_share=0.3, flaw_factor=1),),
                       (guard(), rig(velocity_sd="0 m/s", velocity_error_sd="0 m/s", angle_sd=0, resolution=0, min_energy=0)),
                       (guard(), rig(miss_probability=0, miss_factor=2, max_energy=1e9)),
                       (guard(), rig(miss_probability=0.4, miss_factor=1))):
            with self.subTest(tables):
                self.assertEqual(self.bits(*tables, *self.PLANS), plain)

    def test_adding_a_plan_changes_no_other(self):
        tables = guard(lot_sd=5, **FLAWS), rig(velocity_sd="1 m/s", velocity_error_sd="1 m/s", angle_sd=3)
        together = self.bits(*tables, plan("both", "all-of", plans=["ladder", "five"]), *self.PLANS)
        for one in self.PLANS:
            alone = self.bits(*tables, one)
            self.assertEqual(alone, {path: together[path] for path in alone})


if __name__ == "__main__":
    main()

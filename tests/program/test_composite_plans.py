"""Plans made of plans, simulated and exact, against direct calculation."""
import functools
import math

from scipy import special

from independent import Fit, at_most, binomial, ladder_outcomes, normal_mean, panel, staged
from scenario_test import ScenarioTest, plan
from support import PANEL, main

FULL = plan("full", "fixed-energy", shots=12, energy=205)
SHORT = plan("short", "fixed-energy", shots=6, allowed_failures=1, energy=225)
LADDER = plan("ladder", "ladder", energies=[230, 255, 280], shots=3, margin=-25)
TWO_PHASE = plan("check", "staged") + "stages = [{shots = 2, accept = 0, reject = 2}, {shots = 2, accept = 1, reject = 2}]"
OTHER_GUARD = '[guards.other]\ndistribution = "normal"\nmean = 245\nsd = 30\n'


def other(energy):
    return special.ndtr((energy - 245) / 30)


def full(cdf=panel, strength=1):
    return at_most(12, 0, cdf(205 / strength))


def short(cdf=panel, strength=1):
    return at_most(6, 1, cdf(225 / strength))


@functools.cache
def ladder_fit(log):
    return Fit("probit", log)


def ladder(cdf=panel, strength=1):
    """The fits that accept, with their chances, and the chance of no fit."""
    fits = [(ladder_fit(tuple(log)), chance) for log, chance in ladder_outcomes([230, 255, 280], 3, lambda x: cdf(x / strength))]
    return ([(fit, chance) for fit, chance in fits if fit.exists and fit.quantile(0.01) >= 175],
            sum(chance for fit, chance in fits if not fit.exists))


def ladder_accepts(cdf=panel, strength=1):
    return sum(chance for _, chance in ladder(cdf, strength)[0])


def programme(retests, ageing, repeat, cdf=panel):
    """The share approved after each re-test, and the mean shots."""
    alive, shots, approved = full(cdf), 12, []
    for k in range(1, retests + 1):
        strength = (1 - ageing) ** k
        called_back = (1 - short(cdf, strength)) * repeat
        shots += alive * (6 + 12 * called_back)
        alive *= short(cdf, strength) + called_back * full(cdf, strength)
        approved.append(alive)
    return approved, shots


class Programmes(ScenarioTest):
    def test_both_rules_with_and_without_ageing(self):
        for rule in ("reject", "repeat-first"):
            for ageing in (0, 0.03):
                with self.subTest(rule=rule, ageing=ageing):
                    figures = self.run_plans(PANEL, FULL, SHORT, plan("p", "programme", first="full", retest="short", retests=4,
                                                                     on_failure=rule, ageing=ageing))
                    approved, shots = programme(4, ageing, rule == "repeat-first")
                    for k, share in enumerate(approved, 1):
                        self.assert_exact(figures[f"p/approved_after_{k}"], share)
                    self.assert_exact(figures["p/accept"], approved[-1])
                    self.assert_exact(figures["p/reject"], 1 - approved[-1])
                    self.assert_exact(figures["p/mean_shots"], shots)

    def test_spread_of_the_shots(self):
        figures = self.run_plans(PANEL, FULL, SHORT, plan("p", "programme", first="full", retest="short", retests=1))
        self.assert_exact(figures["p/sd_shots"], 6 * math.sqrt(full() * (1 - full())))
        self.assertEqual(figures["p/max_shots"].value, 18)

    def test_one_lot_serves_all_tests_and_ages_with_its_shift(self):
        figures = self.run_plans(PANEL.replace("[requirement]", "lot_sd = 20\n[requirement]"), FULL, SHORT,
                                 plan("p", "programme", first="full", retest="short", retests=2, ageing=0.08), replications=100000)
        expected = normal_mean(lambda z: programme(2, 0.08, False, lambda x: panel(x - 20 * z))[0][-1])
        self.assert_exact(figures["p/accept"], expected, 1e-7)

    def test_an_estimating_first_test(self):
        figures = self.run_plans(PANEL, LADDER, SHORT, plan("p", "programme", first="ladder", retest="short", retests=1,
                                                           on_failure="repeat-first", ageing=0.04))
        called_back = ladder_accepts() * (1 - short(strength=0.96))
        self.assert_exact(figures["p/accept"], ladder_accepts() - called_back * (1 - ladder_accepts(strength=0.96)))
        self.assert_exact(figures["p/undecided"], ladder()[1] + called_back * ladder(strength=0.96)[1])


def validated(aim, target=0.05, cdf=panel, strength=1, check_cdf=None):
    """The chance of acceptance and the mean shots."""
    accepted, shots = 0, 9
    for fit, chance in ladder(cdf, strength)[0]:
        passes, more = staged([(2, 0, 2), (2, 1, 2)], (check_cdf or cdf)(aim(fit.quantile(target)) / strength))
        accepted, shots = accepted + chance * passes, shots + chance * more
    return accepted, shots


class Validation(ScenarioTest):
    def test_target_and_overshoot(self):
        for target, keys, aim in ((0.05, {}, lambda x: x), (0.4, {}, lambda x: x), (0.05, {"overshoot": "20 J"}, lambda x: x + 20),
                                  (0.05, {"overshoot": "5 m/s"}, lambda x: 0.05 * (math.sqrt(x / 0.05) + 5) ** 2)):
            with self.subTest(target=target, keys=keys):
                figures = self.run_plans(PANEL, '[rig]\nmass = "0.1 kg"', LADDER, TWO_PHASE,
                                         plan("v", "validated", first="ladder", validation="check", target=target, **keys))
                accepted, shots = validated(aim, target)
                self.assert_exact(figures["v/accept"], accepted, 1e-7)
                self.assert_exact(figures["v/mean_shots"], shots, 1e-7)
                self.assert_exact(figures["v/undecided"], ladder()[1])

    def test_the_rig_rounds_the_validation_energy(self):
        figures = self.run_plans(PANEL, "[rig]\nresolution = 5", LADDER, TWO_PHASE,
                                 plan("v", "validated", first="ladder", validation="check", target=0.3))
        self.assert_exact(figures["v/accept"], validated(lambda x: 5 * round(x / 5), 0.3)[0])

    def test_validation_on_a_guard_of_its_own(self):
        figures = self.run_plans(PANEL, OTHER_GUARD, LADDER, TWO_PHASE, 'guard = "other"',
                                 plan("v", "validated", first="ladder", validation="check", target=0.3))
        self.assert_exact(figures["v/accept"], validated(lambda x: x, 0.3, check_cdf=other)[0], 1e-7)


class AllOf(ScenarioTest):
    def test_own_guards(self):
        figures = self.run_plans(PANEL, OTHER_GUARD, FULL, SHORT + 'guard = "other"', plan("a", "all-of", plans=["full", "short"]))
        self.assert_exact(figures["a/accept"], full() * short(other))
        self.assert_exact(figures["a/mean_shots"], 18)

    def test_a_part_named_twice_shoots_fresh_specimens(self):
        figures = self.run_plans(PANEL, FULL, plan("a", "all-of", plans=["full", "full"]))
        self.assert_exact(figures["a/accept"], full() ** 2)

    def test_guards_have_lots_of_their_own(self):
        lots = PANEL.replace("[requirement]", "lot_sd = 20\n[requirement]"), OTHER_GUARD + "lot_sd = 25"
        figures = self.run_plans(*lots, FULL, SHORT + 'guard = "other"', plan("a", "all-of", plans=["full", "short"]))
        expected = normal_mean(lambda z: full(lambda x: panel(x - 20 * z))) * normal_mean(lambda z: short(lambda x: other(x - 25 * z)))
        self.assert_exact(figures["a/accept"], expected, 1e-7)

    def test_failures_allowed_over_all_parts(self):
        parts = (plan("x", "fixed-energy", shots=8, allowed_failures=2, energy=225),
                 plan("y", "fixed-energy", shots=5, allowed_failures=1, guard="other"))
        for allowed in range(5):
            figures = self.run_plans(PANEL, OTHER_GUARD, *parts, plan("a", "all-of", plans=["x", "y"], allowed_failures=allowed))
            self.assert_exact(figures["a/accept"], sum(binomial(8, i, panel(225)) * binomial(5, j, other(200))
                                                       for i in range(3) for j in range(2) if i + j <= allowed))

    def test_a_rejection_outweighs_an_undecided_part(self):
        for order in (["ladder", "full"], ["full", "ladder"]):
            figures = self.run_plans(PANEL, LADDER, FULL, plan("a", "all-of", plans=order))
            self.assert_exact(figures["a/accept"], ladder_accepts() * full())
            self.assert_exact(figures["a/undecided"], ladder()[1] * full())


class Nesting(ScenarioTest):
    def test_parts_inherit_the_nearest_guard(self):
        figures = self.run_plans(PANEL, OTHER_GUARD, FULL, SHORT, LADDER,
                                 plan("p", "programme", first="full", retest="short", retests=2, ageing=0.02),
                                 plan("moved", "all-of", plans=["p", "ladder"], guard="other"),
                                 plan("both", "all-of", plans=["moved", "p"]), replications=100000)
        on_panel, on_other = (programme(2, 0.02, False, cdf)[0][-1] for cdf in (panel, other))
        self.assert_exact(figures["p/accept"], on_panel)
        self.assert_exact(figures["moved/accept"], on_other * ladder_accepts(other))
        self.assert_exact(figures["both/accept"], on_other * ladder_accepts(other) * on_panel)

    def test_ageing_reaches_nested_parts_and_compounds(self):
        figures = self.run_plans(PANEL, FULL, SHORT, LADDER, TWO_PHASE,
                                 plan("inner", "programme", first="short", retest="short", retests=1, ageing=0.03),
                                 plan("outer", "programme", first="full", retest="inner", retests=1, ageing=0.02),
                                 plan("v", "validated", first="ladder", validation="check", target=0.3),
                                 plan("revalidated", "programme", first="full", retest="v", retests=1, ageing=0.05))
        self.assert_exact(figures["outer/approved_after_1"], full() * short(strength=0.98) * short(strength=0.98 * 0.97))
        self.assert_exact(figures["revalidated/accept"], full() * validated(lambda x: x, 0.3, strength=0.95)[0], 1e-7)

    def test_a_cycle_is_refused(self):
        name = self.write("cycle.toml", PANEL + FULL + plan("a", "all-of", plans=["full", "b"]) + plan("b", "all-of", plans=["full", "a"]))
        self.assert_refused(["check", name])


if __name__ == "__main__":
    main()

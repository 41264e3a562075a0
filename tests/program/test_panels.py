"""Panels with several shots, biased laboratories and lots: simulated and exact figures against SciPy.

The constants with six digits were integrated in SciPy, apart from this program."""
import itertools
import math

import numpy as np
from scipy import integrate, special, stats

from independent import at_most, binomial, normal_mean, panel, staged
from scenario_test import ScenarioTest, plan
from support import PANEL, STUDIES, Figures, main, rows

HELMET = plan("p", "fixed-energy", shots=20, shots_per_panel=5)


def guard(**keys):
    return "[guard]\nmean = 253.8\nsd = 24\n" + "".join(f"{k} = {v!r}\n" for k, v in keys.items()) + "[requirement]\nenergy = 200\n"


def given_panel(p, correlation, z):
    return special.ndtr((special.ndtri(p) - math.sqrt(correlation) * z) / math.sqrt(1 - correlation))


def pattern_probability(chances_given, outcomes):
    """Of these outcomes on one panel; chances_given(z) are the shots' failure probabilities."""
    return normal_mean(lambda z: math.prod(p if failed else 1 - p for p, failed in zip(chances_given(z), outcomes)), 100)


class Panels(ScenarioTest):
    def test_tied_shots_let_bad_helmets_through(self):
        figures = self.run_plans('[guard]\nfailure_probability = 0.1\n[sweep]\n"guard.panel_correlation" = [0, 0.3, 0.5, 1]', HELMET)
        for figure, expected in zip(figures.over_sweep("p/accept"), (0.121577, 0.189213, 0.250921, 0.9 ** 4), strict=True):
            self.assert_exact(figure, expected, 5e-7)
        self.assertEqual({(f.value, f.exact) for f in figures.over_sweep("p/mean_panels")}, {(4, 4)})

    def test_independent_shots_on_helmets(self):
        """National Research Council (2014)."""
        figures = self.run_plans("[guard]\nfailure_probability = 0.1", HELMET,
                                 plan("large", "fixed-energy", shots=240, allowed_failures=17, shots_per_panel=5))
        self.assert_exact(figures["p/accept"], 0.1216, 5e-5)
        self.assert_exact(figures["large/accept"], 0.076, 5e-4)

    def test_each_hit_weakens_the_panel(self):
        self.assert_exact(self.run_plans(guard(hit_factor=0.98), HELMET)["p/accept"], 0.509723, 5e-7)

    def test_keys_that_are_not_felt_change_no_figure_and_are_named(self):
        lone = plan("p", "staircase", start=250, step=20, shots=9)
        plain = self.run_plans(PANEL, lone, replications=500).by_path
        for tables in ((guard(panel_correlation=0.5, hit_factor=0.5), lone), (PANEL, lone + "shots_per_panel = 4")):
            found = self.run_plans(*tables, replications=500).by_path
            for path in plain.keys() - {"p/mean_panels"}:
                self.assertEqual(vars(found[path][0]), vars(plain[path][0]), path)
        self.assertEqual(found["p/mean_panels"][0].value, 3)
        idle = self.guardsim("check", self.write("idle.toml", guard(panel_correlation=0.5) + lone)).stderr
        self.assertIn("guard.panel_correlation = 0.5: changes nothing", idle)

    def test_a_verdict_within_a_panel_with_flaws_misses_and_damage(self):
        def chances(z):  # a miss is not tied to the panel; a flaw is, as part of the guard's distribution
            def hit(level):
                return given_panel(0.9 * panel(level) + 0.1 * panel(level / 0.8), 0.4, z)
            return [0.7 * hit(225 / 0.97 ** k) + 0.3 * hit(225 / 0.97 ** k / 1.2) for k in range(3)]
        patterns = {o: pattern_probability(chances, o) for o in itertools.product((0, 1), repeat=3)}
        accept = shots = panels = 0
        for first, second in itertools.product(patterns, repeat=2):
            failures = np.cumsum(first + second)
            fired = 2 if failures[1] != 1 else 5
            chance = patterns[first] * patterns[second]
            accept += chance * (failures[fired - 1] <= (0 if fired == 2 else 2))
            shots += chance * fired
            panels += chance * math.ceil(fired / 3)
        figures = self.run_plans(
            guard(panel_correlation=0.4, hit_factor=0.97, flaw_share=0.1, flaw_factor=0.8), "[rig]\nmiss_probability = 0.3\nmiss_factor = 1.2",
            '[plans.p]\nkind = "staged"\nlevel = 225\nshots_per_panel = 3\n'
            "stages = [{shots = 2, accept = 0, reject = 2}, {shots = 3, accept = 2, reject = 3}]", replications=100000)
        for metric, expected in (("accept", accept), ("mean_shots", shots), ("mean_panels", panels)):
            self.assert_exact(figures["p/" + metric], expected, 1e-7)

    def test_one_resistance_a_panel_that_hits_wear_down(self):
        figures = self.run_plans(guard(panel_correlation=1, hit_factor=0.95), HELMET)
        self.assert_exact(figures["p/accept"], (1 - panel(200 / 0.95 ** 4)) ** 4)

    def test_parts_inherit_the_shots_and_begin_fresh_panels(self):
        def chances(z):
            return [given_panel(panel(220), 0.5, z)] * 3
        clean, one = (normal_mean(lambda z: binomial(3, k, chances(z)[0]), 100) for k in (0, 1))
        figures = self.run_plans(guard(panel_correlation=0.5), plan("a", "fixed-energy", shots=3, allowed_failures=1, level=220),
                                 plan("both", "all-of", plans=["a", "a"], allowed_failures=1, shots_per_panel=5))
        self.assert_exact(figures["both/accept"], clean ** 2 + 2 * clean * one, 1e-7)
        self.assert_exact(figures["both/mean_panels"], 2)
        self.assert_exact(figures["a/mean_panels"], 3)

    def test_an_estimating_plan_on_tied_shots_is_only_simulated(self):
        # Its highest pass reaches 200 J unless both shots fail: the first at 240 J, and then one at 230 J.
        figures = self.run_plans(guard(panel_correlation=0.6),
                                 plan("p", "staircase", start=240, step=10, shots=2, shots_per_panel=2, estimators=["highest-pass"]))
        both = pattern_probability(lambda z: [given_panel(panel(x), 0.6, z) for x in (240, 230)], (1, 1))
        self.assert_simulated_only(figures["p/accept"], 1 - both)

    def test_trace_numbers_the_panels(self):
        self.write("s.toml", guard(panel_correlation=0.5) + plan("p", "fixed-energy", shots=7, shots_per_panel=3))
        for how in (("--replication", 2), ("--outcomes", "0,0,0,0,0,0,0")):
            self.assertEqual([row["panel"] for row in self.table("trace", "s.toml", "--plan", "p", *how)], list("1112223"))

    def test_shards_merge_with_panels_and_unmet_rules(self):
        self.write("s.toml", "replications = 700\n" + guard(panel_correlation=0.5, hit_factor=0.99) + "[rig]\nbias_sd = 0.02\n" +
                   plan("p", "staircase", start=250, step=20, shots=9, shots_per_panel=4, reversals=4))
        whole = self.guardsim("run", "s.toml", "-o", "whole.h5", "--format", "csv").stdout
        for shard in (1, 2, 3):
            self.guardsim("run", "s.toml", "-o", f"{shard}.h5", "--shard", f"{shard}/3", "--threads", shard)
        self.guardsim("merge", "3.h5", "1.h5", "2.h5", "-o", "merged.h5")
        self.assertEqual(self.guardsim("show", "merged.h5", "--format", "csv").stdout, whole)

    def test_the_study_of_helmets(self):
        printed = self.guardsim("run", STUDIES / "helmets.toml", "-o", "h.h5", "--replications", 300, "--format", "csv").stdout
        (row,) = (r for r in rows(printed) if (r["plan"], r["metric"]) == ("legacy", "accept") and
                  [float(r["guard." + key]) for key in ("failure_probability", "panel_correlation", "flaw_share")] == [0.1, 0.5, 0])
        self.assertAlmostEqual(float(row["exact"]), 0.250921, places=6)
        self.assertEqual({f.value for f in Figures(printed).over_sweep("large/mean_panels")}, {48})


class LaboratoriesAndLots(ScenarioTest):
    def test_a_biased_laboratory(self):
        figures = self.run_plans(PANEL, '[rig]\nbias_sd = "3%"', plan("p", "fixed-energy", shots=29))
        self.assert_exact(figures["p/accept"], 0.671187, 5e-7)

    def test_a_bias_moves_estimates_and_not_the_truth(self):
        # A long ladder finds the median as the laboratory records it: 253.8 / (1 + b).
        figures = self.run_plans(PANEL, "[rig]\nbias_sd = 0.05", plan("p", "ladder", levels=[230, 255, 280], shots=3000), replications=1500)
        spread = math.sqrt(normal_mean(lambda z: (253.8 / (1 + 0.05 * z)) ** 2, 20) - normal_mean(lambda z: 253.8 / (1 + 0.05 * z), 20) ** 2)
        self.assert_simulated_only(figures["p/probit/ir50/empirical_sd"], spread, slack=0.02)

    def test_lots_and_a_bias_are_shared_by_all_parts_and_stages(self):
        def mean(f):
            return normal_mean(lambda lot: normal_mean(lambda b: f(panel(200 * (1 + 0.03 * b) - 12 * lot)), 40), 60)
        stages = [(8, 0, 2), (8, 1, 2)]
        figures = self.run_plans(guard(lot_sd=12), "[rig]\nbias_sd = 0.03", plan("first", "fixed-energy", shots=10),
                                 '[plans.two]\nkind = "staged"\nstages = [{shots = 8, accept = 0, reject = 2}, {shots = 8, accept = 1, reject = 2}]',
                                 plan("p", "programme", first="first", retest="two", retests=2))
        self.assert_exact(figures["two/mean_shots"], mean(lambda p: staged(stages, p)[1]), 1e-6)
        self.assert_exact(figures["p/approved_after_1"], mean(lambda p: at_most(10, 0, p) * staged(stages, p)[0]), 1e-7)
        self.assert_exact(figures["p/accept"], mean(lambda p: at_most(10, 0, p) * staged(stages, p)[0] ** 2), 1e-7)

    def test_each_guard_has_a_lot_of_its_own(self):
        alone = normal_mean(lambda z: at_most(10, 0, panel(200 - 15 * z)))
        figures = self.run_plans(guard(lot_sd=15), "[guards.b]\nmean = 253.8\nsd = 24\nlot_sd = 15", plan("a", "fixed-energy", shots=10),
                                 plan("b", "fixed-energy", shots=10, guard="b"), plan("p", "all-of", plans=["a", "b"]))
        self.assert_exact(figures["p/accept"], alone ** 2, 1e-7)

    def test_panels_within_lots(self):
        expected = normal_mean(lambda lot: normal_mean(lambda z: (1 - given_panel(panel(200 - 12 * lot), 0.5, z)) ** 5, 100) ** 4, 60)
        self.assert_exact(self.run_plans(guard(lot_sd=12, panel_correlation=0.5), HELMET)["p/accept"], expected, 1e-7)

    def test_a_sharp_guard_in_wide_lots_is_exact_or_has_no_exact_value(self):
        for sd in (2, 0.2, 0.001):
            figure = self.run_plans(f"[guard]\nmean = 210\nsd = {sd}\nlot_sd = 24\n[requirement]\nenergy = 200", plan("p", "fixed-energy", shots=29))["p/accept"]
            # The weakest of 29 specimens, plus the lot's shift, must exceed the level.
            expected = integrate.quad(lambda z: 29 * stats.norm.pdf(z) * special.ndtr(-z) ** 28 * special.ndtr((10 + sd * z) / 24), -9, 4)[0]
            self.assert_near(figure, expected)
            if sd == 2 or figure.exact is not None:
                self.assertAlmostEqual(figure.exact, expected, delta=1e-8)

    def test_a_tiny_exact_value_has_its_digits(self):
        figure = self.run_plans("[guard]\nmean = 100\nsd = 1\nlot_sd = 16\n[requirement]\nenergy = 200", plan("p", "fixed-energy", shots=20))["p/accept"]
        expected = integrate.quad(lambda z: 20 * stats.norm.pdf(z) * special.ndtr(-z) ** 19 * special.ndtr((z - 100) / 16), -9, 4, epsabs=0)[0]
        self.assertAlmostEqual(figure.exact / expected, 1, places=5)


class Refusals(ScenarioTest):
    def test_nonsense_is_refused_by_name(self):
        bare = "[guard]\nfailure_probability = 0.1\n"
        for text, *fragments in (
                (guard(panel_correlation=1.2) + HELMET, "guard.panel_correlation", "from 0 to 1"),
                (guard(panel_correlation=-0.1) + HELMET, "guard.panel_correlation"),
                (guard(hit_factor=0) + HELMET, "guard.hit_factor", "above zero"),
                (PANEL + "[rig]\nbias_sd = 3\n" + HELMET, "rig.bias_sd", "share"),
                (PANEL + plan("p", "fixed-energy", shots=5, shots_per_panel=0), "shots_per_panel"),
                (bare + "hit_factor = 0.9\n" + HELMET, "guard.hit_factor", "distribution"),
                (bare + "[rig]\nbias_sd = 0.03\n" + HELMET, "rig.bias_sd", "distribution")):
            self.assert_refused(("check", self.write("s.toml", text)), *fragments)


if __name__ == "__main__":
    main()

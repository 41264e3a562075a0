"""Studies in speeds and other units, ratio steps, and staircases' stop rules and estimates."""
import itertools
import math
import re

import h5py
import numpy as np
from scipy import special

from independent import normal_mean, panel
from scenario_test import ScenarioTest, plan
from support import PANEL, ROOT, main

ARMOUR = 'unit = "ft/s"\n[guard]\nmean = 1500\nsd = "60 ft/s"\n[requirement]\nlevel = 1400\n'
DROP = 'unit = "cm"\n[guard]\nmean = "120 cm"\nsd = 10\n[requirement]\nlevel = "95cm"\n'
ONE = plan("one", "fixed-energy", shots=1, level=1450)


class Units(ScenarioTest):
    def levels(self, scenario, outcomes):
        self.write("s.toml", scenario)
        return [float(row["level"]) for row in self.table("trace", "s.toml", "--plan", "p", "--outcomes", outcomes)]

    def test_speed_scatter_and_angle_act_on_the_speed_with_no_mass(self):
        for rig, expected in (("velocity_sd = 25", special.ndtr(50 / 65)), ('velocity_sd = "7.62 m/s"', special.ndtr(50 / 65)),
                              ("angle_sd = 10", normal_mean(lambda z: special.ndtr((1500 - 1450 * math.cos(math.radians(10 * z))) / 60)))):
            self.assert_exact(self.run_plans(ARMOUR, "[rig]\n" + rig, ONE)["one/accept"], expected, 1e-8)

    def test_scatter_in_kilojoules_is_that_in_joules(self):
        figures = self.run_plans('unit = "kJ"\n[guard]\nmean = "253.8 J"\nsd = 0.024\n[requirement]\nlevel = "70 m/s"\n[rig]\nmass = 0.1\nvelocity_sd = 2',
                                 plan("one", "fixed-energy", shots=1))
        self.assert_exact(figures["one/reject"], normal_mean(lambda z: panel(0.05 * (70 + 2 * z) ** 2)), 1e-8)

    def test_levels_are_converted_to_the_unit(self):
        ladder = plan("p", "ladder", levels=[1400, "457.2 m/s", "0.5 km/s", "800 J"], shots=1)
        np.testing.assert_allclose(self.levels(ARMOUR + '[rig]\nmass = "10 g"\n' + ladder, "0,0,0"), [1400, 1500, 500 / 0.3048, 400 / 0.3048])
        steps = plan("p", "staircase", start="400 m/s", step="450 J", shots=5)
        np.testing.assert_allclose(self.levels(ARMOUR + '[rig]\nmass = "10 g"\n' + steps, "0"), [400 / 0.3048, 500 / 0.3048])
        grams = 'unit = "g"\n[guard]\nmean = 500\nsd = 50\n[requirement]\nlevel = 400\n' + plan("p", "ladder", levels=["450 g", "0.6 kg"], shots=1)
        self.assertEqual(self.levels(grams, "0"), [450, 600])

    def test_the_file_the_summary_and_the_report_speak_in_the_unit(self):
        for scenario, unit, start in ((ARMOUR, "ft/s", 1500), (DROP, "cm", 120), (DROP.replace("cm", "<b>{N}_$"), "<b>{N}_$", 120)):
            self.write("s.toml", scenario + f'[sweep]\n"guard.sd" = {{from = "9 {unit}", to = 12, points = 2}}\n"requirement.level" = [{0.8 * start}, {0.9 * start}]\n' +
                       plan("p", "staircase", start=start, step=10, shots=20, limits="wald", guess_error=5, margin=1) + plan("v", "variables", shots=3, k=1))
            printed = self.guardsim("run", "s.toml", "-o", "r.h5", "--force", "--replications", 200).stdout
            printed += self.guardsim("check", "s.toml").stdout + self.guardsim("trace", "s.toml", "--plan", "p", "--replication", 1).stdout
            self.assertIn(f"({unit})", printed)
            self.guardsim("report", "r.h5", "-o", "r.html")
            page = (self.folder / "r.html").read_text()
            self.assertNotIn("<b>{N}", page)
            words = re.sub(r"<[^>]*>", " ", page)
            self.assertEqual(re.findall(r".{0,30}(?:\bJ\b|[Ee]nergy).{0,30}", printed + words), [])
            with h5py.File(self.folder / "r.h5") as file:
                for path in ("truth/ir", "guard.sd", "requirement.level", "plans/p/probit/ir/bias", "plans/p/probit/ir/median_lower_exact"):
                    self.assertEqual(file[path].attrs["units"], unit)
                self.assertEqual(list(file["guard.sd"]), [9, 12])
                self.assertEqual((file.attrs["unit"], file["plans/p/mean_panels"].attrs["units"]), (unit, "panels"))

    def test_design_writes_its_margin_in_the_unit(self):
        self.write("s.toml", DROP + plan("p", "staircase", start=120, step=10, shots=9, guess_error=5, estimators=["dixon-mood"]))
        printed = self.guardsim("design", "--good", 0.01, "--bad", 0.9, "--alpha", 0.1, "--beta", 0.1, "--scenario", "s.toml", "-o", "plans.toml").stdout
        self.assertRegex(printed, r"(?m)^p .* -?[\d.]+ cm\b")
        good, bad = self.simulate((self.folder / "plans.toml").read_text(), "--replications", 20000).over_sweep("p/accept")
        self.assertTrue(good.value > 0.89 and bad.value < 0.11)

    def test_either_spelling_of_a_key_overrides_the_other(self):
        self.write("s.toml", PANEL + '[rig]\nmax_level = 300\n[sweep]\n"plans.*.level" = [210, 220]\n' + plan("p", "fixed-energy", shots=1, energy=205))
        for settings, expected in (((), 210), (("--set", "plans.p.energy=230"), 230), (("--set", "rig.max_energy=208"), 208)):
            self.assertEqual(float(self.table("trace", "s.toml", "--plan", "p", "--outcomes", "0", *settings)[0]["level"]), expected)

    def test_nonsense_is_refused_by_name(self):
        grams = DROP.replace("cm", "g")
        for text, *fragments in (
                (grams + "[rig]\nvelocity_sd = 2\n", "rig.velocity_sd", "level in g"), (grams + "[rig]\nangle_sd = 2\n", "rig.angle_sd"),
                (DROP.replace("120 cm", "1200 mm"), "guard.mean", "number of cm"), (DROP.replace("120 cm", "120 J"), "guard.mean", "number of cm"),
                (ARMOUR.replace("1400", '"800 J"'), "requirement.level", "an energy needs the projectile's mass"),
                (ARMOUR.replace("60 ft/s", "24 J") + "[rig]\nmass = 0.01\n", "guard.sd", "a speed"),
                (ARMOUR + "energy = 1300\n", "requirement.level", "same as energy"), (ARMOUR.replace("60 ft/s", "4%"), "guard.sd"),
                (ARMOUR.replace('"ft/s"', '"%"'), "unit"), (ARMOUR.replace('"ft/s"', '""'), "unit"),
                (ARMOUR + plan("p", "staircase", start=1, step=5, shots=5) + '[sweep]\n"plans.p.step" = {from = 5, to = "20%", points = 3}\n', "cannot mix"),
                (ARMOUR + '[rig]\nmass = 0.01\n[sweep]\n"guard.mean" = {from = 1500, to = "900 J", points = 3}\n', "cannot mix"),
                (ARMOUR + plan("p", "staircase", start=0, step="5%", shots=5), "plans.p.start", "ratio"),
                (ARMOUR + plan("p", "langlie", low=1, high=2000, shots=5, unmet="undecided"), "plans.p.unmet", "no stop rule")):
            self.assert_refused(("check", self.write("s.toml", text + ONE)), *fragments)

    def test_a_ratio_step_walks_on_the_logarithm(self):
        walk = DROP + plan("p", "staircase", start=100, step="12%", shots=9)
        np.testing.assert_allclose(self.levels(walk, "0,0,1,1,1"), [100, 112, 125.44, 112, 100, 100 / 1.12])
        np.testing.assert_allclose(self.levels(walk + '[sweep]\n"plans.p.step" = {from = "5%", to = "20%", points = 4}', "0"), [100, 105])


def staircases(start, move, shots, probability):
    """Every test as its probability, levels and outcomes."""
    for outcomes in itertools.product((0, 1), repeat=shots):
        rungs = np.concatenate(([0], np.cumsum(1 - 2 * np.array(outcomes))))[:-1]
        levels = [move(start, rung) for rung in rungs]
        yield math.prod(probability(x) if failed else 1 - probability(x) for x, failed in zip(levels, outcomes)), rungs, np.array(outcomes)


class Staircases(ScenarioTest):
    def test_dixon_and_moods_estimates(self):
        """Their own formulas, in rungs: mean = x0 + d(A/N ∓ 1/2) and sd = 1.62d((NB − A²)/N² + 0.029)."""
        ratio = math.log(1.1)
        for step, move, sd_of in ((20, lambda x, r: x + 20 * r, lambda mean, sd: 20 * sd),
                                  ("10%", lambda x, r: x * 1.1 ** r,
                                   lambda mean, sd: 250 * 1.1 ** mean * math.exp((ratio * sd) ** 2 / 2) * math.sqrt(math.expm1((ratio * sd) ** 2)))):
            sums = np.zeros(4)
            for chance, rungs, outcomes in staircases(250, move, 8, panel):
                rarer = int(outcomes.sum() <= 4)
                if len(used := rungs[outcomes == rarer]):
                    i = used - used.min()
                    mean = used.min() + i.sum() / len(i) + (-0.5 if rarer else 0.5)
                    sd = 1.62 * ((len(i) * (i * i).sum() - i.sum() ** 2) / len(i) ** 2 + 0.029)
                    sums += chance * np.array([1, move(250, mean), sd_of(mean, sd), move(250, mean + special.ndtri(0.01) * sd)])
            figures = self.run_plans(PANEL, plan("p", "staircase", start=250, step=step, shots=8, estimators=["dixon-mood"]))
            for quantity, total, truth in zip(("ir50", "sd", "ir"), sums[1:], (253.8, 24, 253.8 + 24 * special.ndtri(0.01))):
                self.assert_exact(figures[f"p/dixon-mood/{quantity}/bias"], total / sums[0] - truth)

    def test_a_stop_rule_met_by_the_last_shot_is_met(self):
        # A pass and a failure one step apart are there unless all three shots end alike.
        unmet = sum(chance for chance, _, outcomes in staircases(250, lambda x, r: x + 20 * r, 3, panel) if len(set(outcomes)) == 1)
        keys = {"start": 250, "step": 20, "shots": 3, "stop_count": 1, "stop_spread": 20, "estimators": ["next-level"], "margin": -50}
        figures = self.run_plans(PANEL, plan("lax", "staircase", **keys), plan("strict", "staircase", unmet="undecided", **keys))
        for path, expected in (("lax/stop_unmet", unmet), ("lax/accept", 1), ("strict/stop_unmet", unmet), ("strict/undecided", unmet)):
            self.assert_exact(figures[path], expected)

    def test_a_plan_made_of_plans_counts_its_parts_unmet_rules(self):
        unmet = sum(chance for chance, _, outcomes in staircases(250, lambda x, r: x + 20 * r, 2, panel) if len(set(outcomes)) == 1)
        figures = self.run_plans(PANEL, plan("a", "staircase", start=250, step=20, shots=2, stop_count=1, stop_spread=20), plan("p", "all-of", plans=["a", "a"]))
        self.assert_near(figures["p/stop_unmet"], 1 - (1 - unmet) ** 2)

    def test_langlies_test_counts_unmet_rules_too(self):
        figures = self.run_plans(PANEL, plan("p", "langlie", low=150, high=350, shots=2, stop_at_overlap=True, unmet="undecided", estimators=["next-level"]))
        self.assert_exact(figures["p/undecided"], 1)  # its second shot moves away from any overlap

    def test_a_rule_that_is_never_met_is_shown_everywhere(self):
        scenario = ROOT / "tests" / "data" / "unmet-stop-rule.toml"
        done = self.guardsim("run", scenario, "-o", "r.h5", "--replications", 500)
        self.assertIn("never met", done.stderr)
        self.assertRegex(done.stdout, r"(?s)before the stop rule is met \(%\).*\b100\b")
        self.guardsim("report", "r.h5", "-o", "r.html")
        self.assertIn("before its stop rule is met in 100% of tests", (self.folder / "r.html").read_text())
        self.assertIn("ran out", self.guardsim("trace", scenario, "--plan", "a", "--replication", 1).stdout)

    def test_ties_on_a_perfect_rig_leave_a_wide_staircase_without_a_fit(self):
        # On a grid the outcomes overlap only if a pass lies above a failure. The walk is followed with its extremes.
        walks = {(0, -99, 99): 1.0}
        for _ in range(20):
            after = {}
            for (rung, passed, failed), chance in walks.items():
                p = special.ndtr(2 * rung)
                for key, share in (((rung - 1, passed, min(failed, rung)), p), ((rung + 1, max(passed, rung), failed), 1 - p)):
                    after[key] = after.get(key, 0) + chance * share
            walks = after
        tied = sum(chance for (_, passed, failed), chance in walks.items() if passed <= failed)
        figures = self.run_plans(PANEL, plan("p", "staircase", start=253.8, step=48, shots=20))
        self.assert_near(figures["p/probit/no_estimate"], tied, slack=1e-3)  # the slack is for overlaps without a trend


if __name__ == "__main__":
    main()

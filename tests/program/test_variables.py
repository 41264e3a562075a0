"""Plans that measure, and the tables for sizing a test."""
import math

import mpmath
from scipy import integrate, special, stats

from independent import normal_mean
from scenario_test import ScenarioTest, plan
from support import PANEL, main


def accepts(shots, k, distance):
    """For readings whose mean lies `distance` sds above the level, by integrating over the sample's sd."""
    s = stats.chi(shots - 1, scale=1 / math.sqrt(shots - 1))
    return integrate.quad(lambda x: s.pdf(x) * special.ndtr(math.sqrt(shots) * (distance - k * x)), 0, 8, points=[1], epsabs=1e-12)[0]


class Variables(ScenarioTest):
    def test_the_example_of_kiermeiers_acceptance_sampling(self):
        figures = self.run_plans(PANEL, '[sweep]\n"guard.failure_probability" = [0.01, 0.02, 0.03, 0.04]', plan("p", "variables", shots=35, k=1.89))
        for figure, expected in zip(figures.over_sweep("p/accept"), (0.9416725, 0.7360680, 0.5107794, 0.3326100), strict=True):
            self.assert_exact(figure, expected, 5e-8)

    def test_a_known_sd_that_is_wrong_and_readings_that_err(self):
        figures = self.run_plans(PANEL, "[rig]\nreading_sd = 18", plan("known", "variables", shots=4, k=2, sd=20, level=210),
                                 plan("one", "variables", shots=1, k=2, sd=20), plan("own", "variables", shots=6, k=1.5))
        self.assert_exact(figures["known/accept"], special.ndtr((253.8 - 250) / 15))
        self.assert_exact(figures["one/accept"], special.ndtr((253.8 - 240) / 30))
        self.assert_exact(figures["own/accept"], accepts(6, 1.5, 53.8 / 30))

    def test_many_shots(self):
        self.assert_exact(self.run_plans(PANEL, plan("p", "variables", shots=2000, k=2.22), replications=300)["p/accept"], accepts(2000, 2.22, 53.8 / 24), 1e-8)

    def test_lots_and_a_bias_move_all_readings_together(self):
        figures = self.run_plans(PANEL.replace("[req", "lot_sd = 8\n[req"), "[rig]\nbias_sd = 0.03", plan("p", "variables", shots=10, k=1.8))
        self.assert_exact(figures["p/accept"], normal_mean(lambda z: accepts(10, 1.8, (53.8 + 10 * z) / 24), 30), 1e-7)

    def test_it_has_no_exact_value_where_readings_are_not_independent_and_normal(self):
        known = plan("p", "variables", shots=4, k=2, sd=24, shots_per_panel=2)
        tied = self.run_plans(PANEL.replace("[req", "panel_correlation = 0.5\n[req"), known)
        self.assert_simulated_only(tied["p/accept"], special.ndtr(5.8 / (12 * math.sqrt(1.5))))
        worn = self.run_plans(PANEL.replace("[req", "hit_factor = 0.9\n[req"), known)
        self.assert_simulated_only(worn["p/accept"], special.ndtr((0.95 * 253.8 - 248) / (24 * math.sqrt(2 + 2 * 0.81) / 4)))
        one = plan("p", "variables", shots=1, k=2, sd=20)
        logistic = self.run_plans(PANEL.replace("normal", "logistic"), one)
        self.assert_simulated_only(logistic["p/accept"], special.expit(13.8 / 24 * math.pi / math.sqrt(3)))
        missed = self.run_plans(PANEL, "[rig]\nmiss_probability = 0.3\nmiss_factor = 1.2", one)
        self.assert_simulated_only(missed["p/accept"], 0.7 * special.ndtr(13.8 / 24) + 0.3 * special.ndtr((253.8 - 200) / 24))

    def test_trace_shows_the_readings_behind_the_verdict(self):
        self.write("s.toml", PANEL + plan("p", "variables", shots=5, k=0.2, level=245))
        for replication in range(1, 7):
            shots = self.table("trace", "s.toml", "--plan", "p", "--replication", replication)
            readings = [float(row["reading"]) for row in shots]
            self.assertEqual([row["failed"] == "1" for row in shots], [reading <= 245 for reading in readings])
            verdict = "accept" if stats.tmean(readings) - 0.2 * stats.tstd(readings) >= 245 else "reject"
            self.assertIn(f"Verdict: {verdict}.", self.guardsim("trace", "s.toml", "--plan", "p", "--replication", replication).stdout)
        self.assert_refused(("trace", "s.toml", "--plan", "p", "--outcomes", "0,1"), "needs readings")

    def test_design_finds_the_smallest_plans(self):
        """Johnson et al. (2019) give the first."""
        self.write("s.toml", PANEL + plan("depth", "variables", shots=5, k=2))
        for bad, beta, measured, counted in ((0.06, 0.1, 42, 110), (0.1, 0.05, 27, 61)):
            found = {row["family"]: row for row in self.table(
                "design", "--good", 0.01, "--bad", bad, "--alpha", 0.05, "--beta", beta, "--scenario", "s.toml", "-o", "plans.toml", "--force")}
            self.assertEqual((found["depth"]["max_shots"], found["single"]["max_shots"]), (str(measured), str(counted)))
            good, poor = self.simulate((self.folder / "plans.toml").read_text(), "--replications", 100).over_sweep("depth/accept")
            self.assertAlmostEqual(1 - good.exact, float(found["depth"]["alpha"]), places=12)
            self.assertTrue(good.exact >= 0.95 and poor.exact <= beta)

    def test_design_simulates_a_plan_on_tied_shots(self):
        self.write("s.toml", PANEL.replace("[req", "panel_correlation = 0.5\n[req") + plan("depth", "variables", shots=5, k=2, sd=24, shots_per_panel=2))
        printed = self.guardsim("design", "--good", 0.01, "--bad", 0.2, "--alpha", 0.1, "--beta", 0.1, "--scenario", "s.toml").stdout
        # The mean must have an sd below (2.326 - 0.842)/(2 × 1.282) = 0.579: that is √0.375 on two panels, and √0.28 with a fifth shot.
        self.assertRegex(printed, r"depth +5 ")
        self.assertRegex(printed, r"depth +5 +3 +3.00 ")

    def test_design_says_what_it_sets_aside(self):
        self.write("s.toml", '[guards.g]\nmean = 250\nsd = 24\nlot_sd = 5\npanel_correlation = 0.2\n[requirement]\nlevel = 200\n[rig]\nbias_sd = 0.01\n'
                   '[sweep]\n"guards.g.flaw_share" = [0, 0.1]\n"guards.g.flaw_factor" = [0.8]\n' + plan("depth", "variables", shots=5, k=2, sd=24, guard="g"))
        printed = " ".join(self.guardsim("design", "--good", 0.001, "--bad", 0.3, "--alpha", 0.1, "--beta", 0.1, "--scenario", "s.toml", "-o", "plans.toml").stdout.split())
        for words in ("only for guards.g.flaw_share = 0 and", "--robust takes", "pass/fail rows fire 1 shot a panel"):
            self.assertIn(words, printed)
        bad = self.simulate((self.folder / "plans.toml").read_text(), "--replications", 100).over_sweep("single/accept")[1]
        passes = lambda shots: normal_mean(lambda z: special.ndtr(-special.ndtri(0.3) - math.hypot(5, 2) * z / 24) ** shots)
        self.assertGreater(passes(6), 0.1)
        self.assertAlmostEqual(bad.exact, passes(7), places=7)

    def test_nonsense_is_refused_by_name(self):
        for text, *fragments in ((PANEL + plan("p", "variables", shots=1, k=2), "plans.p.shots", "one reading has no sd"),
                                 (PANEL + plan("p", "variables", shots=5), "plans.p.k", "missing"),
                                 ("guard.failure_probability = 0.1\n" + plan("p", "variables", shots=5, k=2, level=200), "distribution")):
            self.assert_refused(("check", self.write("s.toml", text)), *fragments)


class Tables(ScenarioTest):
    def shots(self, probability, failures, confidence=0.95):
        found = self.table("table", "shots", "--probabilities", probability, "--failures", failures, "--confidence", confidence)
        self.assertEqual(list(found[0]), ["probability", "failures", "shots"])
        return [int(row["shots"]) for row in found]

    def test_the_shots_that_show_a_probability(self):
        self.assertEqual(self.shots(0.001, 0), [2995])
        self.assertEqual(self.shots(0.0002, 8, 0.9), [64972])
        self.assertEqual(self.shots(0.1, "0..2"), [29, 46, 61])
        self.assertEqual(self.shots(0.5, 0, 0.75), [2])  # exactly on the limit

    def test_the_last_shot_counts_near_a_billion(self):
        mpmath.mp.dps = 40
        p = mpmath.mpf(1e-8)
        for failures, shots in enumerate(self.shots(1e-8, "0..4")):
            def risk(n):
                return sum(mpmath.binomial(n, k) * p ** k * (1 - p) ** (n - k) for k in range(failures + 1))
            self.assertTrue(risk(shots) <= 0.05 < risk(shots - 1))
        self.assert_refused(("table", "shots", "--probabilities", 1e-9), "limit of 1,000,000,000 shots")
        self.assert_refused(("table", "shots", "--probabilities", "0"), "--probabilities")

    def test_drawing_from_a_lot(self):
        (row,) = self.table("table", "pass", "--plans", "28/0,10/1", "--probabilities", 0.1, "--lot", 100)
        self.assertEqual([round(float(row[test]), 6) for test in ("28/0", "10/1")], [0.030976, 0.738472])
        for lot, p, bad in ((30, 0, 0), (30, 1, 30), (30, 0.1, 3), (100, 0.145, 15), (10 ** 9, 0.05, 5 * 10 ** 7)):
            (row,) = self.table("table", "pass", "--plans", "28/2", "--probabilities", p, "--lot", lot)
            expected = sum(math.comb(bad, k) * math.comb(lot - bad, 28 - k) for k in range(3)) / math.comb(lot, 28)
            self.assertAlmostEqual(float(row["28/2"]), expected, places=13)
        self.assertIn("holds 15 bad", self.guardsim("table", "pass", "--plans", "28/2", "--probabilities", 0.145, "--lot", 100).stdout)
        self.assert_refused(("table", "pass", "--plans", "28/0", "--probabilities", 0.1, "--lot", 20), "--lot", "28/0")


if __name__ == "__main__":
    main()

"""Designed plans, run again in the simulator."""
import html
import math
import os
import re
import shlex
import signal
import subprocess
import tomllib

from scipy import stats

from scenario_test import plan
from support import PANEL, PROGRAM, ROOT, SANITIZED, Figures, ProgramTest, main, rows

DATA = ROOT / "tests" / "data"
RISKS = ("--good", 0.01, "--bad", 0.1, "--alpha", 0.05, "--beta", 0.05)
FAMILIES = ["single", "curtailed", "double", "sprt", "near-optimal"]
OVER_TESTS = ["over-test", "over-test-sequential"]
STEPS = plan("p", "staircase", start=230, step=20, shots=10, guess_error=30, estimators=["penalized-probit"])


class Design(ProgramTest):
    def rerun(self, *options):
        return Figures(self.guardsim("run", "plans.toml", "-o", "r.h5", "--format", "csv", "--force", *options).stdout)

    def test_every_pass_fail_plan_keeps_its_printed_figures(self):
        designed = {row["family"]: row for row in self.table("design", *RISKS, "--max-shots", 80, "-o", "plans.toml")}
        self.assertEqual(list(designed), FAMILIES)
        self.assertEqual(designed["single"]["max_shots"], "61")
        self.assertLessEqual(float(designed["near-optimal"]["mean_shots_good"]) + float(designed["near-optimal"]["mean_shots_bad"]), 59.7)
        figures = self.rerun("--replications", 30000)
        for name, row in designed.items():
            alpha, beta = float(row["alpha"]), float(row["beta"])
            self.assertLessEqual(max(alpha, beta), 0.05)
            found = figures.over_sweep(f"{name}/accept") + figures.over_sweep(f"{name}/mean_shots")
            for figure, expected in zip(found, (1 - alpha, beta, float(row["mean_shots_good"]), float(row["mean_shots_bad"]))):
                self.assertAlmostEqual(figure.exact, expected, places=9)
                self.assert_near(figure, expected)

    def test_the_laboratorys_table_is_the_designed_plan(self):
        printed = self.guardsim("design", *RISKS).stdout
        accepted, waiting = 0, {0: 1.0}
        for line in printed.split("reject with at least\n")[1].splitlines()[1:-2]:
            *shots, accept, reject = line.split()
            for _ in range(int(shots[0]), int(shots[-1]) + 1):
                after = {f: waiting.get(f, 0) * 0.9 + waiting.get(f - 1, 0) * 0.1 for f in range(max(waiting) + 2)}
                accepted += sum(p for f, p in after.items() if accept != "-" and f <= int(accept))
                waiting = {f: p for f, p in after.items() if (accept == "-" or f > int(accept)) and (reject == "-" or f < int(reject))}
        self.assertEqual(waiting, {})
        self.assertAlmostEqual(accepted, float(self.table("design", *RISKS)[-1]["beta"]), places=12)

    def test_a_tight_cap_empties_rows_or_names_one_that_would_do(self):
        self.assert_refused(("design", *RISKS, "--max-shots", 30), "no plan can meet both risks in at most 30 shots; --max-shots 61 would do")
        # Accepting 0 of 1 gives risks of 0.1 and 0.5; rejecting a third of those by lot gives 0.4 and 0.33.
        self.assert_refused(("design", "--good", 0.1, "--bad", 0.5, "--alpha", 0.4, "--beta", 0.35, "--max-shots", 1), "no plan was found that meets")
        self.assert_refused(("design", *RISKS, "--bad", 0.011), "more than 10000 shots")
        done = self.guardsim("design", *RISKS, "--max-shots", 60, "--format", "csv")
        self.assertIn("single,,,,,,,,\n", done.stdout)
        self.assertIn("it needs 61", done.stderr)

    def test_estimating_plans_are_sized_to_meet_the_risks(self):
        self.write("s.toml", PANEL + """
            [plans.steps]
            kind = "staircase"
            start = 250
            step = 24
            shots = 5
            guess_error = 24
            [plans.rungs]
            kind = "ladder"
            energies = [225, 250, 275]
            shots = 1
            guess_error = 0
            [plans.hopeless]
            kind = "ladder"
            energies = [10]
            shots = 1
            """)
        done = self.guardsim("design", "--good", 0.01, "--bad", 0.4, "--alpha", 0.2, "--beta", 0.1, "--max-shots", 45, "--replications", 20000, "--scenario", "s.toml", "-o", "plans.toml", "--format", "csv")
        self.assertIn("only for the assumed distribution", done.stderr)
        designed = {row["family"]: row for row in rows(done.stdout)}
        self.assertEqual(list(designed), FAMILIES + OVER_TESTS + ["steps", "rungs", "hopeless"])
        self.assertEqual(designed["hopeless"]["max_shots"], "")
        figures = self.rerun("--seed", 77, "--replications", 20000 if SANITIZED else 100000)
        for name in ("steps", "rungs"):
            good, bad = figures.over_sweep(f"{name}/accept")
            self.assertEqual(figures.over_sweep(f"{name}/max_shots")[0].value, float(designed[name]["max_shots"]))
            self.assertLessEqual(1 - good.value, 0.2 + 2 * good.mcse)
            self.assertLessEqual(bad.value, 0.1 + 2 * bad.mcse)
            self.assert_near(bad, float(designed[name]["beta"]), slack=0.008)

        # With a quarter fewer shots, no margin meets both risks.
        fewer = int(designed["steps"]["max_shots"]) * 3 // 4
        margins = "sweep.plans.steps.margin={from = -60, to = 40, points = 21}"
        accepts = self.rerun("--set", f"plans.steps.shots={fewer}", "--set", margins, "--replications", 4000).over_sweep("steps/accept")
        self.assertFalse(any(good.value >= 0.8 and bad.value <= 0.1 for good, bad in zip(accepts[:21], accepts[21:])))

    def test_a_plan_that_turns_away_better_guards_says_so(self):
        done = self.guardsim("design", *RISKS, "--scenario", DATA / "design-better-guard.toml", "--replications", 4000, "-o", "plans.toml", "--format", "csv")
        self.assertEqual([row["caveat"] for row in rows(done.stdout)], [""] * 7 + ["not for better guards"])
        self.assertIn("ladder: warning: its risks do not hold for better guards", done.stderr)
        self.assertLess(self.rerun("--set", "guard.failure_probability=1e-5", "--replications", 500)["ladder/accept"].value, 0.1)

    def test_a_plan_that_is_told_the_median_says_so(self):
        self.write("s.toml", PANEL + plan("told", "robbins-monro", start=250, start_sd=1, sd_guess=25, target=0.5, shots=5, guess_error=0))
        done = self.guardsim("design", *RISKS, "--scenario", "s.toml", "--replications", 2000, "--format", "csv")
        self.assertEqual((rows(done.stdout)[-1]["max_shots"], rows(done.stdout)[-1]["caveat"]), ("1", "told the median"))
        self.assertIn("guess_error = 0 J", done.stderr)

    def test_pooled_bisection_grows_by_series(self):
        self.write("s.toml", PANEL + plan("b", "bisection", low=150, high=350, shots=6, series=5, guess_error=24, estimators=["probit"]))
        row = self.table("design", *RISKS, "--bad", 0.4, "--scenario", "s.toml", "--replications", 4000, "-o", "plans.toml")[-1]
        written = tomllib.loads((self.folder / "plans.toml").read_text())["plans"]["b"]
        self.assertEqual((written["shots"], 6 * written["series"]), (6, int(row["max_shots"])))

    def test_tuning_finds_a_scripts_best_setting(self):
        """The script is an over-test that accepts on fewer than half failures, so it is best midway between the two medians."""
        code = 'local failed = volley(settings.n, settings.at) return failed < settings.n / 2 and "accept" or "reject"'
        self.write("s.toml", PANEL + plan("p", "script", shots=30, code=code, estimators=[]) + "settings = { at = 200, n = 17 }\n")
        row = self.table("design", *RISKS, "--scenario", "s.toml", "--tune", "plans.p.settings.at=200..280", "--tune", "settings.n=9..25",
                         "--replications", 8000, "-o", "plans.toml")[-1]
        settings = tomllib.loads((self.folder / "plans.toml").read_text())["plans"]["p"]["settings"]
        self.assertAlmostEqual(settings["at"], 200 - 24 * (stats.norm.ppf(0.01) + stats.norm.ppf(0.1)) / 2, delta=3)
        self.assertTrue(16 <= int(row["max_shots"]) <= 23)
        for risk, guard in ((stats.binom.sf, 0.01), (stats.binom.cdf, 0.1)):
            self.assertLessEqual(risk((settings["n"] - 1) // 2, settings["n"], stats.norm.cdf(stats.norm.ppf(guard) + (settings["at"] - 200) / 24)), 0.05)

    def test_a_plan_that_stops_early_gets_its_margin(self):
        self.write("s.toml", PANEL + plan("p", "bayes", low=150, high=350, sd_min=24, sd_max=24, shots=20, stop_at=0.9))
        row = self.table("design", "--good", 0.01, "--bad", 0.2, "--alpha", 0.2, "--beta", 0.2, "--scenario", "s.toml", "--max-shots", 30, "--replications", 1000, "-o", "plans.toml")[-1]
        self.assertTrue(24 * (stats.norm.ppf(0.01) - stats.norm.ppf(0.2)) < float(row["margin"]) < 0)  # between the two guards' IRs
        good, bad = self.rerun("--seed", 5, "--replications", 1000).over_sweep("p/accept")
        self.assertTrue(good.value > 0.8 - 2 * good.mcse and bad.value < 0.2 + 2 * bad.mcse)

    def test_nonsense_is_refused_by_name(self):
        self.write("s.toml", PANEL + plan("p", "staircase", start=250, step=20, shots=9) + plan("f", "fixed-energy", shots=3))
        for options, *fragments in ((("--tune", "plans.p.step"), "KEY=LOW..HIGH"), (("--tune", "plans.p.stpe=1..5"), "stpe"), (("--tune", "plans.q.step=1..5"), "no plan"),
                                    (("--tune", "step=9..1"), "low to high"), (("--tune", "step=0..5"), "plans.p.step"), (("--tune", "guard.sd=1..5"), "--robust"),
                                    (("--tune", "plans.f.shots=1..5"), "names none"), (("--tune", "step=1..5", "--tune", "plans.p.step=2..3"), "already tuned"),
                                    (("--panels", 5), "replaces --bad"), (("-o", "x", "--report", "x"), "same file")):
            self.assert_refused(("design", *RISKS, "--scenario", "s.toml", *options), *fragments)
        self.assert_refused(("design", *RISKS, "--robust"), "needs --scenario")
        self.assert_refused(("design", *RISKS[:2], *RISKS[4:]), "--bad is required")

    def said(self, scenario, *options):
        """What a small design prints, and then the words of any page."""
        self.write("s.toml", scenario)
        points = ("--good", 0.01, "--bad", 0.6, "--alpha", 0.1, "--beta", 0.1, "--replications", 1000, "--max-shots", 60)
        text = self.guardsim("design", *points, "--scenario", "s.toml", "--force", *options).stdout
        if "--report" in options:
            text += html.unescape(re.sub(r"<svg.*?</svg>|<[^>]*>", " ", (self.folder / "d.html").read_text().replace("<wbr>", ""), flags=re.S))
        return " ".join(text.split())

    def assert_says(self, text, *phrases):
        for phrase in phrases:
            self.assertIn(phrase, text)

    def test_the_written_file_runs_without_a_warning(self):
        self.guardsim("design", "--good", 0.01, "--bad", 0.3, "--alpha", 0.1, "--beta", 0.1, "-o", "plans.toml")
        done = self.guardsim("run", "plans.toml", "-o", "r.h5", "--format", "csv", "--replications", 100)
        self.assertNotIn("warning", done.stderr)
        self.assertAlmostEqual(Figures(done.stdout).over_sweep("sprt/accept")[1].exact, 0.7 ** 7)

    def test_truths_must_share_the_required_level(self):
        self.write("s.toml", '[guard]\nmean = 250\nsd = 24\n[requirement]\nlevel = "60 m/s"\n[sweep]\n"rig.mass" = [0.1, 0.11]\n')
        self.assert_refused(("design", *RISKS, "--scenario", "s.toml", "--robust"), "180 J", "198 J", "one level")

    def test_only_what_bears_on_the_risks_is_said_to_be_set_aside(self):
        plans = (plan("b", "bisection", low=150, high=350, shots=4, series=2, estimators=["penalized-probit"]) + plan("f", "fixed-energy", shots=3)
                 + plan("s", "script", shots=2, code='return shoot() and "reject" or "accept"', estimators=[]) + "settings = { guess_error = 1 }\n")
        sweep = '[sweep]\n"plans.*.shots" = [4, 6]\n"plans.b.margin" = [0, 5]\n"plans.s.settings.guess_error" = [1, 2]\n'
        self.assert_says(self.said(PANEL + plans + sweep, "--robust"), "hold only for plans.b.shots = 4 and plans.s.settings.guess_error = 1.",
                         "--robust changes nothing", "leaves out plans.f.")

    def test_bounds_on_the_size_and_the_margin_are_kept_and_named(self):
        scenario = PANEL + STEPS
        self.assertIn("no number of shots from 3 up to 6 was found to meet the risks, with any margin from 0 to 10;",
                      self.said(scenario, "--tune", "shots=3..6", "--tune", "margin=0..10"))
        self.assertIn("its shots is at an end of its range", self.said(scenario, "--tune", "shots=55..60"))

    def test_what_the_risks_rest_on_is_said(self):
        self.assert_says(self.said(PANEL.replace("[req", "lot_sd = 2\n[req") + "[rig]\nmax_level = 190\n", "--shots-per-panel", 2),
                         "the rig, asked for 200 J, aims at 190 J", "a panel's shots are independent", "central lot")
        # A lognormal guard is scaled, which keeps 24/253.8 and not 24 J.
        self.assertIn("a normal curve with an sd of 24 J, or a lognormal curve with an sd of 9.46% of its mean",
                      self.said(PANEL + '[sweep]\n"guard.distribution" = ["normal", "lognormal"]\n', "--robust"))
        self.assertIn("variables: the risks hold only for the assumed distribution, a normal curve with any sd", self.said(PANEL, "--measured"))
        self.assertNotIn("any sd", self.said(PANEL + "[rig]\nreading_sd = 5\n", "--measured"))
        self.assertIn("(99.99999% fail)", self.said(PANEL, "--bad", 0.9999999))

    def test_an_uncertain_guard_costs_nothing_at_the_required_level(self):
        self.write("log.csv", "energy,failed\n200,0\n220,0\n230,1\n240,0\n250,1\n260,0\n270,1\n280,1\n")
        self.write("s.toml", '[guard]\nlog = "log.csv"\nuncertain = true\nsd_min = 10\nsd_max = 40\n[requirement]\nlevel = 200\n')
        single = self.table("design", *RISKS, "--bad", 0.46, "--scenario", "s.toml", "--replications", 2000)[0]
        self.assertEqual(single["max_shots"], "5")
        self.assertAlmostEqual(float(single["beta"]), 0.54 ** 5, places=12)

    def test_a_very_uncertain_guard_still_has_an_over_test(self):
        """The single plan is an over-test at the lowest level, so one exists."""
        self.write("log.csv", "energy,failed\n200,0\n220,0\n230,1\n240,0\n250,1\n260,0\n270,1\n280,1\n")
        self.write("s.toml", '[guard]\nlog = "log.csv"\nuncertain = true\nsd_min = 5\nsd_max = 80\n[requirement]\nlevel = 200\n')
        designed = {row["family"]: row for row in self.table("design", *RISKS, "--scenario", "s.toml", "--replications", 2000)}
        for name in OVER_TESTS:
            self.assertLessEqual(max(float(designed[name]["alpha"]), float(designed[name]["beta"])), 0.05)
        self.assertLessEqual(int(designed["over-test"]["max_shots"]), 61)

    def test_the_clause_of_a_plan_that_does_not_count(self):
        """The lots of [guard] rule out the counting plans, so the plan for the other guard is chosen."""
        guards = PANEL.replace("[req", "lot_sd = 60\n[guards.even]\nmean = 250\nsd = 24\n[req")
        self.assert_says(self.said(guards + STEPS + 'guard = "even"\n', "--report", "d.html"), "shall use a procedure that steps by 20 J from 230 J",
                         "so that 230 J becomes", "the energy at which 1% of shots fail", "below the required 200 J", "errs by 30 J (sd)", "shoot [guard]")
        text = self.said(guards + plan("v", "variables", shots=3, k=2, sd=24, guard="even"), "--alpha", 1e-6, "--beta", 1e-6, "--report", "d.html")
        shots = math.ceil((2 * stats.norm.ppf(1e-6) / (stats.norm.ppf(0.01) - stats.norm.ppf(0.6))) ** 2)
        self.assert_says(text, f"Sampling. {shots} panels shall", f"{shots} shots shall be fired at 200 J", "turned away at most 0.0001%")

    def test_a_scripts_mistake_can_be_repeated(self):
        self.write("s.toml", PANEL + plan("p", "script", shots=3, code='if shoot() and random() < 0.5 then oops() end return "accept"', estimators=[])
                   + STEPS.replace("plans.p", "plans.q") + '[sweep]\n"plans.*.shots" = [4, 6]\n')
        error = self.guardsim("design", *RISKS, "--scenario", "s.toml", status=2).stderr
        self.assert_refused(shlex.split(error.split("To repeat it: guardsim ")[1]), "oops")

    def test_a_plan_may_have_the_name_of_an_added_row(self):
        self.write("s.toml", PANEL + plan("over-test", "variables", shots=5, k=2) + plan("variables", "variables", shots=5, k=2, sd=24))
        found = [(row["family"], row["max_shots"]) for row in self.table("design", *RISKS, "--scenario", "s.toml", "--measured")]
        self.assertEqual(found[5:], [("over-test-2", "16"), ("over-test-sequential", "24"), ("variables-2", "27"), ("over-test", "27"), ("variables", "10")])

    def test_robust_is_called_idle_only_without_an_axis_of_truths(self):
        for sweep, is_idle in (("", True), ('[sweep]\n"guard.sd" = [20]\n', False)):  # that one value replaces the file's
            self.write("s.toml", PANEL + sweep)
            self.assertEqual("--robust changes nothing" in self.guardsim("design", *RISKS, "--scenario", "s.toml", "--robust").stdout, is_idle)

    def test_threads_change_nothing(self):
        self.write("s.toml", PANEL + plan("p", "staircase", start=250, step=20, shots=9, guess_error=24))
        command = ("design", *RISKS, "--bad", 0.5, "--scenario", "s.toml", "--replications", 3000, "--format", "csv")
        self.assertEqual(self.guardsim(*command).stdout, self.guardsim(*command, preexec_fn=lambda: os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])).stdout)

    def test_an_interrupted_search_shows_what_it_has(self):
        self.write("s.toml", PANEL + plan("p", "neyer", low=150, high=350, sd_guess=25, shots=100))
        command = [PROGRAM, "design", *map(str, RISKS), "--scenario", "s.toml", "--replications", "50000000", "-o", "plans.toml", "--format", "csv"]
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as search:
            next(line for line in search.stderr if line.startswith("Sizing p"))
            search.send_signal(signal.SIGINT)
            printed, notes = search.communicate(timeout=120)
        self.assertEqual((search.returncode, [row["family"] for row in rows(printed)]), (130, FAMILIES + OVER_TESTS))
        self.assertIn("Stopped", notes)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["s.toml"])


if __name__ == "__main__":
    main()

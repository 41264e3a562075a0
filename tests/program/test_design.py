"""Designed plans, run again in the simulator."""
from support import PANEL, SANITIZED, Figures, ProgramTest, main, rows

RISKS = ("--good", 0.01, "--bad", 0.1, "--alpha", 0.05, "--beta", 0.05)
FAMILIES = ["single", "curtailed", "double", "sprt", "near-optimal"]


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
        self.assert_refused(("design", *RISKS, "--max-shots", 20), "--max-shots 61")
        done = self.guardsim("design", *RISKS, "--max-shots", 60, "--format", "csv")
        self.assertIn("single,,,,,,\n", done.stdout)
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
        done = self.guardsim("design", "--good", 0.01, "--bad", 0.4, "--alpha", 0.2, "--beta", 0.1, "--max-shots", 45, "--scenario", "s.toml", "-o", "plans.toml", "--format", "csv")
        self.assertIn("only for the assumed distribution", done.stderr)
        designed = {row["family"]: row for row in rows(done.stdout)}
        self.assertEqual(list(designed), FAMILIES + ["steps", "rungs", "hopeless"])
        self.assertEqual(designed["hopeless"]["max_shots"], "")
        figures = self.rerun("--seed", 77, "--replications", 20000 if SANITIZED else 100000)
        for name in ("steps", "rungs"):
            good, bad = figures.over_sweep(f"{name}/accept")
            self.assertEqual(figures.over_sweep(f"{name}/max_shots")[0].value, float(designed[name]["max_shots"]))
            self.assertLessEqual(1 - good.value, 0.2 + 2 * good.mcse)
            self.assertLessEqual(bad.value, 0.1 + 2 * bad.mcse)
            self.assert_near(bad, float(designed[name]["beta"]), slack=0.003)

        # With a quarter fewer shots, no margin meets both risks.
        fewer = int(designed["steps"]["max_shots"]) * 3 // 4
        margins = "sweep.plans.steps.margin={from = -60, to = 40, points = 21}"
        accepts = self.rerun("--set", f"plans.steps.shots={fewer}", "--set", margins, "--replications", 4000).over_sweep("steps/accept")
        self.assertFalse(any(good.value >= 0.8 and bad.value <= 0.1 for good, bad in zip(accepts[:21], accepts[21:])))


if __name__ == "__main__":
    main()

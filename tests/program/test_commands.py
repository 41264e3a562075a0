"""The commands' promises: their tables, their files and their formats."""
import json
import os
import pty
import subprocess

import numpy as np
import xarray

from support import PANEL, PROGRAM, ROOT, STUDIES, Figures, ProgramTest, main

FOUR_WAYS = STUDIES / "four-ways.toml"
GRID = PANEL + """
[sweep]
"guard.sd" = ["12 J", "0.024 kJ"]
"guard.distribution" = ["Normal", "weibull", "logistic"]
"plans.*.shots" = { from = 4, to = 10, points = 4 }
[plans.zulu]
kind = "fixed-energy"
energy = "240 J"
shots = 5
[plans.alpha]
kind = "staircase"
start = "250 J"
step = "20 J"
shots = 5
"""


class Tables(ProgramTest):
    def test_pass_probabilities_and_limits_are_the_closed_forms(self):
        (row,) = self.table("table", "pass", "--plans", "28/0,10/1", "--probabilities", "5%")
        self.assertAlmostEqual(float(row["28/0"]), 0.95**28, places=14)
        self.assertAlmostEqual(float(row["10/1"]), 0.95**10 + 0.5 * 0.95**9, places=14)
        limits = {int(r["shots"]): float(r["0"]) for r in self.table("table", "limits", "--shots", "28..29,47", "--failures", "0")}
        for shots, limit in limits.items():
            self.assertAlmostEqual(limit, 1 - 0.05 ** (1 / shots), places=14)
        self.assertTrue(limits[29] < 0.1 < limits[28])

    def test_the_papers_side_calculations(self):
        (horsfall,) = self.table("table", "pass", "--plans", "10/0", "--probabilities", 0.05)
        self.assertAlmostEqual(float(horsfall["10/0"]), 0.5987, places=4)
        # Pera's Tables 4 and 5 are headed 0.0266, but hold these figures.
        (pera,) = self.table("table", "pass", "--plans", "2/0,2/1,4/0,4/1", "--probabilities", 0.025658)
        for found, printed in [(float(pera["2/0"]), 0.9493), (float(pera["2/1"]) - float(pera["2/0"]), 0.05), (float(pera["4/0"]), 0.9012)]:
            self.assertAlmostEqual(found, printed, delta=6e-5)

    def test_uhlmanns_table_4_holds_the_five_percent_point_in_its_three_percent_row(self):
        for name, mean, sd, printed in [("normal", 2961, 280, [2.31, 2.50, 2.60]), ("logistic", 2975, 156 * np.pi / np.sqrt(3), [2.26, 2.52, 2.63])]:
            self.simulate(f"replications = 1\nguard = {{distribution = '{name}', mean = {mean}, sd = {sd}}}\nplans.p = {{kind = 'fixed-energy', shots = 1, energy = 1}}\n"
                          "[sweep]\n'requirement.ir_probability' = [0.01, 0.05, 0.1]")
            with xarray.open_dataset(self.folder / "out.h5", group="truth", engine="netcdf4") as truth:
                self.assertEqual([round(float(ir) / 1000, 2) for ir in truth["ir"]], printed)

    def test_retests_are_sized_by_horsfalls_rule(self):
        sized = self.table("table", "retest", "--shots", "16,28,46,29,30")
        self.assertEqual([row["retest_shots"] for row in sized], ["6", "10", "16", "11", "11"])

    def test_every_table_comes_in_every_format(self):
        self.guardsim("run", FOUR_WAYS, "-o", "r.h5", "--replications", 100)
        commands = [("show", "r.h5"), ("check", FOUR_WAYS), ("example",), ("fit", STUDIES / "polycarbonate-4mm.csv"),
                    ("trace", FOUR_WAYS, "--plan", "neyer", "--replication", 3), ("table", "limits", "--shots", "10"),
                    ("design", "--good", 0.1, "--bad", 0.5, "--alpha", 0.15, "--beta", 0.15)]
        for command in commands:
            with self.subTest(command[0]):
                as_csv = self.table(*command)
                as_json = json.loads(self.guardsim(*command, "--format", "json").stdout)
                self.assertEqual([list(row) for row in as_json], [list(row) for row in as_csv])
                self.assertIn("\n| ", self.guardsim(*command, "--format", "markdown").stdout)
                self.assertIn("\\end{tabular}", self.guardsim(*command, "--format", "latex").stdout)
                self.assertIn("---", self.guardsim(*command).stdout)

    def test_every_help_has_an_example(self):
        for command in "run example check show trace fit design report merge submit".split() + ["table", "table pass", "table limits", "table retest"]:
            self.assertIn(f"Example:\n  guardsim {command}", self.guardsim(*command.split(), "--help").stdout)
        self.assertRegex(self.guardsim("--version").stdout, r"^guardsim \d+\.\d+\.\d+\n")


class Runs(ProgramTest):
    def test_threads_change_no_bit(self):
        for threads in (1, 5):
            self.guardsim("run", FOUR_WAYS, "-o", f"{threads}.h5", "--replications", 12001, "--threads", threads,
                          "--set", "guard.failure_probability=0.02")
        self.assertEqual((self.folder / "1.h5").read_bytes(), (self.folder / "5.h5").read_bytes())

    def test_xarray_selects_a_figure_by_its_sweep_values(self):
        self.simulate(GRID, "--replications", 200)
        with xarray.open_dataset(self.folder / "out.h5", group="plans/zulu", engine="netcdf4") as plan:
            self.assertEqual(plan["accept"].dims, ("guard.sd", "guard.distribution", "plans.*.shots"))
            found = plan["accept_exact"].sel({"guard.sd": 24.0, "guard.distribution": "logistic", "plans.*.shots": 6})
            survival = 1 / (1 + np.exp((240 - 253.8) / (24 * np.sqrt(3) / np.pi)))
            self.assertAlmostEqual(float(found), survival**6, places=12)
            self.assertEqual((plan["accept"].units, plan["mean_shots"].units, plan["guard.sd"].units), ("1", "shots", "J"))
        with xarray.open_dataset(self.folder / "out.h5", group="plans/alpha/probit/ir", engine="netcdf4") as errors:
            self.assertEqual(list(errors["bias"].coords["plans.*.shots"].values), [4, 6, 8, 10])
        with xarray.open_dataset(self.folder / "out.h5", group="truth", engine="netcdf4") as truth:
            self.assertAlmostEqual(float(truth["ir"].sel({"guard.sd": 24.0, "guard.distribution": "normal"})[0]), 197.9677, places=4)

    def test_h5dump_reads_a_file_without_a_sweep(self):
        self.simulate("guard.failure_probability = 0.5\n[plans.p]\nkind = 'fixed-energy'\nshots = 2", "--replications", 10)
        dump = lambda *options: subprocess.run(["h5dump", *options, "out.h5"], cwd=self.folder, capture_output=True, text=True, check=True).stdout
        self.assertRegex(dump("-d", "/plans/p/accept_exact"), r"SCALAR\s+DATA \{\s+\(0\): 0.25\b")
        for attribute in ("format_version", "guardsim_version", "seed", "replications", "scenario"):
            self.assertIn(f'ATTRIBUTE "{attribute}"', dump("-A"))

    def test_the_stored_scenario_runs_again_without_its_log(self):
        self.guardsim("example", "uhlmann-2023")
        first = self.guardsim("run", "uhlmann-2023.toml", "-o", "a.h5", "--replications", 200, "--seed", 9, "--format", "csv").stdout
        (self.folder / "polycarbonate-12mm-binned.csv").unlink()
        self.write("again.toml", self.guardsim("show", "a.h5", "--scenario").stdout)
        self.assertEqual(self.guardsim("run", "again.toml", "-o", "b.h5", "--format", "csv").stdout, first)
        self.assertEqual(self.guardsim("show", "b.h5", "--format", "csv").stdout, first)

    def test_show_filters(self):
        self.simulate(GRID, "--replications", 10)
        self.assertEqual([row["plan"] for row in self.table("show", "out.h5", "--metric", "accept")], ["zulu"] * 24 + ["alpha"] * 24)
        kept = self.table("show", "out.h5", "--plan", "alpha", "--estimator", "probit", "--metric", "bias,no_estimate")
        self.assertEqual({(row["quantity"], row["metric"]) for row in kept}, {("", "no_estimate"), ("ir", "bias"), ("ir50", "bias"), ("sd", "bias")})
        self.assertNotIn("zulu", self.guardsim("show", "out.h5", "--estimator", "probit").stdout)
        self.assert_refused(("show", "out.h5", "--metric", "acept"), 'did you mean "accept"')

    def test_trace_replays_the_runs_own_replication(self):
        scenario = PANEL + "[plans.p]\nkind = 'bisection'\nlow = 150\nhigh = 350\nshots = 6\nguess_error = 20"
        bias = self.simulate(scenario, "--replications", 70)["p/highest-pass/ir50/bias"].value
        estimates = []
        for replication in range(1, 71):
            shots = self.table("trace", "scenario.toml", "--plan", "p", "--replication", replication)
            estimates += [max(passes)] if (passes := [float(s["level"]) for s in shots if s["failed"] == "0"]) else []
        self.assertAlmostEqual(np.mean(estimates) - 253.8, bias, places=9)
        self.assertEqual(self.guardsim("trace", "scenario.toml", "--plan", "p", "--outcomes", "0,1", "--format", "csv").stdout,
                         "shot,level,failed\n1,250,0\n2,300,1\n3,275,\n")

    def test_a_terminal_gets_a_progress_bar(self):
        ours, theirs = pty.openpty()
        run = subprocess.Popen([PROGRAM, "run", FOUR_WAYS, "-o", "r.h5", "--replications", "100000000"], cwd=self.folder, stderr=theirs)
        os.close(theirs)
        seen = b""
        while b"left" not in seen:
            seen += os.read(ours, 200)
        run.kill()
        run.wait()
        os.close(ours)
        self.assertRegex(seen.decode(), r"\[[# ]+\] +\d+% +[\d,]+ tests/s +\d+:\d\d:\d\d left")

    def test_scenarios_are_read_however_they_were_saved(self):
        text = "title = 'Prüfung'\n[guard]\ndistribution = 'NORMAL'\nmean = '0,25 kJ'\nsd = '24J'\n[requirement]\nenergy = '63.2 m/s'\n" \
               "[rig]\nmass = '100 g'\n[plans.p]\nkind = 'Fixed-Energy'\nshots = 3\n"
        for encoding, line_end in [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("utf-16-be", "\r\n"), ("cp1252", "\r")]:
            self.write("s.toml", text.replace("\n", line_end).encode(encoding))
            printed = self.guardsim("check", "s.toml").stdout
            self.assertIn("Prüfung", printed)
            self.assertIn("an IR50 of 250 J and an sd of 24 J", printed)


class Studies(ProgramTest):
    def test_every_shipped_study_is_listed_written_and_run(self):
        listed = [row["name"] for row in self.table("example")]
        self.assertEqual(listed, sorted(path.stem for path in STUDIES.glob("*.toml")))
        for name in listed:
            self.guardsim("example", name)
            self.assertIn("How often each plan accepts", self.guardsim("run", f"{name}.toml", "-o", f"{name}.h5", "--replications", 100).stdout)

    def test_example_overwrites_nothing(self):
        self.write("polycarbonate-4mm.csv", "mine")
        self.assert_refused(("example", "pera-2025"), "polycarbonate-4mm.csv: already exists")
        self.assertEqual([(path.name, path.read_text()) for path in self.folder.iterdir()], [("polycarbonate-4mm.csv", "mine")])


class StoredFormats(ProgramTest):
    """The files in tests/data were written by the release of each format. Every later one must open them."""
    DATA = ROOT / "tests" / "data"
    VERSIONS = (1, 2)

    def stored(self, version):
        return (self.DATA / f"format-{version}.csv").read_text()

    def test_a_result_file_opens_whole(self):
        for version in self.VERSIONS:
            stored = self.DATA / f"format-{version}.h5"
            printed = self.guardsim("show", stored, "--format", "csv").stdout
            self.assertEqual(printed, self.stored(version))
            self.assertAlmostEqual(Figures(printed).over_sweep("proof/accept")[0].exact, 0.99**10, places=12)
            self.assertIn("How often each plan accepts", self.guardsim("show", stored).stdout)

    def test_its_shards_still_merge(self):
        for version in self.VERSIONS:
            self.guardsim("merge", *sorted(self.DATA.glob(f"format-{version}-shard-*.h5")), "-o", f"whole-{version}.h5")
            found = Figures(self.guardsim("show", f"whole-{version}.h5", "--format", "csv").stdout)
            for path, figures in Figures(self.stored(version)).by_path.items():
                # The first release understated a quantile's mcse; test_report_statements.py shows the right one.
                understated = version == 1 and path.endswith(("median_bias", "q05", "q95", "median_lower"))
                for field in ("value", "exact") if understated else ("value", "mcse", "exact"):
                    self.assertEqual([getattr(f, field) for f in found.over_sweep(path)], [getattr(f, field) for f in figures], path)

    def test_its_scenario_runs_again_and_meets_the_same_specimens(self):
        for version in self.VERSIONS:
            self.write("again.toml", self.guardsim("show", self.DATA / f"format-{version}.h5", "--scenario").stdout)
            self.guardsim("run", "again.toml", "-o", "again.h5", "--force", "--quiet")
            found = Figures(self.guardsim("show", "again.h5", "--format", "csv").stdout)
            for path, figures in Figures(self.stored(version)).by_path.items():
                if path.endswith(("/accept", "/mean_shots", "/no_estimate", "/coverage", "/bias")):
                    for again, stored in zip(found.over_sweep(path), figures):
                        self.assertAlmostEqual(again.value, stored.value, delta=1e-6 * abs(stored.value), msg=path)


if __name__ == "__main__":
    main()

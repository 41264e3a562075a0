"""Shards, checkpoints, and runs that are killed."""
import os
import random
import re
import resource
import signal
import subprocess
import time

import h5py

from support import PANEL, PROGRAM, ROOT, SANITIZED, ProgramTest, main

SCENARIO = f"replications = {3001 if SANITIZED else 30001}\n" + PANEL + """
[sweep]
"guard.failure_probability" = [0.01, 0.05, 0.2]
[plans.cheap]
kind = "fixed-energy"
shots = 3
[plans.small]
kind = "ladder"
energies = [220, 250, 280]
shots = 3
limits = "wald"
[plans.dear]
kind = "neyer"
low = 150
high = 350
sd_guess = 25
shots = 40
estimators = ["probit", "weibull", "penalized-logit"]
[plans.whole]
kind = "programme"
first = "small"
retest = "cheap"
retests = 2
"""


class BatchTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("s.toml", SCENARIO)

    def run_to(self, output, *options, **settings):
        return self.guardsim("run", "s.toml", "-o", output, "--quiet", *options, **settings)

    def start(self, output, *options):
        return subprocess.Popen([PROGRAM, "run", "s.toml", "-o", output, "--quiet", *map(str, options)], cwd=self.folder, stderr=subprocess.PIPE, text=True)

    def names(self):
        return sorted(path.name for path in self.folder.iterdir())

    def assert_same(self, a, b):
        self.assertTrue((self.folder / a).read_bytes() == (self.folder / b).read_bytes(), f"{a} and {b} differ")

    def interrupted(self, output, how, *options):
        """Signals a run once it has saved some progress."""
        run = self.start(output, "--save-every", 0.01, "--threads", 1, *options)
        while not (self.folder / f"{output}.checkpoint").exists() and run.poll() is None:
            time.sleep(0.002)
        run.send_signal(how)
        message = run.communicate()[1]
        return run.returncode, message


class Shards(BatchTest):
    def test_shards_merge_to_the_unsharded_file_in_any_order(self):
        for replications, count in ((2000, 3), (70, 5)):  # in the second, some shards get no replication of a cell
            size = ("--replications", replications, "--force")
            self.run_to("whole.h5", *size)
            parts = [f"part-{i}.h5" for i in range(1, count + 1)]
            for i, part in enumerate(parts):
                self.run_to(part, "--shard", f"{i + 1}/{count}", *size)
            for order in (parts, parts[::-1]):
                self.guardsim("merge", *order, "-o", "merged.h5", "--force")
                self.assert_same("merged.h5", "whole.h5")
        self.assertIn("only a part of the study: shard 2 of 5", self.guardsim("show", "part-2.h5").stdout)
        self.assertIn("only a part", self.guardsim("show", "part-2.h5", "--format", "csv").stderr)

    def test_merge_names_what_is_wrong(self):
        for name, options in {"1": ("1/3",), "2": ("2/3",), "3": ("3/3",), "seed": ("3/3", "--seed", 2), "sd": ("3/3", "--set", "guard.sd=9"), "split": ("3/4",), "flipped": ("3/3",)}.items():
            self.run_to(f"{name}.h5", "--replications", 200, "--shard", *options)
        self.write("old.h5", (ROOT / "tests" / "data" / "format-1-shard-1.h5").read_bytes())
        with h5py.File(self.folder / "flipped.h5", "r+") as file:
            file["shard/tallies"][40] ^= 1
        for files, *fragments in [("1 3", "shard 2/3 is missing"), ("1 2 3 2", "2.h5: shard 2/3 is given twice"), ("1 2 seed", "seed.h5", "another seed"), ("1 2 sd", "sd.h5", "another scenario"),
                                  ("1 2 split", "split.h5", "another split"), ("1 2 old", "old.h5", "another version"), ("1 2 flipped", "flipped.h5", "damaged")]:
            self.assert_refused(("merge", *(f"{name}.h5" for name in files.split()), "-o", "m.h5"), *fragments)
        self.assertNotIn("m.h5", self.names())

    def test_vector_width_changes_no_bit_of_any_estimator(self):
        self.write("wide.toml", PANEL + '[rig]\nmass = "100 g"\nvelocity_sd = 1\nangle_sd = 3\n[plans.p]\nkind = "langlie"\nlow = 150\nhigh = 350\nshots = 37\n'
                   'estimators = ["weibull", "penalized-logit", "binned-normal"]\nlimits = "profile"\n')
        first_of_kind = {}
        for target in re.search(r"this machine has (.*)\)", self.guardsim("--version").stdout).group(1).split():
            figures = self.guardsim("run", "wide.toml", "-o", "w.h5", "--force", "--replications", 100, "--format", "csv", env={"GUARDSIM_TARGET": target}).stdout
            with h5py.File(self.folder / "w.h5") as file:
                self.assertEqual(figures, first_of_kind.setdefault(file.attrs["arithmetic"], figures), target)

    def test_vector_targets_of_one_kind_give_the_same_bits(self):
        targets = re.search(r"this machine has (.*)\)", self.guardsim("--version").stdout).group(1).split()
        first_of_kind = {}
        for target in targets:
            self.run_to(f"{target}.h5", "--replications", 300, env={"GUARDSIM_TARGET": target})
            with h5py.File(self.folder / f"{target}.h5") as file:
                kind = file.attrs["arithmetic"]
            if target.startswith("AVX"):
                self.assertEqual(kind, "fused")
            self.assert_same(f"{target}.h5", first_of_kind.setdefault(kind, f"{target}.h5"))
        if len(first_of_kind) == 2:
            for i, target in ((1, targets[0]), (2, targets[-1])):
                self.run_to(f"{i}.h5", "--replications", 300, "--shard", f"{i}/2", env={"GUARDSIM_TARGET": target})
            self.assertIn("last digits may differ", self.guardsim("merge", "1.h5", "2.h5", "-o", "m.h5").stderr)


class Resuming(BatchTest):
    def test_a_signal_saves_at_once_and_says_how_to_go_on(self):
        self.run_to("whole.h5")
        for how in (signal.SIGINT, signal.SIGTERM):
            status, message = self.interrupted("r.h5", how)
            self.assertEqual(status, 128 + how)
            self.assertRegex(message, "To go on: .* --resume")
            self.assertEqual(self.names(), ["r.h5.checkpoint", "s.toml", "whole.h5"])
            self.assert_refused(("run", "s.toml", "-o", "r.h5"), "--resume")
            self.assertIn("Resuming", self.guardsim("run", "s.toml", "-o", "r.h5", "--resume").stderr)
            self.assert_same("r.h5", "whole.h5")
            self.assertEqual(self.names(), ["r.h5", "s.toml", "whole.h5"])
            finished = (self.folder / "r.h5").stat()
            self.run_to("r.h5", "--resume")
            self.assertEqual((self.folder / "r.h5").stat().st_ino, finished.st_ino)
            (self.folder / "r.h5").unlink()

    def test_runs_killed_at_random_moments_resume_to_the_same_bits(self):
        moments = random.Random(7)
        for shard in ("1/1", "2/3"):
            began = time.monotonic()
            self.run_to("whole.h5", "--shard", shard, "--force")
            length = time.monotonic() - began
            for _ in range(3):
                for _ in range(4):
                    run = self.start("r.h5", "--resume", "--save-every", 0.001, "--shard", shard, "--threads", moments.randint(1, 3))
                    time.sleep(moments.uniform(0, length / 2))
                    run.kill()
                    run.communicate()
                    if (self.folder / "r.h5").exists():
                        self.assert_same("r.h5", "whole.h5")
                self.run_to("r.h5", "--resume", "--shard", shard)
                self.assert_same("r.h5", "whole.h5")
                self.assertEqual(self.names(), ["r.h5", "s.toml", "whole.h5"])
                (self.folder / "r.h5").unlink()

    def test_a_foreign_or_damaged_checkpoint_is_never_used(self):
        self.run_to("whole.h5")
        self.interrupted("r.h5", signal.SIGTERM)
        self.assert_refused(("run", "s.toml", "-o", "r.h5", "--resume", "--seed", 2), "r.h5.checkpoint", "another scenario")
        saved = bytearray((self.folder / "r.h5.checkpoint").read_bytes())
        saved[-20] ^= 4
        self.write("r.h5.checkpoint", bytes(saved))
        self.assertIn("damaged", self.run_to("r.h5", "--resume").stderr)
        self.assert_same("r.h5", "whole.h5")

    def test_a_failed_write_leaves_the_earlier_file_and_checkpoint_whole(self):
        self.write("r.h5", "earlier")
        self.interrupted("r.h5", signal.SIGTERM, "--force")
        saved = (self.folder / "r.h5.checkpoint").read_bytes()
        full = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
        self.assertIn("r.h5: could not be written: File too large", self.run_to("r.h5", "--resume", "--force", "--save-every", 0.05, status=1, preexec_fn=full).stderr)
        self.assertEqual((self.folder / "r.h5").read_text(), "earlier")
        self.assertEqual((self.folder / "r.h5.checkpoint").read_bytes(), saved)
        self.assertEqual(self.names(), ["r.h5", "r.h5.checkpoint", "s.toml"])

    def test_two_runs_at_one_output_leave_one_whole_file(self):
        for seed in (1, 2):
            self.run_to(f"{seed}.h5", "--seed", seed, "--replications", 3000)
        runs = [self.start("r.h5", "--seed", seed, "--replications", 3000, "--force", "--save-every", 0.001) for seed in (1, 2)]
        self.assertEqual([(run.communicate()[1], run.returncode) for run in runs], [("", 0), ("", 0)])
        self.assertIn((self.folder / "r.h5").read_bytes(), [(self.folder / f"{seed}.h5").read_bytes() for seed in (1, 2)])

    def test_a_file_system_without_locks_or_links_works(self):
        self.write("no_locks.c", "#include <errno.h>\n" + "".join(f"int {call}() {{ errno = {code}; return -1; }}\n" for call, code in (("flock", "ENOLCK"), ("lockf", "ENOLCK"), ("link", "EPERM"))))
        subprocess.run(["cc", "-w", "-shared", "-fPIC", "no_locks.c", "-o", "no_locks.so"], cwd=self.folder, check=True)
        env = {"LD_PRELOAD": str(self.folder / "no_locks.so"), "ASAN_OPTIONS": "verify_asan_link_order=0"}
        for i in (1, 2):
            self.run_to(f"{i}.h5", "--replications", 200, "--shard", f"{i}/2", env=env)
        self.guardsim("merge", "1.h5", "2.h5", "-o", "m.h5", env=env)
        self.assertIn("200 simulated tests", self.guardsim("show", "m.h5", env=env).stdout)


class WithoutSlurm(BatchTest):
    def test_submit_points_to_shards_and_can_print_its_scripts(self):
        submit = ("submit", "s.toml", "-o", "r.h5", "--shards", 4)
        self.assert_refused(submit, "sbatch was not found", "--shard", env={"PATH": os.devnull})
        printed = self.guardsim(*submit, "--dry-run", "--", "--time=5", env={"PATH": os.devnull}).stdout
        self.assertRegex(printed, r"(?s)# sbatch .*--time=5 .*--array=1-4\n#!/bin/sh.* run .*afterany.* merge ")
        self.assertEqual(self.names(), ["s.toml"])


if __name__ == "__main__":
    main()

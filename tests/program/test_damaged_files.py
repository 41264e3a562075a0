"""A damaged file is refused by name, or gives the right figures. It never hangs or crashes the program."""
import collections
import concurrent.futures
import os
import random
import shutil
import signal
import subprocess

import h5py
import numpy as np
import xarray

from support import PANEL, PROGRAM, ROOT, SANITIZED, ProgramTest, main

DATA = ROOT / "tests" / "data"
FLIPS = int(os.environ.get("GUARDSIM_FLIPS", 60 if SANITIZED else 1000))
SCENARIO = "title = 'Two plans'\nreplications = 200\n" + PANEL + """
[sweep]
"guard.distribution" = ["normal", "weibull"]
"guard.sd" = { from = 10, to = 40, points = 20 }
[plans.proof]
kind = "fixed-energy"
shots = 3
[plans.halving]
kind = "bisection"
low = 150
high = 350
shots = 4
estimators = ["highest-pass"]
"""


def flipped(content, bit):
    damaged = bytearray(content)
    damaged[bit // 8] ^= 1 << bit % 8
    return bytes(damaged)


class DamageTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("s.toml", SCENARIO)

    def run_to(self, output, *options):
        self.guardsim("run", "s.toml", "-o", output, "--quiet", *options)
        return self.folder / output

    def edited(self, source, name="edited.h5"):
        shutil.copyfile(source, self.folder / name)
        return h5py.File(self.folder / name, "r+")

    def figures(self, name):
        return self.guardsim("show", name, "--format", "csv").stdout

    def outcomes(self, source, flips, *command):
        """Runs the command on copies of the file, each with one bit flipped. {} stands for the copy, and {}.out
        for a file to write. Counts the refusals, and the outputs that are the sound file's or another."""
        content = source.read_bytes()

        def attempt(bit):
            copy, written = self.folder / f"bit-{bit}.h5", self.folder / f"bit-{bit}.h5.out"
            copy.write_bytes(content if bit is None else flipped(content, bit))
            done = subprocess.run([PROGRAM, *(str(word).replace("{}", copy.name) for word in command)], cwd=self.folder, capture_output=True, timeout=120)
            self.assertIn(done.returncode, (0, 2), (bit, done.stderr))
            if done.returncode == 2:
                self.assertIn(copy.name.encode(), done.stderr)
                self.assertEqual((done.stdout, done.stderr.count(b"\n"), written.exists()), (b"", 1, False), (bit, done.stderr))
                return None
            output = done.stdout + (written.read_bytes() if written.exists() else b"")
            written.unlink(missing_ok=True)
            copy.unlink()
            return output

        sound = attempt(None)
        self.assertTrue(sound)
        with concurrent.futures.ThreadPoolExecutor(2) as pool:
            outputs = pool.map(attempt, random.Random(12).sample(range(8 * len(content)), flips))
            counts = collections.Counter("refused" if output is None else "right" if output == sound else "wrong" for output in outputs)
        print(source.name, command[0], dict(counts))
        self.assertGreater(counts["refused"], 0)
        return counts


class Checksums(DamageTest):
    def test_no_flipped_bit_changes_what_is_read(self):
        # A merge of one whole file writes out again all that was read.
        self.assertEqual(self.outcomes(self.run_to("r.h5"), FLIPS, "merge", "{}", "-o", "{}.out")["wrong"], 0)

    def test_no_flipped_bit_of_a_shard_changes_the_merge(self):
        self.run_to("2.h5", "--shard", "2/2")
        self.assertEqual(self.outcomes(self.run_to("1.h5", "--shard", "1/2"), FLIPS // 8, "merge", "{}", "2.h5", "-o", "{}.out")["wrong"], 0)

    def test_every_dataset_and_attribute_is_covered(self):
        sound = self.run_to("r.h5", "--shard", "1/2", "--set", "guard.distribution=normal")
        with h5py.File(sound) as file:
            paths = ["/"]
            file.visit(paths.append)
            places = [(path, name) for path in paths for name in file[path].attrs if name.islower()]  # the others are HDF5's
            places += [(path, None) for path in paths if isinstance(file[path], h5py.Dataset)]
        self.assertGreater(len(places), 100)
        for path, name in places[:: 10 if SANITIZED else 1]:
            with self.edited(sound) as file:
                if name is None:
                    file[path][0] = 7 if file[path][0] != 7 else 8
                else:
                    value = file[path].attrs[name]
                    file[path].attrs.modify(name, value + "x" if isinstance(value, str) else value - 1)
            with self.subTest(path=path, attribute=name):
                self.assert_refused(("show", "edited.h5"), "edited.h5: the file is damaged", "checksums" if "checksums" in path else path)

    def test_a_file_does_not_pass_as_format_1_by_losing_its_checksums_or_its_version(self):
        sound = self.run_to("r.h5")
        with self.edited(sound) as file:
            del file["checksums"]
        self.assert_refused(("show", "edited.h5"), "damaged", "checksums")
        for version in (1, 0, -2):
            with self.edited(sound) as file:
                file.attrs.modify("format_version", version)
            self.assert_refused(("show", "edited.h5"), "damaged")

    def test_what_a_user_adds_does_no_harm(self):
        notes = {"operator": "Müller", "description": b"bytes", "limits": np.bytes_("fixed"), "shard_count": [1, 2], "checked": True,
                 "nothing": h5py.Empty("f"), "weights": np.ones((3, 2)), **{f"note {i}": i / 2 for i in range(10)}}
        for sound, estimator in ((self.run_to("r.h5"), "plans/halving/highest-pass"), (DATA / "format-1.h5", "plans/ladder/probit")):
            with self.edited(sound) as file:
                for path in ("/", "truth", "plans/proof", "plans/proof/accept"):
                    for name, note in notes.items():
                        if name not in file[path].attrs:
                            file[path].attrs[name] = note
                for path in ("/", "truth", "plans", "plans/proof", estimator, estimator + "/ir"):
                    file[path].create_group("mine")["values"] = np.arange(3.0)
                    file[path]["notes.txt"] = "checked"
                    file[path].create_dataset("large", shape=(10**7,), dtype="f8", compression="gzip").attrs["units"] = "J"
            self.assertEqual(self.figures("edited.h5"), self.figures(sound))

    def test_other_readers_open_every_group(self):
        with h5py.File(self.run_to("r.h5", "--shard", "1/2")) as file:
            paths = ["/"]
            file.visit(paths.append)
            groups = [path for path in paths if isinstance(file[path], h5py.Group)]
        self.assertIn("checksums", groups)
        for group in groups:
            xarray.load_dataset(self.folder / "r.h5", group=group, engine="netcdf4")
        subprocess.run(["h5dump", "r.h5"], cwd=self.folder, stdout=subprocess.DEVNULL, check=True)

    def test_a_run_names_a_damaged_output_and_with_force_replaces_it(self):
        sound = self.run_to("r.h5", "--shard", "1/2").read_bytes()
        with self.edited(self.folder / "r.h5") as file:
            file["plans/proof/accept"][0, 0] = 0.25
        for damaged in ((self.folder / "edited.h5").read_bytes(), (DATA / "damaged-hangs.h5").read_bytes()):
            self.write("r.h5", damaged)
            self.assert_refused(("run", "s.toml", "-o", "r.h5", "--shard", "1/2", "--resume"), "r.h5: the file is damaged", "--force")
            self.assertEqual(self.run_to("r.h5", "--shard", "1/2", "--resume", "--force").read_bytes(), sound)


class FormatOne(DamageTest):
    """These files have no checksums, so a flipped bit can change a figure."""

    def test_files_that_hang_or_crash_hdf5_are_refused(self):
        def inherit_odd_signals():
            signal.signal(signal.SIGCHLD, signal.SIG_IGN)
            signal.signal(signal.SIGVTALRM, signal.SIG_IGN)
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGVTALRM])

        for name in ("damaged-hangs.h5", "damaged-crashes.h5"):
            for command in (("show",), ("merge", "-o", "m.h5"), ("report", "-o", "r.html")):
                self.assert_refused((*command, DATA / name), f"{name}: the file is damaged", timeout=120, preexec_fn=inherit_odd_signals)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["s.toml"])

    def test_no_flipped_bit_hangs_or_crashes(self):
        self.outcomes(DATA / "format-1.h5", FLIPS // 4, "show", "{}")
        self.outcomes(DATA / "format-1-shard-1.h5", FLIPS // 8, "merge", "{}", DATA / "format-1-shard-2.h5", "-o", "{}.out")

    def test_impossible_figures_are_refused(self):
        for path, value, cause in [("plans/proof/accept_exact", 1.494, "accept of the plan proof is 1.494"), ("plans/proof/mean_shots", -10, "is -10"),
                                   ("plans/proof/accept", 0.5, "sum of the verdicts"), ("truth/failure_probability", 2, "failure probability")]:
            with self.edited(DATA / "format-1-shard-1.h5") as file:
                file[path][0] = value
            self.assert_refused(("merge", DATA / "format-1-shard-2.h5", "edited.h5", "-o", "m.h5"), "edited.h5: the file is damaged", cause)

    def test_a_merge_takes_no_stray_exact_figure(self):
        # One flipped bit makes 1.5 of a NaN, which stands where another shard has the exact figure.
        for name, value in [("mean_shots_exact", 1.5), ("accept_exact", 0)]:
            with self.edited(DATA / "format-1-shard-2.h5") as file:
                dataset = file["plans/proof"][name]
                dataset[tuple(np.argwhere(np.isnan(dataset))[0])] = value
            self.assert_refused(("merge", DATA / "format-1-shard-1.h5", "edited.h5", "-o", "m.h5"), "edited.h5: the file is damaged", "exact")

    def test_a_merge_compares_what_all_shards_hold(self):
        merge = ("merge", "edited.h5", DATA / "format-1-shard-2.h5", "-o", "m.h5")
        for path, cause in [("guard.failure_probability", "sweep"), ("truth/ir", "true figures"), ("truth/failure_probability", "true figures")]:
            with self.edited(DATA / "format-1-shard-1.h5") as file:
                file[path][0] *= 1.001
            self.assert_refused(merge, "edited.h5 or ", "is damaged", cause)
        with self.edited(DATA / "format-1-shard-1.h5") as file:
            file["truth/ir"][0] *= 1 + 1e-14  # as another C library might give
        self.guardsim(*merge)

    def test_a_shard_does_not_pass_as_a_whole_study(self):
        for edit in (lambda file: file.attrs.pop("shard_count"), lambda file: file.attrs.modify("shard_count", 1), lambda file: file.pop("shard")):
            with self.edited(DATA / "format-1-shard-1.h5") as file:
                edit(file)
            self.assert_refused(("show", "edited.h5"), "edited.h5: the file is damaged", "shard")

    def test_a_report_refuses_a_scenario_that_does_not_fit_the_figures(self):
        with self.edited(DATA / "format-1.h5") as file:
            file.attrs.modify("scenario", file.attrs["scenario"] + "[plans.extra]\nkind = 'fixed-energy'\nshots = 1\n")
        self.assert_refused(("report", "edited.h5", "-o", "r.html"), "edited.h5: ", "damaged")

    def test_a_shards_tallies_are_checked(self):
        with self.edited(DATA / "format-1-shard-1.h5") as file:
            file["shard/tallies"][40] ^= 1
        self.assert_refused(("show", "edited.h5"), "edited.h5: the file is damaged", "tallies")


if __name__ == "__main__":
    main()

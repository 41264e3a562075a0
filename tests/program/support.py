"""Runs the built program as a user would. CTest names it in the variable GUARDSIM."""
import csv
import io
import os
import pathlib
import subprocess
import sys
import tempfile
import unittest

ROOT = pathlib.Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
STUDIES = ROOT / "scenarios" / "studies"
PROGRAM = os.environ.get("GUARDSIM", str(ROOT / "build" / "guardsim"))
SANITIZED = os.environ.get("GUARDSIM_SANITIZED") == "1"

# The 4 mm panel of Pera et al. (2025).
PANEL = """
[guard]
distribution = "normal"
mean = "253.8 J"
sd = "24 J"
[requirement]
energy = "200 J"
"""

# A simulated figure may lie this many standard errors from its expected value. With a few thousand
# comparisons in the suite, a correct program would fail one for under 1% of seeds.
STANDARD_ERRORS = 4.8

needs_shared = unittest.skipUnless(SHARED.is_dir(), "../shared is absent")


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def number(cell):
    return float(cell) if cell != "" else None


class Figure:
    def __init__(self, row):
        self.value, self.mcse, self.exact = (number(row[name]) for name in ("value", "mcse", "exact"))


class Figures:
    """The rows of `show --format csv`, found by their path: figures["neyer/probit/ir/bias"]."""

    def __init__(self, text):
        self.by_path = {}
        for row in rows(text):
            path = "/".join(row[part] for part in ("plan", "estimator", "quantity", "metric") if row[part])
            self.by_path.setdefault(path, []).append(Figure(row))

    def __getitem__(self, path):
        (only,) = self.by_path[path]
        return only

    def over_sweep(self, path):
        return self.by_path[path]


class ProgramTest(unittest.TestCase):
    """Each test works in an empty folder of its own."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def guardsim(self, *arguments, status=0, env=None, **options):
        done = subprocess.run([PROGRAM, *map(str, arguments)], cwd=self.folder, capture_output=True, text=True,
                              env={**os.environ, **(env or {})}, **options)
        self.assertEqual(done.returncode, status, done.stderr)
        return done

    def table(self, *arguments):
        return rows(self.guardsim(*arguments, "--format", "csv").stdout)

    def simulate(self, scenario, *arguments, output="out.h5"):
        name = self.write("scenario.toml", scenario)
        return Figures(self.guardsim("run", name, "-o", output, "--force", "--format", "csv", *arguments).stdout)

    def assert_refused(self, arguments, *fragments, **options):
        done = self.guardsim(*arguments, status=2, **options)
        self.assertEqual(done.stderr.count("error: "), 1, done.stderr)
        self.assertNotIn("HDF5-DIAG", done.stderr)
        for fragment in fragments:
            self.assertIn(fragment, done.stderr)

    def assert_near(self, figure, expected, slack=0.0):
        """`slack` allows for rounding of the expected value, or for its own error."""
        self.assertAlmostEqual(figure.value, expected, delta=STANDARD_ERRORS * figure.mcse + slack + 1e-12)


def main():
    result = unittest.main(exit=False, verbosity=2).result
    all_skipped = len(result.skipped) == result.testsRun
    sys.exit(1 if not result.wasSuccessful() else 77 if all_skipped else 0)

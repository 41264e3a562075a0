"""The installed program, the package, and the rules that the source keeps."""
import pathlib
import re
import shutil
import subprocess
import sys
import unittest

from support import PROGRAM, ROOT, SANITIZED, ProgramTest, main

BUILD = pathlib.Path(PROGRAM).parent


def output_of(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True, **options).stdout


@unittest.skipIf(SANITIZED, "only the release build is shipped")
class Shipping(ProgramTest):
    def test_an_installation_can_be_moved(self):
        output_of("cmake", "--install", BUILD, "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "moved here")
        for command in (("example", "pera-2025"), ("run", "pera-2025.toml", "-o", "r.h5", "--replications", 50), ("report", "r.h5", "-o", "r.html")):
            output_of(prefix / "bin" / "guardsim", *command, cwd=self.folder)
        self.assertIn("<svg", (self.folder / "r.html").read_text())
        self.assertIn("guardsim table retest", (prefix / "share/man/man1/guardsim.1").read_text())
        self.assertTrue((prefix / "share/guardsim/studies/four-ways.toml").exists())

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "needs dpkg-dev")
    def test_the_package_names_its_dependencies(self):
        output_of("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        (package,) = self.folder.glob("guardsim_*.deb")
        depends = output_of("dpkg-deb", "--field", package, "Depends")
        for name in ("gnuplot-nox", "libhdf5", "libtbb", "libhwy", "libfmt", "libzip", "libcsv", "libtomlplusplus", "libpugixml"):
            self.assertIn(name, depends)


class Source(unittest.TestCase):
    def test_folders_depend_one_way(self):
        below = {"sim": "", "planners": "sim", "scenarios": "planners sim", "output": "planners sim", "cli": "scenarios output planners sim"}
        for folder, allowed in below.items():
            for path in (ROOT / folder).rglob("*.?pp"):
                self.assertLessEqual(set(re.findall(r'#include "(\w+)/', path.read_text())), {folder, *allowed.split()}, path)

    def test_folders_within_folders_depend_one_way(self):
        order = ["", "kernel", "estimators", "plan", "engine", "tally", "exact", "study"]
        for path in (ROOT / "sim").rglob("*.?pp"):
            own = "/".join(path.relative_to(ROOT / "sim").parts[:-1])
            self.assertLessEqual(set(re.findall(r'#include "sim/(\w+)/', path.read_text())), set(order[:order.index(own) + 1]), path)

    def test_every_metric_is_in_the_manual(self):
        names = re.findall(r'Metric \w+\{\s*"(\w+)"', (ROOT / "sim" / "tally" / "metrics.hpp").read_text())
        self.assertGreater(len(names), 20)
        for name in names:
            self.assertIn(f"`{name}", (ROOT / "docs" / "methods.md").read_text())

    def test_the_kernels_coefficients_are_those_that_the_script_derives(self):
        self.assertEqual(output_of(sys.executable, ROOT / "scripts" / "derive_kernel.py", encoding="utf-8", env={"PYTHONUTF8": "1"}),
                         (ROOT / "sim" / "kernel" / "coefficients.hpp").read_text(encoding="utf-8"))


if __name__ == "__main__":
    main()

"""The archive of scripts/package, unpacked in an awkward place and in a root that holds only busybox."""
import os
import pathlib
import re
import shutil
import subprocess
import tempfile
import unittest

from support import PROGRAM, ROOT, SANITIZED, STUDIES, ProgramTest, main

BUILD = pathlib.Path(PROGRAM).parent
CAN_PACK = not SANITIZED and shutil.which("dpkg-query") and (BUILD / "build.ninja").exists()
CAN_CHROOT = os.geteuid() == 0 and shutil.which("busybox")

# "ü" is no UTF-8 in Windows-1252, and the dash is no ISO 8859-1.
LOG = "Prüfung – Nr.," + (STUDIES / "polycarbonate-4mm.csv").read_text().partition(",")[2]
WORKBOOKS = ROOT / "tests/program/logs"
SCRIPTED = """
guard = { mean = "254 J", sd = "24 J" }
requirement = { level = "200 J" }
plans.ten = { kind = "script", shots = 10, estimators = [], code = 'return volley(10) == 0 and "accept" or "reject"' }
"""
STUDY = ("four-ways.toml", "--replications", "200")

# Runs the job at once: each task of an array, or the merge.
SBATCH = """#!/bin/sh
[ "$1" = --version ] && exit
cat >/home/job
case "$*" in
  *--array=1-2*) for i in 1 2; do SLURM_ARRAY_TASK_ID=$i sh /home/job || exit; done ;;
  *) sh /home/job || exit ;;
esac >&2
echo 7
"""


def output_of(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, (command, done.stderr)
    return done.stdout


def libraries_of(program):
    return re.findall(r"(/\S+) \(0x", subprocess.run(["ldd", program], capture_output=True, text=True).stdout)


@unittest.skipUnless(CAN_PACK, "needs dpkg, and the release build made by Ninja")
class Archive(ProgramTest):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.archive = pathlib.Path(output_of(ROOT / "scripts/lib/write-archive", BUILD, scratch.name).strip())
        place = pathlib.Path(scratch.name) / "it's a; $HOME für"
        place.mkdir()
        output_of("tar", "xzf", cls.archive, "-C", place)
        (cls.top,) = place.iterdir()

    def script(self, path, text):
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
        path.chmod(0o755)

    def test_it_is_named_for_the_version_and_machine(self):
        version = self.guardsim("--version").stdout.split()[1]
        self.assertEqual(self.top.name, f"guardsim-{version}-linux-{os.uname().machine}")
        self.assertEqual(self.archive.name, self.top.name + ".tar.gz")

    def test_it_has_the_notices_of_what_is_linked_and_compiled_in(self):
        notices = self.top / "share/doc/guardsim/notices"
        for name in ("libc6", "libstdc++6", "libhdf5", "libtbb", "zlib1g", "libboost", "libcli11", "libpcg", "liblua", "libgsf", "libglib"):
            self.assertRegex((notices / "README").read_text(), rf"(?m)^{re.escape(name)}\S* +\S+=\S+$")
            self.assertIn("copyright", next(notices.glob(name + "*.txt")).read_text().lower())
        self.assertTrue((notices / "common-licenses/LGPL-2.1").exists())
        self.assertNotIn("catch2", (notices / "README").read_text())

    def test_through_a_link_it_loads_nothing_of_the_systems(self):
        (self.folder / "link").symlink_to(self.top / "bin/guardsim")
        self.write("log.csv", LOG.encode("cp1252"))
        system = os.path.dirname(libraries_of(PROGRAM)[0])
        output_of("./link", "fit", "log.csv", cwd=self.folder,
                  env={"LD_DEBUG": "files", "LD_DEBUG_OUTPUT": "trace", "LD_LIBRARY_PATH": system})
        # The launcher's readlink leaves a trace too. Its shell is replaced, and so closes no library.
        (trace,) = (text for path in self.folder.glob("trace.*") if "guardsim-program" in (text := path.read_text()))
        closed = re.findall(r"calling fini: (/.+)", trace)
        self.assertIn("libhdf5", trace)
        self.assertIn("/lib/gconv/CP1252.so", "".join(closed))
        self.assertEqual([library for library in closed if self.top.name not in library], [])

    def test_gnuplot_and_sbatch_get_the_users_environment(self):
        self.guardsim("example", "four-ways")
        self.guardsim("run", *STUDY, "-o", "r.h5")
        for name in ("gnuplot", "sbatch"):
            self.script(self.folder / "bin" / name, f"#!/bin/sh\nenv >{name}.env\nexit 1\n")
        for own in ({}, {"LD_LIBRARY_PATH": "/mine", "GCONV_PATH": "/mine too", "LD_PRELOAD": "libm.so.6", "LD_AUDIT": ""}):
            env = {"PATH": f"{self.folder}/bin:/usr/bin:/bin", **own}
            for name, command in (("gnuplot", ("report", "r.h5", "-o", "r.html")), ("sbatch", ("submit", *STUDY, "-o", "s.h5", "--shards", "2"))):
                seen = []
                for program in (PROGRAM, self.top / "bin/guardsim"):
                    subprocess.run([program, *command], cwd=self.folder, env=env, capture_output=True)
                    lines = (self.folder / f"{name}.env").read_text().splitlines()
                    (self.folder / f"{name}.env").unlink()
                    seen.append({line for line in lines if not line.startswith(("SHLVL=", "_="))})  # a shell's own
                self.assertEqual(seen[1], seen[0])
                self.assertLessEqual({f"{key}={value}" for key, value in own.items()}, seen[1])

    def test_it_runs_where_the_site_preloads_a_library(self):
        # The preloaded library needs another, which only the system's loader can find.
        for name, needs in (("helper", ()), ("site", ("-Wl,--no-as-needed", "-L.", "-lhelper"))):
            output_of("gcc", "-shared", "-o", f"lib{name}.so", "-xc", "-", *needs, input="int unused;", cwd=self.folder)
        env = {"LD_PRELOAD": str(self.folder / "libsite.so"), "LD_LIBRARY_PATH": str(self.folder)}
        self.assertEqual(output_of(self.top / "bin/guardsim", "--version", env=env), self.guardsim("--version").stdout)

    def test_a_place_where_it_cannot_work_is_refused(self):
        for place, cause in (("a:b", "colon"), ("a$LIB", "$LIB"), ("${ORIGIN}", "${"), ("copied alone", "ln -s")):
            with self.subTest(place):
                (self.folder / place / "bin").mkdir(parents=True)
                launcher = shutil.copy(self.top / "bin/guardsim", self.folder / place / "bin")
                done = subprocess.run([launcher], capture_output=True, text=True)
                self.assertEqual(done.returncode, 1)
                self.assertIn(cause, done.stderr.rpartition(place + "/")[2])

    @unittest.skipUnless(CAN_CHROOT, "needs root and busybox")
    def test_it_needs_only_busybox(self):
        root = self.folder / "root"
        busybox = shutil.which("busybox")
        for source, target in ((busybox, "/bin/busybox"), *((path, path) for path in libraries_of(busybox))):
            (root / target[1:]).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(source, root / target[1:])
        output_of("chroot", root, "/bin/busybox", "--install", "-s", "/bin")
        for name in ("home", "tmp"):
            (root / name).mkdir()
            os.chown(root / name, 1000, 1000)
        shutil.copy(self.archive, root / "home")
        self.script(root / "bin/sbatch", SBATCH)

        def inside(*words):
            return output_of(shutil.which("chroot"), "--userspec=1000:1000", root, "/bin/sh", "-c", "cd /home && " + " ".join(words),
                             env={"PATH": f"/home/{self.top.name}/bin:/bin"})

        inside("tar xzf", self.archive.name, "&& guardsim example four-ways")
        self.guardsim("example", "four-ways")
        expected = self.guardsim("run", *STUDY, "-o", "r.h5", "--format", "csv").stdout
        self.assertEqual(inside("guardsim run", *STUDY, "-o r.h5 --format csv"), expected)
        inside("guardsim submit", *STUDY, "-o merged.h5 --shards 2")
        self.assertEqual(inside("guardsim show merged.h5 --format csv"), expected)

        self.write("log.csv", LOG)
        expected = self.guardsim("fit", "log.csv", "--format", "csv").stdout
        for encoding in ("cp1252", "utf-16"):
            (root / "home/log.csv").write_bytes(LOG.encode(encoding))
            self.assertEqual(inside("guardsim fit log.csv --format csv"), expected)

        self.write("scripted.toml", SCRIPTED)
        for path in (self.folder / "scripted.toml", *WORKBOOKS.glob("libreoffice.xls*")):
            shutil.copy(path, root / "home")
        for command in ("run scripted.toml -o scripted.h5 --replications 200", "next scripted.toml --plan ten",
                        "fit libreoffice.xls --sheet Shots", "fit libreoffice.xlsx --sheet Shots",
                        "design --good 0.01 --bad 0.2 --alpha 0.1 --beta 0.1"):
            with self.subTest(command):
                words = (*command.split(), "--format", "csv")
                found = inside("guardsim", *words)
                (root / "home/scripted.h5").unlink(missing_ok=True)
                self.assertEqual(found, output_of(PROGRAM, *words, cwd=root / "home"))
        self.assertIn("gnuplot, which was not found", inside("guardsim report r.h5 -o r.html 2>&1; [ $? = 2 ]"))


if __name__ == "__main__":
    main()

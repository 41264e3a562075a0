"""The program among links, permissions, signals, limits and variables that it did not choose."""
import json
import os
import pathlib
import pty
import re
import resource
import shutil
import signal
import stat
import struct
import subprocess
import time
import unittest
import xml.etree.ElementTree

from support import PANEL, PROGRAM, SANITIZED, STUDIES, ProgramTest, main

SCENARIO = "replications = 100\n" + PANEL + "[plans.p]\nkind = 'staircase'\nstart = 250\nstep = 20\nshots = 20\n"
RUN = ("run", "s.toml", "-o", "r.h5", "--quiet")
ENDLESS = (*RUN, "--replications", str(10**11), "--threads", "1")


class SurroundingsTest(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("s.toml", SCENARIO)
        self.output = self.folder / "r.h5"
        self.checkpoint = self.folder / "r.h5.checkpoint"

    def start(self, *arguments, **options):
        """Returns once the run is ready for signals."""
        run = subprocess.Popen([PROGRAM, *arguments], cwd=self.folder, **{"stderr": subprocess.DEVNULL, **options})
        self.addCleanup(run.wait)
        self.addCleanup(run.kill)
        status = pathlib.Path(f"/proc/{run.pid}/status")
        while not int(status.read_text().split("SigCgt:")[1].split()[0], 16) >> (signal.SIGUSR2 - 1) & 1:
            self.assertIsNone(run.poll())
            time.sleep(0.005)
        return run


class Flags(SurroundingsTest):
    def test_a_flag_that_is_given_as_false_is_off(self):
        self.write("r.h5", "precious")
        for flags in ("--force=false", "--force=0", "--force=No", "--force=off", "--force --force=false"):
            self.assert_refused((*RUN, *flags.split()), "already exists")
        for flag in ("--force=", "--force=perhaps"):
            self.assert_refused((*RUN, flag), "--force", "true or false")
        self.assertEqual(self.output.read_text(), "precious")
        self.assertIn("How often", self.guardsim(*RUN, "--force=true", "--quiet=false").stdout)
        self.assertIn("How often", self.guardsim("show", "r.h5", "--scenario=false").stdout)

    def test_an_option_without_its_value_does_not_take_the_next_option(self):
        for options in ("-o --force", "--output --quiet", "--output= --force", "--output= r.h5", "-o= r.h5", "-o --seed=3", "--set -o r.h5", "-o r.h5 --seed= 3"):
            self.assert_refused(("run", "s.toml", *options.split()), "its value is missing")
        self.assertEqual([path.name for path in self.folder.iterdir()], ["s.toml"])
        self.guardsim("run", "s.toml", "--output=--force", "--set", "title=", "--set=title=", "--quiet")
        self.assertTrue((self.folder / "--force").exists())


class Outputs(SurroundingsTest):
    def test_links_are_written_through_even_if_they_dangle(self):
        (self.folder / "store").mkdir()
        self.output.symlink_to("store/link.h5")
        (self.folder / "store/link.h5").symlink_to("real.h5")
        for options in ((), ("--force", "--seed", 2)):
            self.guardsim(*RUN, *options)
            self.assertEqual((os.readlink(self.output), os.readlink(self.folder / "store/link.h5")), ("store/link.h5", "real.h5"))
        self.assertIn("seed 2", self.guardsim("show", "store/real.h5").stdout)

    def test_a_link_that_leads_nowhere_is_refused_and_kept(self):
        for target in ("r.h5", "absent/r.h5", "absent/"):
            self.output.symlink_to(target)
            self.assert_refused((*RUN, "--force"), "r.h5: cannot be written")
            self.assertTrue(self.output.is_symlink())
            self.output.unlink()

    def test_a_replaced_file_keeps_its_mode_and_owner(self):
        self.guardsim(*RUN, umask=0o027)
        self.assertEqual(stat.S_IMODE(self.output.stat().st_mode), 0o640)
        owner = (1234, 5678) if os.geteuid() == 0 else (os.geteuid(), os.getegid())
        os.chown(self.output, *owner)
        for mode in (0o664, 0o600):
            self.output.chmod(mode)
            self.guardsim(*RUN, "--force", umask=0o022)
            status = self.output.stat()
            self.assertEqual((stat.S_IMODE(status.st_mode), status.st_uid, status.st_gid), (mode, *owner))
        run = self.start(*ENDLESS, "--force", umask=0o022)
        run.terminate()
        run.wait()
        self.assertEqual(stat.S_IMODE(self.checkpoint.stat().st_mode), 0o600)

    def test_a_replaced_file_keeps_its_access_control_list(self):
        self.guardsim(*RUN)
        entries = [(0x01, 6, -1), (0x02, 4, 1234), (0x04, 0, -1), (0x10, 4, -1), (0x20, 0, -1)]  # owner, a user, group, mask, others
        access = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
        try:
            os.setxattr(self.output, "system.posix_acl_access", access)
        except OSError:
            self.skipTest("this file system has no such lists")
        self.guardsim(*RUN, "--force")
        self.assertEqual(os.getxattr(self.output, "system.posix_acl_access"), access)

    def test_the_folder_is_synced_before_the_checkpoint_goes(self):
        self.write("spy.c", """#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>
int fsync(int file) {
    struct stat status;
    fstat(file, &status);
    if (S_ISDIR(status.st_mode)) printf("result %d, checkpoint %d\\n", !access("r.h5", F_OK), !access("r.h5.checkpoint", F_OK));
    return 0;
}""")
        subprocess.run(["cc", "-shared", "-fPIC", "spy.c", "-o", "spy.so"], cwd=self.folder, check=True)
        self.write("r.h5.checkpoint", "left over")
        spied = self.guardsim(*RUN, env={"LD_PRELOAD": str(self.folder / "spy.so"), "ASAN_OPTIONS": "verify_asan_link_order=0"})
        self.assertEqual(spied.stdout, "result 1, checkpoint 1\n")
        self.assertFalse(self.checkpoint.exists())


class Signals(SurroundingsTest):
    def test_a_hangup_or_a_schedulers_warning_saves_the_progress(self):
        for how in (signal.SIGHUP, signal.SIGXCPU, signal.SIGUSR1, signal.SIGUSR2):
            run = self.start(*ENDLESS, preexec_fn=lambda: signal.signal(how, signal.SIG_DFL))
            run.send_signal(how)
            self.assertEqual(run.wait(), 128 + how)
            self.checkpoint.unlink()

    def test_under_nohup_a_run_outlives_its_terminal(self):
        ours, theirs = pty.openpty()
        run = self.start(*(word for word in ENDLESS if word != "--quiet"), "--save-every", "0.15", stderr=theirs,
                         preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
        os.close(theirs)
        self.assertTrue(os.read(ours, 10))
        os.close(ours)
        run.send_signal(signal.SIGHUP)
        for _ in range(3):  # so the progress bar has been drawn again
            self.checkpoint.unlink(missing_ok=True)
            while not self.checkpoint.exists():
                self.assertIsNone(run.poll())
                time.sleep(0.01)
        run.terminate()
        self.assertEqual(run.wait(), 128 + signal.SIGTERM)


@unittest.skipIf(SANITIZED, "the sanitizer needs address space and threads of its own")
class Threads(SurroundingsTest):
    STUDY = ("run", STUDIES / "four-ways.toml", "--replications", 3000, "--quiet", "--force", "-o")

    def assert_fewer_threads_give_the_same(self, limits):
        self.guardsim(*self.STUDY, "free.h5")
        for limit in limits:
            self.assertRegex(self.guardsim(*self.STUDY, "r.h5", "--threads", 256, **limit).stderr, r"^warning: --threads 256: .* room for \d+;")
            self.assertEqual(self.output.read_bytes(), (self.folder / "free.h5").read_bytes())

    def test_a_limit_on_memory_means_fewer_threads(self):
        limits = [(resource.RLIMIT_AS, 1_024_000_000), (resource.RLIMIT_AS, 300_000_000), (resource.RLIMIT_DATA, 200_000_000)]
        self.assert_fewer_threads_give_the_same({"preexec_fn": lambda kind=kind, most=most: resource.setrlimit(kind, (most, most))} for kind, most in limits)

    @unittest.skipUnless(os.geteuid() == 0, "needs a user who has no other processes")
    def test_a_limit_on_processes_means_fewer_threads(self):
        def become_limited(most):
            resource.setrlimit(resource.RLIMIT_NPROC, (most, most))
            os.setuid(54321)

        self.folder.chmod(0o777)
        self.STUDY = ("run", shutil.copy(self.STUDY[1], self.folder), *self.STUDY[2:])
        program = shutil.copy(PROGRAM, self.folder)
        self.assert_fewer_threads_give_the_same({"executable": program, "preexec_fn": lambda most=most: become_limited(most)} for most in (1, 12))


class Text(SurroundingsTest):
    def labelled(self, label, title=""):
        quoted = lambda text: json.dumps(text, ensure_ascii=False)
        self.write("s.toml", f"title = {quoted(title)}\n{SCENARIO}label = {quoted(label)}\n[plans.q]\nkind = 'fixed-energy'\nshots = 2\n")
        self.guardsim(*RUN, "--force")

    def test_an_assumed_encoding_is_named(self):
        for content in ("title = 'Prüfung'\n# ".encode() + b"\xb5m\n", "\ntitle = 'Испытание'\n".encode("cp1251"), "\ntitle = 'Prüfung'\n".encode("cp1252")):
            self.write("s.toml", content + SCENARIO.encode())
            self.assertRegex(self.guardsim(*RUN, "--force").stderr, "^warning: s.toml: line 2 is not UTF-8.* Windows-1252")
        self.write("s.toml", 'title = "表"\n'.encode("cp932") + SCENARIO.encode())  # its second byte is a backslash
        self.assert_refused((*RUN, "--force"), "not valid TOML", "line 1 is not UTF-8")
        for start in ("\ufeff", "title = 'Łódź'"):  # a byte-order mark, and a byte that Windows-1252 lacks
            self.write("s.toml", start.encode() + b"\r\n# \xb5m\n" + SCENARIO.encode())
            self.assert_refused((*RUN, "--force"), "s.toml: is not text", "line 2 is the first that is not UTF-8")
        self.write("s.toml", "title = 'Prüfung'\n" + SCENARIO)
        self.assertEqual(self.guardsim(*RUN, "--force").stderr, "")
        self.assertRegex(self.guardsim(*RUN, "--force", "--set", os.fsdecode(b"title=Pr\xfcfung")).stderr, "^warning: --set: .* Windows-1252")

    @unittest.skipUnless(shutil.which("gnuplot"), "needs gnuplot")
    def test_figures_keep_their_labels_whatever_the_users_terminal(self):
        label = "R&#xyz &#x41; &lt;"
        self.labelled(label)
        self.guardsim("report", "r.h5", "-o", "r.html", "--figures", "figures", env={"GNUTERM": "no-such-terminal"})
        texts = ["".join(xml.etree.ElementTree.parse(figure).getroot().itertext()) for figure in self.folder.glob("figures/*.svg")]
        self.assertTrue(any(label in text for text in texts), texts)

    @unittest.skipUnless(shutil.which("pdflatex"), "needs pdflatex")
    def test_pdflatex_takes_every_table_and_character(self):
        codes = [*range(1, 0x7F), *range(0x80, 0x460), *range(0x1E00, 0x1F00), *range(0x2000, 0x2330), 0x2A7D, 0x2A7E, 0x4E2D, 0xFB01, 0xFEFF, 0xFFFD, 0x1F600]
        self.labelled("μ Δ ≈ x̄ σ̂", title=" ".join(map(chr, codes)))
        tables = self.guardsim("show", "r.h5", "--format", "latex").stdout
        self.assertIn("$\\mu$ $\\Delta$ $\\approx$", tables)
        self.assertIn("U+1F600", tables)
        self.labelled("[μ] Δ ≈ 5%")
        for command in [("show", "r.h5"), ("show", "r.h5", "--metric", "bias"), ("check", "s.toml"), ("example",), ("fit", STUDIES / "polycarbonate-4mm.csv"),
                        ("trace", "s.toml", "--plan", "p", "--replication", 3), ("table", "limits", "--shots", "1..50"),
                        ("design", "--good", 0.1, "--bad", 0.5, "--alpha", 0.15, "--beta", 0.15)]:
            tables += self.guardsim(*command, "--format", "latex").stdout
        self.write("tables.tex", "\\documentclass{article}\\begin{document}\n" + tables + "\\end{document}\n")
        done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "tables.tex"], cwd=self.folder, capture_output=True, text=True, errors="replace",
                              env={**os.environ, "TEXMFVAR": str(self.folder)})
        self.assertEqual((done.returncode, re.findall("^!.*", done.stdout, re.M)), (0, []))


if __name__ == "__main__":
    main()

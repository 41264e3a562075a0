"""The scripts' package installation, with the real apt-get on an empty system in a temporary folder."""
import fcntl
import os
import shutil
import subprocess
import unittest

from support import ROOT, ProgramTest, main


@unittest.skipUnless(os.geteuid() == 0 and shutil.which("apt-get"), "needs root and apt")
class Installation(ProgramTest):
    def setUp(self):
        super().setUp()
        for name in ("etc/apt/apt.conf.d", "etc/apt/preferences.d", "var/lib/apt/lists/partial", "var/lib/dpkg", "var/cache/apt/archives/partial"):
            (self.folder / name).mkdir(parents=True)
        self.write("etc/apt/sources.list", "")
        self.write("var/lib/dpkg/status", "")
        self.write("apt.conf", f'Dir "{self.folder}/"; Dir::State::status "{self.folder}/var/lib/dpkg/status";')

    def install(self):
        return subprocess.Popen(["bash", "-ec", "source scripts/lib/packages.sh; install_packages absent-package"], cwd=ROOT,
                                env={**os.environ, "APT_CONFIG": str(self.folder / "apt.conf"), "LANGUAGE": "de"},
                                stderr=subprocess.PIPE, text=True)

    def test_it_waits_for_each_lock_and_for_nothing_else(self):
        for name in ("var/lib/apt/lists/lock", "var/lib/dpkg/lock-frontend"):
            with self.subTest(name), open(self.folder / name, "w") as lock:
                fcntl.lockf(lock, fcntl.LOCK_EX)
                with self.install() as script:
                    waiting = next((line for line in script.stderr if line.startswith("Waiting for apt")), "")
                    lock.close()
                    self.assertIn(name, waiting)
                    self.assertIn("Unable to locate package absent-package", script.stderr.read())
                self.assertEqual(script.returncode, 100)

    def test_a_dead_source_does_not_keep_it_from_the_installation(self):
        self.write("etc/apt/sources.list", f"deb file:{self.folder}/gone stable main\n")
        with self.install() as script:
            errors = script.stderr.read()
        self.assertIn("does not have a Release file", errors)
        self.assertIn("Unable to locate package absent-package", errors)
        self.assertEqual(script.returncode, 100)


if __name__ == "__main__":
    main()

"""`submit` against a real one-node Slurm, which scripts/with-slurm starts on loopback."""
import contextlib
import os
import pathlib
import shutil
import signal
import subprocess
import sys
import time
import unittest

import h5py

from support import PANEL, ROOT, SANITIZED, ProgramTest, main, rows

CAN_START = os.geteuid() == 0 and all(shutil.which(name) for name in ("slurmctld", "slurmd", "munged", "sbatch"))
SCENARIO = f"replications = {30_000 if SANITIZED else 400_000}\n" + PANEL + "[plans.p]\nkind = 'neyer'\nlow = 150\nhigh = 350\nsd_guess = 25\nshots = 100\n"
OUTPUT = """it's a "100%j" $HOME `x`/my results.h5"""


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def held_task(folder, shard):
    """The command line of that shard's run, once it is ready for SIGTERM. The run is then stopped, so that it
    cannot finish first; Slurm sends SIGCONT before SIGTERM."""
    for process in pathlib.Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            command = (process / "cmdline").read_text().replace("\0", " ")
            if f"--shard {shard}" in command and (process / "cwd").readlink() == folder:
                caught = int((process / "status").read_text().split("SigCgt:")[1].split()[0], 16)
                if caught >> (signal.SIGTERM - 1) & 1:
                    os.kill(int(process.name), signal.SIGSTOP)
                    return command
    return None


@unittest.skipUnless(CAN_START, "starting Slurm needs root and its daemons")
class Submit(ProgramTest):
    def wait_for(self, condition):
        deadline = time.monotonic() + 300
        while not condition():
            queue = slurm("squeue", "-h")
            logs = [log.read_text() for log in self.folder.rglob("*.log")]
            self.assertTrue(time.monotonic() < deadline and (queue or condition()), (queue, logs))
            time.sleep(0.1)

    def submit(self, *options, env=None):
        printed = self.guardsim("submit", "s.toml", "-o", OUTPUT, "--shards", 3, "--format", "csv", "--", *options, env=env).stdout
        return {job["job"]: job for job in rows(printed)}

    def test_a_cancelled_task_alone_runs_again_and_a_requeued_one_resumes(self):
        self.write("s.toml", SCENARIO)
        output = self.folder / OUTPUT
        work = output.with_name(output.name + ".shards")
        output.parent.mkdir()
        self.guardsim("run", "s.toml", "-o", "whole.h5", "--quiet")
        self.assert_refused(("submit", "s.toml", "-o", OUTPUT, "--shards", 3, "--", "--partition=absent"), "sbatch refused", "partition")

        array = self.submit("--cpus-per-task=1")["array"]["id"]
        self.write("s.toml", "changed after the submission")
        self.wait_for(lambda: held_task(work, "2/3"))
        self.assertIn("--threads 1 ", held_task(work, "2/3"))
        slurm("scancel", f"{array}_2")
        self.wait_for(lambda: slurm("squeue", "-h") == "")
        self.assertFalse(output.exists())
        self.assertIn("shard 2/3 is missing", (work / "merge.log").read_text())
        self.assertTrue((work / "shard-2-of-3.h5.checkpoint").exists(), (work / "shard-2.log").read_text())

        self.write("s.toml", SCENARIO)
        self.assert_refused(("submit", "s.toml", "-o", OUTPUT, "--shards", 3, "--seed", 2), "another scenario")
        again = self.submit("--cpus-per-task=2")["array"]
        self.assertEqual(again["shards"], "2")
        self.wait_for(lambda: held_task(work, "2/3"))
        self.assertIn("--threads 2 ", held_task(work, "2/3"))
        task = f"{again['id']}_2"
        slurm("scontrol", "requeue", task)
        self.wait_for(lambda: slurm("squeue", "-h", "-j", task, "-o", "%T") == "PENDING")
        self.assertEqual((work / "shard-2.log").read_text().count("with the progress saved"), 2)
        self.wait_for(lambda: slurm("squeue", "-h") == "")
        self.assertEqual(output.read_bytes(), (self.folder / "whole.h5").read_bytes())
        self.assertEqual(list(output.parent.iterdir()), [output])

    def prepare_small_study(self):
        self.write("s.toml", "replications = 300\n" + PANEL + "[plans.p]\nkind = 'fixed-energy'\nshots = 3\n")
        output = self.folder / OUTPUT
        output.parent.mkdir()
        return output, output.with_name(output.name + ".shards")

    def test_a_study_is_queued_once_as_one_array_and_one_merge(self):
        output, work = self.prepare_small_study()
        command = ("submit", "s.toml", "-o", OUTPUT, "--shards", 3)
        tried = self.guardsim(*command, "--", "--test-only")
        self.assertRegex(tried.stderr, "to start at .*\nNothing was submitted")
        self.assertEqual((tried.stdout, slurm("squeue", "-h"), work.exists()), ("", "", False))

        jobs = self.submit("--quiet", "--hold", env={"SBATCH_ARRAY_INX": "1-3"})
        array, merge = jobs["array"]["id"], jobs["merge"]["id"]
        queued = sorted([f"{array}_1", f"{array}_2", f"{array}_3", merge])
        self.assertEqual(sorted(slurm("squeue", "-h", "-r", "-o", "%i").split()), queued)
        self.assert_refused(("submit", "s.toml", "-o", f"./{OUTPUT}", "--shards", 3), "already in the queue", array, merge, env={"SQUEUE_STATES": "running"})
        self.assertEqual(sorted(slurm("squeue", "-h", "-r", "-o", "%i").split()), queued)

        slurm("scancel", array)
        slurm("scontrol", "release", merge)
        self.wait_for(lambda: slurm("squeue", "-h") == "")
        self.assertIn("every shard is missing", (work / "merge.log").read_text())

    def test_damaged_shards_are_replaced_and_wait_returns_with_the_result(self):
        output, work = self.prepare_small_study()
        self.guardsim("run", "s.toml", "-o", "whole.h5", "--quiet")
        work.mkdir()
        (work / "shard-3-of-3.h5").mkdir()  # so that its task fails
        failed = self.guardsim("submit", "s.toml", "-o", OUTPUT, "--shards", 3, status=1, env={"SBATCH_WAIT": "1"})
        self.assertRegex(failed.stderr, r"the merge job \d+ did not finish; see the logs")
        self.wait_for(lambda: slurm("squeue", "-h") == "")

        (work / "shard-3-of-3.h5").rmdir()
        shutil.copy(ROOT / "tests" / "data" / "damaged-hangs.h5", work / "shard-3-of-3.h5")
        with h5py.File(work / "shard-1-of-3.h5", "r+") as file:
            file["plans/p/accept_exact"][()] = 1.494
        self.assertEqual(self.submit("--wait")["array"]["shards"], "1,3")
        self.assertEqual(output.read_bytes(), (self.folder / "whole.h5").read_bytes())
        self.wait_for(lambda: slurm("squeue", "-h") == "")


if __name__ == "__main__":
    if CAN_START and "--inside" not in sys.argv:
        os.execv(ROOT / "scripts" / "with-slurm", ["with-slurm", sys.executable, "-B", __file__, "--inside"])
    sys.argv = sys.argv[:1]
    main()

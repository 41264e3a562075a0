"""`submit` against stand-ins for sbatch and squeue, for what a one-node Slurm cannot show."""
import os
import resource
import signal
import subprocess

from support import PANEL, ProgramTest, main

SUBMIT = ("submit", "s.toml", "-o", "r.h5", "--shards", 2)
SBATCH = """#!/bin/sh
[ "$1" = --version ] && exit
echo "$*" >>sbatch.calls
/bin/cat >job.sh
"""


class Submit(ProgramTest):
    def setUp(self):
        super().setUp()
        self.write("s.toml", "replications = 200\n" + PANEL + "[plans.p]\nkind = 'fixed-energy'\nshots = 3\n")
        self.env = {"PATH": str(self.folder)}
        self.work = self.folder / "r.h5.shards"

    def stand_in(self, name, script):
        (self.folder / self.write(name, script)).chmod(0o755)

    def calls(self, name="sbatch"):
        return (self.folder / f"{name}.calls").read_text().splitlines()

    def test_the_merge_goes_to_the_cluster_that_took_the_array(self):
        self.stand_in("sbatch", SBATCH + "echo 'Welcome to the cluster'; echo '41;b'")
        self.stand_in("squeue", f'#!/bin/sh\necho "$* $SQUEUE_STATES" >>squeue.calls; echo "CLUSTER: b"; echo "40 /other/r.h5.shards"; echo "41 {self.work}"')
        printed = self.guardsim(*SUBMIT, "--format", "csv", "--", "-M", "a,b", env=self.env).stdout
        self.assertEqual(printed, "job,id,shards,cluster\narray,41,1-2,b\nmerge,41,,b\n")
        self.assertRegex(self.calls()[1], "-M a,b .* --dependency=afterany:41 --clusters=b$")
        self.assert_refused(SUBMIT, "already in the queue", "scancel -M b 41\n", env={**self.env, "SQUEUE_STATES": "running"})
        self.assertRegex(self.calls("squeue")[0], "--clusters=b $")
        self.assertEqual(len(self.calls()), 2)

    def test_without_squeue_a_second_submission_warns(self):
        self.stand_in("sbatch", SBATCH + "echo 41")
        self.assertNotIn("warning", self.guardsim(*SUBMIT, env=self.env).stderr)
        self.assertIn("warning: squeue could not tell", self.guardsim(*SUBMIT, env=self.env).stderr)

    def test_a_refusal_counts_even_with_sigchld_ignored(self):
        self.stand_in("sbatch", SBATCH + "echo 'sbatch: error: invalid account' >&2; exit 1")
        for options in ((), ("--", "--test-only")):
            self.assert_refused((*SUBMIT, *options), "sbatch refused the job: invalid account", env=self.env, preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN))
        self.assertFalse(self.work.exists())

    def test_no_merge_is_queued_for_an_array_without_an_id(self):
        self.stand_in("sbatch", SBATCH)
        self.assertIn("gave no job id", self.guardsim(*SUBMIT, env=self.env, status=1).stderr)
        self.assertEqual(len(self.calls()), 1)

    def test_options_are_read_as_sbatch_reads_them(self):
        for given, array, merge in [("--qui -HQt5 -Q", " -Ht5", " -Ht5"), ("-JWQ --wait-all-nodes=1 --qos=q", " -JWQ --wait-all-nodes=1 --qos=q", None), ("-vW", " -v", " -v")]:
            printed = self.guardsim(*SUBMIT, "--dry-run", "--", *given.split()).stdout
            first, second = (line for line in printed.splitlines() if line.startswith("# sbatch"))
            self.assertIn(f".log{array} --parsable", first)
            self.assertIn(f".log{merge or array} --parsable", second)
            self.assertEqual((first.endswith("--wait"), second.endswith("--wait")), (False, given == "-vW"))
        for option in ("--array=1-9", "--arr", "-a1", "-Ha1", "--wrap=true", "--help", "-V", "--"):
            self.assert_refused((*SUBMIT, "--dry-run", "--", option), f"{option}: ")

    def test_no_word_is_taken_for_the_script_or_swallows_our_options(self):
        for given in ("job.sh", "-H job.sh", "--hold job.sh", "-Q job.sh", "--time=5 job.sh", "-t 5 job.sh", "-t5 job.sh", "-k job.sh", "--nice job.sh"):
            self.assert_refused((*SUBMIT, "--dry-run", "--", *given.split()), "job.sh: only options")
        for given, spare in [("-Ht 5 --mem 4G --hold", 0), ("--site-option value", 0), ("--comment", 1), ("-HJ", 1), ("--site-flag", 1)]:
            printed = self.guardsim(*SUBMIT, "--dry-run", "--", *given.split()).stdout
            self.assertEqual(printed.count(f".log {given}{' --parsable' * (1 + spare)} --chdir"), 2, printed)

    def test_the_merge_job_copes_with_no_shard_and_with_more_files_than_a_command_line_holds(self):
        self.stand_in("sbatch", SBATCH + "echo 41")
        self.guardsim(*SUBMIT, env=self.env)
        # A command line may take a quarter of the stack's limit, here 256 kB.
        small_stack = lambda: resource.setrlimit(resource.RLIMIT_STACK, (2**20, 2**20))
        merge_job = lambda: subprocess.run(["sh", "job.sh"], cwd=self.folder, preexec_fn=small_stack).returncode
        self.assertEqual(merge_job(), 2)
        self.assertIn("r.h5.shards: every shard is missing", (self.work / "merge.log").read_text())
        for i in (1, 2):
            self.guardsim("run", self.work / "scenario.toml", "-o", self.work / f"shard-{i}-of-2.h5", "--shard", f"{i}/2", "--quiet")
        for i in range(2000):
            os.link(self.folder / "s.toml", self.work / f"shard-{i:0200}.log")
        self.assertEqual(merge_job(), 0)
        self.assertIn("200 simulated tests", self.guardsim("show", "r.h5").stdout)
        self.assertFalse(self.work.exists())
        self.assertNotIn("*-of-", (self.folder / "job.sh").read_text())


if __name__ == "__main__":
    main()

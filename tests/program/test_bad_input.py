"""Bad input gets exit status 2 and one message with the file and the cause, and nothing is lost."""
import resource

import h5py

from support import PANEL, SANITIZED, ProgramTest, main

PLAN = "[plans.p]\nkind = 'neyer'\nlow = '150 J'\nhigh = '350 J'\nsd_guess = '25 J'\nshots = 10\n"
GOOD = PANEL + PLAN
BARE = "guard.failure_probability = 0.1\n"
FIXED = "[plans.f]\nkind = 'fixed-energy'\nshots = 5\n"


def staged(stages):
    return BARE + f"[plans.p]\nkind = 'staged'\nstages = [{stages}]"


def nested(depth):
    return BARE + FIXED.replace("plans.f", "plans.p0") + "".join(f"[plans.p{i + 1}]\nkind = 'all-of'\nplans = ['p{i}']\n" for i in range(depth))


def cap_memory():
    if not SANITIZED:  # AddressSanitizer reserves terabytes of address space
        resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))


class Scenarios(ProgramTest):
    def check_cases(self, cases):
        for scenario, *fragments in cases:
            with self.subTest(fragments):
                self.assert_refused(("run", self.write("s.toml", scenario), "-o", "r.h5"), "s.toml", *fragments, preexec_fn=cap_memory, timeout=30)
                self.assertEqual([path.name for path in self.folder.iterdir()], ["s.toml"])

    def test_misspelt_words_get_the_nearest_valid_one(self):
        self.check_cases([
            (GOOD.replace("'neyer'", "'nayer'"), 's.toml:9: plans.p.kind = "nayer"', 'did you mean "neyer"'),
            (GOOD.replace("shots", "shost"), "s.toml:13: plans.p.shost = 10", 'did you mean "shots"'),
            (GOOD + "margn = 5", "plans.p.margn", 'did you mean "margin"'),
            (GOOD + "estimators = ['probit', 'logti']", '"logti"', 'did you mean "logit"'),
            (GOOD.replace("[requirement]", "[requirment]"), 'did you mean "requirement"'),
            (GOOD.replace("mean", "maen"), "s.toml:4: guard.maen", 'did you mean "mean"'),
            (GOOD + "[sweep]\n'guard.sdd' = [1, 2]", "s.toml:15: guard.sdd", 'did you mean "sd"'),
            (GOOD + "[sweep]\n'plans.q.shots' = [1, 2]", 'no plan "q"'),
            (GOOD + "[sweep]\n'gaurd.sd' = [1, 2]", 'did you mean "guard"'),
            (GOOD + "colour = 'red'", "plans.p.colour", "unknown key"),
        ])

    def test_impossible_values_are_named(self):
        self.check_cases([
            (GOOD.replace('"24 J"', value), "s.toml:5: guard.sd", cause) for value, cause in [
                ("nan", "not a finite"), ("inf", "not a finite"), ("-24", "above zero"), ("0", "above zero"), ('"24 kg"', "wrong unit"),
                ('"24 Jouls"', "unknown unit"), ("true", "must be an energy"), ('"2,400 J"', "decimals or thousands"), ('"5%"', "must be an energy")]
        ] + [
            (GOOD.replace('"24 J"', "24 J"), "s.toml:5", "not valid TOML", "quotes"),
            (GOOD.replace('"200 J"', '"60 m/s"'), "requirement.energy", "rig.mass"),
            (GOOD + "[rig]\nvelocity_sd = 1", "rig.velocity_sd", "rig.mass"),
            (GOOD.replace("'150 J'", "'400 J'"), 'plans.p.low = "400 J"', "below high"),
            (GOOD.replace("= 10", "= 2.5"), "whole number"),
            (GOOD + "decide_on = 'lower-limit'", "needs the key limits"),
            (GOOD + "estimators = ['dixon-mood']", "staircase"),
            (GOOD + "[sweep]\n'plans.p.low' = [100, 200, 360, 300]", "plans.p.low = 360", "at the sweep point"),
            (GOOD + "[sweep]\n'plans.p.kind' = ['neyer', 'probit']", "can be swept"),
            (GOOD + "[sweep]\n'guard.sd' = {from = 0, to = 9, points = 3, spacing = 'log'}", "above zero"),
            (PANEL, "no plan"),
            (PLAN, "no [guard]"),
            (BARE + "[plans.'a b']\nkind = 'fixed-energy'\nshots = 1", "a name is"),
            (staged("{shots = 8, accept = 0, reject = 2}"), "without a verdict"),
            (staged("{shots = 8, accept = 0, reject = 1}, {shots = 8, accept = 1, reject = 2}"), "stage 2 is never reached"),
            (BARE + "[plans.a]\nkind = 'all-of'\nplans = ['b']\n[plans.b]\nkind = 'all-of'\nplans = ['a']", "a -> b -> a"),
        ])

    def test_a_bare_failure_probability_refuses_what_needs_a_curve(self):
        programme = "[plans.g]\nkind = 'programme'\nfirst = 'f'\nretest = 'f'\nretests = 2\nageing = 0.1"
        self.check_cases([(BARE + rest, cause, "only a failure_probability") for rest, cause in [
            (PLAN, "estimating plan"), (FIXED + programme, "plans.g.ageing"), (FIXED + "energy = 300", "plans.f.energy"),
            ("rig.angle_sd = 3\n" + FIXED, "rig.angle_sd"), ("guard.lot_sd = 3\n" + FIXED, "guard.lot_sd")]])

    def test_limits_are_named(self):
        axis = "{from = 1, to = 20, points = %d}"
        self.check_cases([
            (GOOD + "#" * 1_000_000, "limit of 1 MB"),
            (GOOD.replace("= 10", "= 10001"), "limit of 10000"),
            (PANEL + "[plans.l]\nkind = 'ladder'\nenergies = [1, 2, 3]\nshots = 4000", "limit of 10000"),
            (GOOD + f"[sweep]\n'guard.sd' = {axis % 10**15}", "limit of 100000 points"),
            (GOOD + f"[sweep]\n'guard.sd' = {axis % 400}\n'guard.lot_sd' = {axis % 400}", "limit of 100000 points"),
            (BARE + "".join(FIXED.replace("plans.f", f"plans.f{i}") for i in range(201)), "limit of 200"),
            (nested(9), "deeper than the limit of 8"),
            ("a = " + "[" * 100_000, "deeper than the limit"),
            ("[" + "a." * 400_000 + "a]", "deeper than the limit"),
            (PANEL + f"[sweep]\n'guard.sd' = {axis % 100_000}\n" + "".join(PLAN.replace("plans.p", f"plans.p{i}") + "estimators = ['probit', 'logit', 'weibull', 'log-probit']\n" for i in range(200)), "of memory"),
        ])
        self.assertAlmostEqual(self.simulate(nested(8), "--replications", 10)["p8/accept"].exact, 0.9**5, places=12)

    def test_options(self):
        self.write("s.toml", GOOD)
        run = ("run", "s.toml", "-o", "r.h5")
        for arguments, fragment in [
            (("rnu",), 'did you mean "run"'), (run + ("--sed", 1), 'did you mean "--seed"'), (run[:2], "--output is required"),
            (run + ("--set", "guard.sd=-1"), "on the command line: guard.sd = -1"), (run + ("--set", "guard.sd"), "KEY=VALUE"),
            (run + ("--replications", 0), "at least 1"), (run + ("--threads", "many"), "not a whole number"), (run + ("--shard", "0/3"), "below 1"),
            (run + ("--shard", "4/3"), "above the limit of 3"), (run + ("--format", "cvs"), 'did you mean "csv"'), (("run", "absent.toml", "-o", "r.h5"), "absent.toml"),
            (("trace", "s.toml", "--plan", "p", "--outcomes", "0,2"), "neither 0"), (("trace", "s.toml", "--plan", "p", "--outcomes", ",".join("0" * 11)), "ends after 10"),
            (("table", "pass", "--plans", "28", "--probabilities", 0.1), "SHOTS/FAILURES"), (("table", "pass", "--plans", "28/0", "--probabilities", 2), "not a probability"),
        ]:
            with self.subTest(arguments):
                self.assert_refused(arguments, fragment)

    def test_a_wide_sd_guess_is_only_a_warning(self):
        self.assertIn("warning: s.toml:12: plans.p.sd_guess", self.guardsim("check", self.write("s.toml", GOOD.replace("'25 J'", "40"))).stderr)


class Files(ProgramTest):
    def test_outputs_are_checked_before_the_work(self):
        self.write("s.toml", GOOD)
        self.write("r.h5", "precious")
        endless = ("run", "s.toml", "--replications", 10**12, "-o")
        self.assert_refused(endless + ("r.h5",), "r.h5", "--force", timeout=30)
        self.assert_refused(endless + ("no/such/r.h5",), "cannot be written", timeout=30)
        self.assert_refused(endless + (".", "--force"), "ordinary file", timeout=30)
        self.assert_refused(endless + ("s.toml", "--force"), "is an input", timeout=30)
        self.assertEqual((self.folder / "r.h5").read_text(), "precious")

    def test_result_files_that_cannot_be_read(self):
        self.simulate(GOOD, "--replications", 10)
        whole = (self.folder / "out.h5").read_bytes()
        self.write("short.h5", whole[: len(whole) // 2])
        self.write("empty.h5", "")
        for name in ("newer.h5", "holed.h5"):
            self.write(name, whole)
        with h5py.File(self.folder / "newer.h5", "r+") as file:
            file.attrs["format_version"] = 99
        with h5py.File(self.folder / "holed.h5", "r+") as file:
            del file["plans/p/accept_mcse"]
        with h5py.File(self.folder / "foreign.h5", "w") as file:
            file["x"] = [1, 2]
        for name, cause in [("short.h5", "cut short"), ("empty.h5", "not HDF5"), ("scenario.toml", "not HDF5"), ("newer.h5", "newer"),
                            ("holed.h5", "damaged"), ("foreign.h5", "not a guardsim result file"), ("absent.h5", "No such file")]:
            for command in (("show",), ("merge", "-o", "m.h5"), ("report", "-o", "r.html")):
                with self.subTest((name, command[0])):
                    self.assert_refused(command + (name,), name, cause)


if __name__ == "__main__":
    main()

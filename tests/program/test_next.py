"""A live test, shot by shot."""
import math
import re

from scenario_test import ScenarioTest, plan
from support import PANEL, main, rows

BRACKET = {"low": 150, "high": 350, "shots": 6}
STAGES = "level = 250\nstages = [{shots = 2, accept = 0, reject = 3}, {shots = 2, accept = 2, reject = 3}]\n"
PLANS = {"bisection": BRACKET, "ladder": {"levels": [230, 270], "shots": 3}, "neyer": {"sd_guess": 25, **BRACKET},
         "probit": {"sd_guess": 25, "targets": [0.2, 0.8], **BRACKET}, "3pod": {"sd_guess": 25, "tail_shots": 1, **BRACKET},
         "langlie": BRACKET, "staircase": {"start": 250, "step": "9%", "shots": 6, "reversals": 2},
         "robbins-monro": {"start": 220, "start_sd": 30, "sd_guess": 25, "shots": 4}, "bayes": {"sd_min": 8, "sd_max": 72, "stop_at": 0.8, **BRACKET},
         "fixed-energy": {"shots": 3}, "sprt": {"good": 0.05, "bad": 0.6, "alpha": 0.1, "beta": 0.1, "max_shots": 6},
         "staged": {}, "all-of": {"plans": ["staged", "script"]}, "validated": {"first": "bayes", "validation": "fixed-energy", "target": 0.05},
         "programme": {"first": "fixed-energy", "retest": "sprt", "retests": 1},
         "script": {"shots": 5, "code": "local level = 250 while true do local failed, at = shoot(level) level = at + (failed and -20 or 20) end"}}
ALL_PLANS = "".join(plan(kind, kind, **keys) + (STAGES if kind == "staged" else "") for kind, keys in PLANS.items())


class Next(ScenarioTest):
    def next_after(self, name, shots, *options):
        self.write("log.csv", "shot,level,failed\n" + "".join(f"{s['shot']},{s['level']},{s['failed']}\n" for s in shots))
        done = self.guardsim("next", "s.toml", "--plan", name, "--log", "log.csv", "--format", "csv", *options)
        (row,) = rows(done.stdout)
        self.assertEqual(list(row), ["action", "level"])
        return row, done.stderr

    def test_a_traced_replication_gives_its_aims_and_its_verdict(self):
        self.write("s.toml", PANEL + "[rig]\nresolution = 0.5\n" + ALL_PLANS)
        for name in PLANS:
            arguments = ("trace", "s.toml", "--plan", name, "--replication", 2)
            shots = self.table(*arguments)
            for fired, shot in enumerate(shots):
                self.assertEqual(self.next_after(name, shots[:fired])[0], {"action": "shoot", "level": shot["level"]}, name)
            row, messages = self.next_after(name, shots)
            self.assertIn(f"Verdict: {row['action']}.", self.guardsim(*arguments).stdout)
            self.assertNotIn("warning", messages, name)

    def test_scattered_shots_give_the_traced_conclusions_and_no_warning(self):
        self.write("s.toml", PANEL + "[rig]\nmass = 0.1\nvelocity_sd = 1\nvelocity_error_sd = 0.5\n" + ALL_PLANS)
        for name in PLANS:
            arguments = ("trace", "s.toml", "--plan", name, "--replication", 3)
            messages = self.next_after(name, self.table(*arguments))[1]
            self.assertNotIn("warning", messages, name)
            conclusions = [line for line in messages.splitlines() if not line.startswith("log.csv")]
            self.assertTrue(self.guardsim(*arguments).stdout.strip().endswith("\n".join(conclusions)), name)
            self.assertIn("Verdict", conclusions[-1])

    def test_the_aim_after_a_hairs_breadth_of_overlap(self):
        # The slope then rests on shots 3 to 6 sd out. The aims are from SciPy's fit and D-optimal level.
        self.write("s.toml", PANEL + plan("neyer", "neyer", low=100, high=300, sd_guess=20, shots=21))
        for level, aim in ((200.1, 157.9430), (200.01, 163.3427), (200.0001, 170.0371)):
            shots = [{"shot": i + 1, "level": x, "failed": y} for i, (x, y) in enumerate(((100, 0), (300, 1), (200, 1), (level, 0)))]
            self.assertAlmostEqual(float(self.next_after("neyer", shots)[0]["level"]), aim, delta=2e-4)

    def test_it_names_the_part_and_calls_for_fresh_lots(self):
        self.write("s.toml", PANEL + plan("a", "fixed-energy", shots=2) + plan("b", "script", shots=3, code="shoot(guess) new_lot() volley(2)", guess_error=5) +
                   plan("both", "all-of", plans=["a", "b"]))
        for fired, part in enumerate(("begins the part a", "belongs to the part a", "begins the part b", "belongs to the part b", "belongs to the part b")):
            messages = self.next_after("both", [{"shot": i + 1, "level": 200, "failed": 0} for i in range(fired)], "--guess", 200)[1]
            self.assertIn(part, messages)
            self.assertEqual("fresh lot" in messages, fired == 3)

    def test_a_scenario_without_levels(self):
        self.write("s.toml", "[guard]\nfailure_probability = 0.1\n" + plan("p", "fixed-energy", shots=2))
        row, messages = self.next_after("p", [{"shot": 1, "level": 200, "failed": 0}])
        self.assertEqual(row, {"action": "shoot", "level": ""})
        self.assertIn("Fire shot 2 at the required level.", messages)
        self.assertNotIn("warning", messages)

    def test_bare_speeds_are_not_taken_for_energies_and_a_blank_form_is_said_to_be_one(self):
        self.write("s.toml", PANEL + "[rig]\nmass = 0.1\n" + plan("p", "staircase", start=245, step=20, shots=5))
        arguments = ("next", "s.toml", "--plan", "p", "--log", self.write("log.csv", "speed,result\n70,pass\n"))
        self.assert_refused(arguments, "--unit m/s")
        self.assertEqual(float(self.table(*arguments, "--unit", "m/s")[0]["level"]), 265)
        self.write("log.csv", "shot,v0 [m/s],result\n")
        self.assertIn("no shot has been fired yet", self.guardsim(*arguments).stderr)

    def test_it_goes_on_from_the_speeds_achieved(self):
        self.write("s.toml", PANEL + "[rig]\nmass = 0.1\nvelocity_sd = 1\n" + plan("p", "bisection", low=150, high=350, shots=2, estimators=["midpoint"]))
        self.write("log.csv", "speed [m/s];result\n72,0;pass\n")
        done = self.guardsim("next", "s.toml", "--plan", "p", "--log", "log.csv")
        aim = (0.05 * 72 ** 2 + 350) / 2
        self.assertIn(f"shot 2 at {aim:g} J ({math.sqrt(aim / 0.05):.5g} m/s)", done.stdout)
        self.assertNotIn("warning", done.stderr)
        self.write("log.csv", "speed [m/s];result\n72,0;pass\n90,0;fail\n50,0;fail\n")
        done = self.guardsim("next", "s.toml", "--plan", "p", "--log", "log.csv")
        self.assertIn(f"midpoint: {0.025 * (72 ** 2 + 90 ** 2):g} J", done.stdout)
        self.assertRegex(done.stderr, r"(?s)shot 2 was at 405 J, but the plan aimed at 304.6 J.*ended after 2 shots")

    def test_the_laboratorys_guess_moves_the_plan(self):
        self.write("s.toml", PANEL + plan("p", "neyer", sd_guess=25, guess_error=30, **BRACKET))
        arguments = ("trace", "s.toml", "--plan", "p", "--replication", 5)
        guess = re.search(r"guessed to be (\S+ J)", self.guardsim(*arguments).stdout).group(1)
        shots = self.table(*arguments)
        self.assertAlmostEqual(float(self.next_after("p", shots[:1], "--guess", guess)[0]["level"]), float(shots[1]["level"]), places=2)
        self.assertIn("--guess", self.next_after("p", [])[1])

    def test_it_says_when_outcomes_are_not_enough(self):
        self.write("s.toml", PANEL + plan("v", "variables", shots=5, k=2) + plan("r", "script", shots=5, code="shoot(200 + random())"))
        self.assert_refused(("next", "s.toml", "--plan", "v"), "needs readings")
        self.assert_refused(("next", "s.toml", "--plan", "r"), "random numbers")


if __name__ == "__main__":
    main()

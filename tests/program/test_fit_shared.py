"""`fit` on other projects' files, and its limits against the R package gonogo."""
import json

from support import SHARED, ProgramTest, main, needs_shared


@needs_shared
class OutsideFiles(ProgramTest):
    def test_staircase_in_words(self):
        _, ir50, sd = self.table("fit", SHARED / "data" / "staircase-words.csv", "--estimators", "probit")
        self.assertAlmostEqual(float(ir50["value"]), 294.77404, delta=1e-5)
        self.assertAlmostEqual(float(sd["value"]), 9.858702, delta=1e-5)

    def test_shield_shots(self):
        done = self.guardsim("fit", SHARED / "data" / "shield-shots.csv", "--level", "velocity", "--outcome", "perforated_class")
        self.assertIn("110 shots", done.stdout)
        self.assertIn("km/s", done.stdout)

    def test_limits_against_gonogo(self):
        reference = json.loads((SHARED / "reference" / "gonogo-traces.json").read_text())
        traces = {trace["id"]: trace for trace in reference["traces"]}
        methods = {"fisher": "wald", "likelihood_ratio": "profile"}
        cases = [case for case in reference["confidence_limits"] if case["method"] in methods]
        self.assertEqual(len(cases), 8)
        for case in cases:
            trace = traces[case["trace"]]
            shots = zip(trace["levels"], trace["outcomes"])
            log = self.write("log.csv", "energy [J],failed\n" + "".join(f"{x:.8f},{y}\n" for x, y in shots))
            # gonogo stops its fit early, and takes likelihood limits from 360 points, which leaves them short.
            rounding = 3e-4 * trace["sigma"]
            shortfall = 5e-3 * trace["sigma"] if case["method"] == "likelihood_ratio" else rounding
            for p, lower, level, upper in zip(case["p"], case["level_lo"], case["level"], case["level_hi"]):
                with self.subTest(trace=case["trace"], method=case["method"], p=p):
                    ir = self.table("fit", log, "--estimators", "probit", "--limits", methods[case["method"]],
                                    "--ir-probability", p, "--confidence", (1 + case["confidence"]) / 2)[0]
                    self.assertAlmostEqual(float(ir["value"]), level, delta=rounding)
                    for excess in (lower - float(ir["lower"]), float(ir["upper"]) - upper):
                        self.assertGreater(excess, -rounding)
                        self.assertLess(excess, shortfall)


if __name__ == "__main__":
    main()

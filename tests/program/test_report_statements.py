"""The sentences of the report and of the summary, each held against a figure that is computed here."""
import math
import re
import statistics

from scipy import integrate, optimize, stats

from support import PANEL, ROOT, main
from test_report import FIXED, LADDER, LOG, QUALITY, ReportTest, needs_gnuplot

DATA = ROOT / "tests" / "data"
CROSSINGS = "at which each plan accepts"


def fixed(name, shots, allowed=0):
    return f'[plans.{name}]\nkind = "fixed-energy"\nshots = {shots}\nallowed_failures = {allowed}\n'


TIED_IN_ONE_CORNER = ('[guard]\nfailure_probability = 0.1\nsd = 24\n[requirement]\nenergy = 200\n[sweep]\n'
                      '"guard.panel_correlation" = [0, 1]\n"plans.a.shots_per_panel" = [1, 5]\n' + fixed("a", 30))
GOOD_AND_BAD = '[sweep]\n"guard.failure_probability" = [0.01, 0.1]\n'


def script(code, more=""):
    return f'[plans.s]\nkind = "script"\nshots = 40\ncode = "{code}"\n{more}'


def percent(cell):
    return float(cell.rstrip("%"))


def answer(page):
    return re.findall(r"(?s)1\. The answer(.*?)2\. The question", page.text)[-1]


def sprt_acceptance(p, good, bad, alpha, beta, cap):
    """Wald's test, followed shot by shot."""
    accepted, running = 0.0, {0: 1.0}
    for n in range(1, cap + 1):
        after = {f: running.get(f, 0) * (1 - p) + running.get(f - 1, 0) * p for f in {*running, *(f + 1 for f in running)}}
        running = {}
        for f, chance in after.items():
            ratio = f * math.log(bad / good) + (n - f) * math.log((1 - bad) / (1 - good))
            if ratio <= (0 if n == cap else math.log(beta / (1 - alpha))):
                accepted += chance
            elif ratio < math.log((1 - beta) / alpha):
                running[f] = chance
    return accepted


@needs_gnuplot
class Crossings(ReportTest):
    def assert_solved(self, row, acceptance):
        for level in (95, 50, 5):
            expected = 100 * optimize.brentq(lambda p: acceptance(p) - level / 100, 1e-4, 0.9)
            self.assertAlmostEqual(percent(row[f"{level}% accepted"]), expected, delta=0.005 * expected)

    def test_a_coarse_sweep_is_solved_on_the_exact_curve(self):
        page = self.report((DATA / "coarse-sweep.toml").read_text(), replications=2000)
        sprt, single = page.table(CROSSINGS)
        self.assert_solved(single, lambda p: stats.binom.cdf(12, 300, p))
        self.assert_solved(sprt, lambda p: sprt_acceptance(p, 0.01, 0.1, 0.05, 0.05, 400))
        self.assertRegex(page.text, r"It is capped at 400 shots; the longest simulated test took \d+\.")

    def test_so_is_a_sweep_of_the_mean_of_the_requirement_or_of_a_named_guard(self):
        for scenario in (
                PANEL.replace("normal", "weibull") + '[sweep]\n"guard.mean" = ["0.2 kJ", "0.4 kJ"]\n' + FIXED,
                PANEL + '[rig]\nmass = 0.1\n[sweep]\n"guard.mean" = ["64 m/s", "80 m/s"]\n' + FIXED,
                PANEL + '[sweep]\n"requirement.energy" = [150, 250]\n' + FIXED,
                '[guards.E2]\nfailure_probability = 0\n[sweep]\n"guards.E2.failure_probability" = [0, 1]\n' + FIXED + 'guard = "E2"\n'):
            with self.subTest(scenario):
                self.assert_solved(self.report(scenario).table(CROSSINGS)[0], lambda p: (1 - p) ** 29)

    def test_a_simulated_curve_gets_a_bracket_or_an_interpolation(self):
        # A ladder that is too large to walk.
        sweep = '[sweep]\n"guard.failure_probability" = {}\n'
        (coarse,) = self.report(PANEL + sweep.format([0.001, 0.5]) + LADDER, replications=2000).table(CROSSINGS)
        self.assertEqual(coarse["50% accepted"], "between 0.1% and 50%")
        (fine,) = self.report(PANEL + sweep.format([0.002, 0.005, 0.01, 0.02, 0.05]) + LADDER, replications=2000).table(CROSSINGS)
        place = percent(fine["50% accepted"].removeprefix("about ")) / 100
        there = self.simulate(PANEL + sweep.format([place]) + LADDER, "--replications", 5000)
        self.assert_near(there["ladder/accept"], 0.5, slack=0.03)

    def test_a_level_outside_the_sweep_is_not_extrapolated(self):
        (row,) = self.report(PANEL + '[sweep]\n"guard.failure_probability" = [0.01, 0.05]\n' + FIXED).table(CROSSINGS)
        self.assertEqual(row["95% accepted"], f"only {0.99**29:.1%} at 1%")
        self.assertEqual(row["5% accepted"], f"still {0.95**29:.1%} at 5%")


@needs_gnuplot
class Answer(ReportTest):
    def test_it_names_the_plans_that_stop_a_bad_guard_and_their_cost(self):
        text = answer(self.report(PANEL + QUALITY + fixed("one", 1) + FIXED))
        self.assertIn(f"1 of the 2 plans stops the bad guard. “fixed” accepts it in {0.9**29:.1%} of tests, "
                      f"turns down the good guard in {1 - 0.99**29:.1%} and uses 29 panels.", text)
        self.assertIn("1 of the 2 plans does not stop the bad guard. “one” accepts it in 90.0% of tests.", text)

    def test_many_plans_are_told_by_their_extremes(self):
        text = answer(self.report(PANEL + QUALITY + fixed("a", 22) + fixed("b", 38, 1) + fixed("c", 52, 2) + fixed("d", 60)))
        self.assertIn("Every plan stops the bad guard.", text)
        self.assertIn(f"the good guard in {stats.binom.sf(2, 52, 0.01):.1%} to {1 - 0.99**60:.1%} of tests. “c” does so least often", text)
        self.assertIn(f"“a” uses the fewest, and turns down the good guard in {1 - 0.99**22:.1%}.", text)

    def test_a_setting_at_which_a_plan_fails_is_named(self):
        text = answer(self.report(PANEL + QUALITY + '"plans.fixed.shots" = [29, 5]\n' + FIXED))
        self.assertIn(f"With the shots of fixed set to 5, “fixed” accepts it in {0.9**5:.1%} of tests.", text)

    def test_one_guard_shows_one_risk(self):
        for p, words in ((0.005, ("counts as good", "No bad guard is tested", f"{1 - 0.995**29:.1%}")),
                         (0.05, ("counts as bad", "No good guard is tested", "does not stop", f"{0.95**29:.1%}"))):
            text = answer(self.report(f"[guard]\nfailure_probability = {p}\n" + FIXED))
            for each in words:
                self.assertIn(each, text)

    def test_what_was_never_seen_is_not_called_impossible(self):
        text = answer(self.report(PANEL.replace("200 J", "330 J") + LADDER, replications=1000))
        self.assertIn("accepts it in under 0.3% of tests", text)
        page = self.report(PANEL + '[sweep]\n"guard.failure_probability" = [0.01, 0.99]\n' + LADDER, replications=1000)
        self.assertEqual(page.table("two risks")[0]["Bad guard (99%) accepted"], "<0.3%")

    def test_a_setting_is_also_named_without_a_sweep_of_the_guard(self):
        # Fully tied, the 30 shots are worth 6.
        self.assertIn("With the correlation within a panel set to 1 and the shots per panel of a set to 5, "
                      f"“a” accepts it in {0.9**6:.1%} of tests.", answer(self.report(TIED_IN_ONE_CORNER)))

    def test_a_guard_that_only_just_misses_condemns_no_plan(self):
        text = answer(self.report("[guard]\nfailure_probability = 0.012\n" + FIXED))
        self.assertIn("too narrowly", text)
        self.assertIn(f"accepts it in {0.988**29:.1%}", text)
        self.assertNotIn("does not stop", text)

    def test_the_caution_names_the_plans_that_rest_on_the_curve(self):
        over_test = fixed("over", 16, 8) + "level = 245\n"
        counting = script("return volley(40) == 0 and 'accept' or 'reject'")
        text = answer(self.report(PANEL + GOOD_AND_BAD + FIXED + fixed("more", 50) + over_test + counting, replications=2000))
        self.assertIn("The figures of “over” rest on the assumed failure curve", text)
        self.assertIn("If a script does more than count failures at the required energy, the figures of “s” rest on it too.", text)
        self.assertIn("“fixed” only counts failures at the required energy, and stops the bad guard with 29 panels.", text)
        self.assertNotIn("A caution", answer(self.report(PANEL + GOOD_AND_BAD + FIXED + "level = 200\n")))

    def test_no_plan_is_recommended_that_lets_the_bad_guard_through(self):
        text = answer(self.report(PANEL + GOOD_AND_BAD + "".join(fixed(f"n{n}", n) for n in range(1, 5))))
        self.assertIn("No plan stops the bad guard.", text)
        self.assertNotRegex(text, "fewest|least often")

    def test_it_says_what_a_second_guard_is_like(self):
        both = '[plans.both]\nkind = "all-of"\nplans = ["fixed", "other"]\n'
        text = answer(self.report("[guard]\nfailure_probability = 0.01\n[guards.E2]\nfailure_probability = 0.2\n" + GOOD_AND_BAD +
                                  FIXED + fixed("other", 5) + 'guard = "E2"\n' + both))
        self.assertIn("Good and bad refer to the main guard alone; guard E2 fails 20% of shots.", text)


@needs_gnuplot
class Scripts(ReportTest):
    def test_a_verdict_is_not_put_down_to_an_estimator_that_has_no_say(self):
        page = self.report(PANEL + script("volley(5, 230) volley(5, 270) return 'accept'", 'estimators = ["probit"]\n'))
        self.assertIn("Where it gives no verdict of its own, it accepts if the probit estimate", page.text)
        self.assertIn("estimates of “s” (probit)", answer(page))

    def test_its_missing_verdicts_are_told(self):
        page = self.report(PANEL + GOOD_AND_BAD + script("return volley(10) == 0 and 'accept' or 'undecided'"), replications=5000)
        self.assertAlmostEqual(float(re.search(r"It gives no verdict in ([\d.]+)%", page.text)[1]), 100 - 100 * 0.99**10, delta=2)
        self.assertIn("without a verdict counts as turning the guard down", answer(page))


class Lots(ReportTest):
    SCENARIO = (DATA / "varying-lots.toml").read_text()
    # Two normal spreads of 24 J add to one of 24 √2 J.
    OVERALL = [stats.norm.cdf(stats.norm.ppf(p) / math.sqrt(2)) for p in (0.001, 0.01, 0.1)]

    @needs_gnuplot
    def test_the_report_gives_both_failure_probabilities(self):
        page = self.report(self.SCENARIO)
        self.assertIn("At 200 J, 1% of shots at a fresh panel fail in the central lot, and 5% over all lots.", page.text)
        self.assertIn("1% of shots in the central lot (5% over all lots)", answer(page))
        for row, expected in zip(page.table("passing"), self.OVERALL, strict=True):
            self.assertAlmostEqual(percent(row["Over all lots"]), 100 * expected, delta=0.05)

    @needs_gnuplot
    def test_a_crossing_is_that_of_the_central_lot(self):
        half = stats.norm.ppf(percent(self.report(self.SCENARIO).table(CROSSINGS)[1]["50% accepted"]) / 100)
        accepted, _ = integrate.quad(lambda z: stats.norm.pdf(z) * stats.norm.sf(half + z) ** 29, -9, 9)
        self.assertAlmostEqual(accepted, 0.5, delta=0.001)

    def test_so_does_the_summary(self):
        run = self.guardsim("run", DATA / "varying-lots.toml", "-o", "out.h5", "--replications", 100).stdout
        for printed in (run, self.guardsim("show", "out.h5", "--plan", "proof").stdout):
            self.assertIn("over all lots", printed)
            for central, overall in zip((0.001, 0.01, 0.1), self.OVERALL):
                self.assertRegex(printed, rf"{central} +{overall:.3g} ")


class MixedGuards(ReportTest):
    LOTS = '[guard]\nsd = 24\nlot_sd = 24\nfailure_probability = 0.01\n[requirement]\nenergy = 200\n' + FIXED

    def bad_of_accepted(self):
        """The lots below the central one are the bad ones."""
        def accepted(z):
            return stats.norm.pdf(z) * stats.norm.sf(stats.norm.ppf(0.01) - z) ** 29
        return 100 * integrate.quad(accepted, -9, 0)[0] / integrate.quad(accepted, -9, 9)[0]

    @needs_gnuplot
    def test_the_answer_says_how_many_accepted_guards_are_bad(self):
        text = answer(self.report(self.LOTS, replications=20_000))
        self.assertAlmostEqual(float(re.search(r"([\d.]+)% of those are bad", text)[1]), self.bad_of_accepted(), delta=2)
        self.assertNotIn("counts as", text)

    def test_so_does_the_summary(self):
        printed = self.guardsim("run", self.write("s.toml", self.LOTS), "-o", "out.h5", "--replications", 20_000).stdout
        table = printed.split("accepted guards are bad (%)")[1].split("Each test")[0]
        self.assertAlmostEqual(float(table.split()[-1]), self.bad_of_accepted(), delta=2)

    @needs_gnuplot
    def test_an_uncertain_guard_is_not_given_as_known(self):
        guard = f"[guard]\nlog = '{LOG}'\nuncertain = true\nsd_min = 12\nsd_max = 48\n[requirement]\nenergy = 200\n"
        page = self.report(guard + fixed("one", 1) + LADDER, replications=5000)
        self.assertIn("only the central estimate from a log of 16 shots", page.text)
        self.assertIn("an sd from 12 J to 48 J", page.text)
        self.assertIn("16 logged shots leave room for an sd above 48 J", answer(page))
        self.assertNotIn("True IR", page.figures["examples"])
        # One shot is rejected as often as a shot fails.
        overall = float(re.search(r"and ([\d.]+)% over all possible curves", page.text)[1])
        self.assertAlmostEqual(percent(page.table("sorts good guards")[0]["Rejected"]), overall, delta=1.5)


@needs_gnuplot
class Tables(ReportTest):
    def test_the_binomial_table_is_only_for_independent_shots(self):
        title = "shots/failures allowed"
        self.assertEqual(list(self.report(PANEL + FIXED + fixed("twin", 29)).table(title)[0])[1:], ["29/0"])
        for scenario in (PANEL.replace("[requirement]", "panel_correlation = 0.5\n[requirement]") + FIXED + "shots_per_panel = 5\n",
                         PANEL + '[sweep]\n"guard.lot_sd" = [0, 10]\n' + FIXED, TIED_IN_ONE_CORNER, PANEL + "[rig]\nbias_sd = 0.03\n" + FIXED):
            self.assertNotIn(title, self.report(scenario).text)

    def test_a_swept_ratio_keeps_its_percent_sign(self):
        page = self.report(PANEL + '[sweep]\n"plans.s.step" = ["5%", "12%"]\n[plans.s]\nkind = "staircase"\nstart = 250\nshots = 20\n')
        self.assertIn("(5% and 12%)", page.text)
        self.assertRegex(self.guardsim("show", "out.h5").stdout, r"(?m)^ *12% ")

    def test_a_number_stays_with_its_unit(self):
        source = self.report('title = "A 4 mm panel"\n' + PANEL + FIXED).source
        self.assertIn("at <span>200 J.</span>", source)
        self.assertIn("<h1>A <span>4 mm</span> panel</h1>", source)


class SweptIrProbability(ReportTest):
    SCENARIO = (DATA / "swept-ir-probability.toml").read_text()

    def test_each_row_is_at_its_own_borderline_guard(self):
        printed = self.guardsim("run", DATA / "swept-ir-probability.toml", "-o", "out.h5").stdout
        self.assertNotIn("at which 1% fail", printed)
        self.assertEqual(set(re.findall(r"(?m)^ *([\d.]+) +([\d.]+) +l +probit", printed)), {("0.01", "0.01"), ("0.1", "0.1")})

    @needs_gnuplot
    def test_so_it_is_in_the_report(self):
        rows = self.report(self.SCENARIO).table("at which each row's share of shots fail")
        self.assertEqual([(row["Failure probability"], row["Failure probability at the IR"]) for row in rows],
                         [("1%", "1%"), ("10%", "10%")])


class CappedSprt(ReportTest):
    def warnings(self, cap):
        plan = f'[plans.wald]\nkind = "sprt"\ngood = 0.01\nbad = 0.1\nalpha = 0.05\nbeta = 0.05\nmax_shots = {cap}\n'
        return self.guardsim("check", self.write("s.toml", PANEL + plan)).stderr

    def test_check_gives_the_true_risks_where_they_are_well_above_the_nominal(self):
        for cap in (10, 30):
            alpha, beta = (sprt_acceptance(p, 0.01, 0.1, 0.05, 0.05, cap) for p in (0.01, 0.1))
            self.assertIn(f"rejects a guard of 1% in {100 - 100 * alpha:.3g}% of tests and accepts one of 10% in {100 * beta:.3g}%",
                          self.warnings(cap))

    def test_it_is_silent_where_they_are_kept(self):
        for cap in (100, 10_000):
            self.assertEqual(self.warnings(cap), "")


class QuantileError(ReportTest):
    def test_a_median_that_hops_is_not_rounded_out_of_its_range(self):
        scenario = PANEL + '[plans.b]\nkind = "bisection"\nlow = 149.8\nhigh = 357.8\nshots = 2\nestimators = ["midpoint"]\n'
        self.simulate(scenario, "--replications", 400)
        self.assertRegex(self.guardsim("show", "out.h5").stdout, r"midpoint +[-+]26 +-(26|78) to \+(26|78) ")

    def test_it_is_the_spread_over_seeds_where_the_estimates_take_few_values(self):
        # A first shot at the true median leaves two estimates that are equally likely: the worst case.
        scenario = PANEL + '[plans.b]\nkind = "bisection"\nlow = 153.8\nhigh = 353.8\nshots = 2\nestimators = ["midpoint"]\n'
        found = [self.simulate(scenario, "--replications", 400, "--seed", seed, "--threads", 1)["b/midpoint/ir50/median_bias"] for seed in range(40)]
        self.assertEqual({round(figure.value) for figure in found}, {-25, 25})
        self.assertAlmostEqual(math.sqrt(statistics.fmean(figure.mcse**2 for figure in found)), 25, delta=4)


if __name__ == "__main__":
    main()

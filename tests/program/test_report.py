"""What `report` and `fit --report` write, for every shape of study, and which files they replace."""
import html.parser
import re
import shutil
import unittest
import xml.etree.ElementTree

from support import PANEL, STUDIES, ProgramTest, main

needs_gnuplot = unittest.skipUnless(shutil.which("gnuplot"), "gnuplot is absent")

FIXED = '[plans.fixed]\nkind = "fixed-energy"\nshots = 29\n'
LADDER = '[plans.ladder]\nkind = "ladder"\nenergies = [220, 240, 260, 280, 300]\nshots = 8\n'
QUALITY = '[sweep]\n"guard.failure_probability" = [0.001, 0.002, 0.01, 0.02, 0.03, 0.09, 0.1]\n'
LOG = STUDIES / "polycarbonate-4mm.csv"


class Page(html.parser.HTMLParser):
    """The texts, the figures and the tables of a report."""

    def __init__(self, source):
        super().__init__()
        self.source, self.pieces, self.tags, self.ids, self.links = source, [], set(), [], []
        self.figures, self.tables, self.inside = {}, [], []
        self.feed(source)
        self.text = "".join(self.pieces)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.add(tag)
        self.ids += [attributes["id"]] if "id" in attributes else []
        self.links += [value for name, value in attributes.items() if name.endswith(("href", "src"))]
        if tag == "figure":
            self.figure = self.figures[attributes["id"]] = []
        elif tag == "table":
            self.tables.append([[""]])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("td", "th"):
            self.tables[-1][-1].append("")
        if tag in ("svg", "table", "style"):
            self.inside.append(tag)

    def handle_endtag(self, tag):
        if tag in ("svg", "table", "style"):
            self.inside.pop()
        self.pieces.append(" " if tag in ("td", "th", "text") else "")

    def handle_data(self, data):
        if self.inside == ["svg"]:
            self.figure.append(data)
        elif self.inside == ["table"] and data.strip():
            self.tables[-1][-1][-1] += data
        if self.inside != ["style"]:
            self.pieces.append(data)

    def table(self, title):
        """The rows of the first table whose caption holds `title`, each by its headings."""
        _, headings, *rows = next(table for table in self.tables if title in table[0][0])
        return [dict(zip(headings, row)) for row in rows]


class ReportTest(ProgramTest):
    def read(self, name="report.html"):
        page = Page((self.folder / name).read_text(encoding="utf-8"))
        self.assertEqual(len(page.ids), len(set(page.ids)))
        self.assertLessEqual(set(page.links), {"#" + name for name in page.ids})
        self.assertFalse(page.tags & {"script", "link", "img", "iframe", "object"})
        self.assertIsNone(re.search(r"\b(nan|inf)\b", page.text, re.IGNORECASE))
        return page

    def report(self, scenario, *arguments, replications=200):
        name = self.write("scenario.toml", scenario)
        self.guardsim("run", name, "-o", "out.h5", "--force", "--quiet", "--replications", replications, *arguments)
        self.guardsim("report", "out.h5", "-o", "report.html")
        return self.read()


@needs_gnuplot
class Findings(ReportTest):
    def test_crossings_are_those_of_the_binomial(self):
        (row,) = self.report(PANEL + QUALITY + FIXED).table("at which each plan accepts")
        for level in (95, 50, 5):
            expected = 100 * (1 - (level / 100) ** (1 / 29))
            self.assertAlmostEqual(float(row[f"{level}% accepted"].rstrip("%")), expected, delta=0.005 * expected)

    def test_the_order_of_an_axis_changes_nothing(self):
        shuffled = '[sweep]\n"guard.failure_probability" = [0.1, 0.002, 0.09, 0.01, 0.03, 0.001, 0.02]\n'
        first, second = (self.report(PANEL + sweep + FIXED) for sweep in (QUALITY, shuffled))
        self.assertEqual(first.tables, second.tables)
        self.assertEqual(*(re.findall("<svg.*?</svg>", page.source, re.DOTALL) for page in (first, second)))

    def test_stopping_early_is_better_and_another_sample_size_is_not(self):
        page = self.report(PANEL + QUALITY + FIXED + FIXED.replace("fixed]", "early]") + "stop_early = true\n" +
                           '[plans.small]\nkind = "fixed-energy"\nshots = 10\n')
        self.assertEqual(re.findall(r"(\w+) is better than (.*)\.", page.text), [("early", "“fixed”")])
        self.assertIn("1% (good) and 10% (bad)", page.text)

    def test_a_guard_that_never_fails_makes_a_curve_cross_twice(self):
        page = self.report(PANEL + '[sweep]\n"guard.mean" = { from = 200, to = 400, points = 11 }\n' + LADDER)
        (row,) = page.table("at which each plan accepts")
        self.assertRegex(row["50% accepted"], r"% \(rising\); .*%$")
        self.assertIn("Mean resistance (J)", page.figures["undecided"])


@needs_gnuplot
class Shapes(ReportTest):
    def test_every_shipped_study(self):
        for study in sorted(STUDIES.glob("*.toml")):
            with self.subTest(study.stem):
                self.guardsim("run", study, "-o", "out.h5", "--force", "--quiet", "--replications", 50)
                self.guardsim("report", "out.h5", "-o", "report.html")
                self.assertTrue(self.read().figures.keys() & {"oc", "verdicts"})

    def test_no_sweep_and_one_replication(self):
        page = self.report(PANEL + LADDER + 'limits = "fieller"\n', replications=1)
        self.assertEqual(list(page.figures), ["failure-curve", "verdicts", "errors", "coverage", "examples"])

    def test_a_plan_that_never_has_an_estimate(self):
        page = self.report(PANEL + QUALITY + '[plans.low]\nkind = "ladder"\nenergies = [1, 2]\nshots = 2\nlimits = "wald"\n')
        self.assertIn("no verdict in 100% of tests", page.text)

    def test_a_bare_probability_of_zero(self):
        page = self.report("[guard]\nfailure_probability = 0\n" + FIXED)
        self.assertEqual(list(page.figures), ["verdicts"])
        self.assertIn("accepts the guard in 100% of tests", page.text)

    def test_only_a_named_guard(self):
        page = self.report('[guards.E2]\nfailure_probability = 0.1\n[sweep]\n"guards.E2.failure_probability" = [0, 0.01, 0.1]\n' +
                           FIXED + 'guard = "E2"\n')
        self.assertIn("Failure probability of E2", page.figures["oc"])
        self.assertEqual([row["fixed"] for row in page.table("passing")], [f"{(1 - p) ** 29:.4f}" for p in (0, 0.01, 0.1)])

    def test_a_sweep_that_leaves_the_quality_alone_has_no_oc_curve(self):
        pinned = PANEL.replace("[requirement]", "failure_probability = 0.05\n[requirement]")
        page = self.report(pinned + '[sweep]\n"requirement.energy" = [150, 200, 250]\n' + FIXED)
        self.assertNotIn("oc", page.figures)
        self.assertIn("No plan's verdicts change with the required energy", page.text)

    def test_a_swept_plan_beside_an_axis_of_words(self):
        page = self.report(PANEL + '[sweep]\n"guard.distribution" = ["normal", "weibull"]\n"plans.*.shots" = [20, 5, 10]\n' + FIXED + LADDER)
        self.assertIn("True distribution = weibull", page.figures["settings"])
        self.assertIn("error-by-shots", page.figures)

    def test_twenty_plans(self):
        plans = "".join(f'[plans.n{n}]\nkind = "fixed-energy"\nshots = {n}\n' for n in range(1, 21))
        page = self.report(PANEL + QUALITY + plans)
        self.assertLessEqual({f"n{n}" for n in range(1, 21)}, set(page.figures["oc"]))
        self.assertIn("oc-groups", page.figures)

    def test_a_large_sweep_says_what_is_left_out(self):
        page = self.report(PANEL + '[sweep]\n"guard.failure_probability" = { from = 0.001, to = 0.5, points = 100, spacing = "log" }\n'
                           '"plans.fixed.shots" = { from = 1, to = 50, points = 50 }\n' + FIXED, replications=10)
        self.assertIn("6 of the 50 settings", page.text)
        self.assertIn("32 of 100 points", page.text)
        self.assertLess(len(page.source), 500_000)

    def test_a_shard_says_so(self):
        page = self.report(PANEL + FIXED, "--shard", "2/3", replications=600)
        self.assertIn("only a part of the study: shard 2 of 3", page.text)
        self.assertIn("--shard 2/3", page.text)

    def test_the_printed_scenario_runs_again(self):
        page = self.report(PANEL + QUALITY + LADDER)
        again = self.report(html.unescape(re.findall("<pre[^>]*>(.*?)</pre>", page.source, re.DOTALL)[-1]))
        self.assertEqual(page.source, again.source)


@needs_gnuplot
class Files(ReportTest):
    COMMAND = ("report", "out.h5", "-o", "report.html", "--figures", "figures")

    def setUp(self):
        super().setUp()
        self.simulate(PANEL + QUALITY + FIXED, "--replications", 100)

    def test_each_figure_is_written_twice_and_replaced_without_asking(self):
        self.guardsim(*self.COMMAND)
        self.guardsim(*self.COMMAND)
        folder = self.folder / "figures"
        self.assertEqual({file.name for file in folder.iterdir()},
                         {name + ending for name in self.read().figures for ending in (".svg", ".pdf")})
        self.assertEqual(xml.etree.ElementTree.parse(folder / "oc.svg").getroot().tag, "{http://www.w3.org/2000/svg}svg")
        self.assertRegex((folder / "oc.pdf").read_bytes(), rb"(?s)^%PDF.*%%EOF\s*$")

    def test_other_files_need_force_and_nothing_is_written_beside_them(self):
        (self.folder / "figures").mkdir()
        for name in ("report.html", "figures/oc.svg", "figures/oc.pdf"):
            self.write(name, "the minutes")
            before = set(self.folder.rglob("*"))
            self.assert_refused(self.COMMAND, name, "--force")
            self.assertEqual(set(self.folder.rglob("*")), before)
            self.assertEqual((self.folder / name).read_text(), "the minutes")
            (self.folder / name).unlink()
        self.write("report.html", "the minutes")
        self.guardsim(*self.COMMAND, "--force")
        self.assertIn("oc", self.read().figures)

    def test_the_input_is_never_replaced(self):
        self.assert_refused(["report", "out.h5", "-o", "out.h5", "--force"], "cannot be its output")
        self.write("log.csv", LOG.read_bytes())
        self.assert_refused(["fit", "log.csv", "--report", "log.csv", "--force"], "cannot be its output")


class WithoutGnuplot(ProgramTest):
    def test_only_the_reports_need_it(self):
        self.simulate(PANEL + FIXED, "--replications", 100)
        bare = {"PATH": str(self.folder)}
        self.assert_refused(["report", "out.h5", "-o", "report.html", "--figures", "figures"], "gnuplot-nox", env=bare)
        self.assert_refused(["fit", LOG, "--report", "report.html"], "gnuplot-nox", env=bare)
        self.guardsim("fit", LOG, env=bare)
        self.assertEqual({file.name for file in self.folder.iterdir()}, {"scenario.toml", "out.h5"})


@needs_gnuplot
class Fit(ReportTest):
    def test_the_log_of_pera(self):
        self.guardsim("fit", LOG, "--report", "report.html")
        page = self.read()
        self.assertEqual(list(page.figures), ["fit", "fit-tail"])
        # Pera et al. (2025) give a mean of 253.8 J and an sd of 24 J.
        self.assertEqual([row["Value"] for row in page.table("Estimates")[1:3]], ["253.8", "24.0"])
        self.assertEqual(page.source.count("fill-opacity"), 2)

    def test_a_log_without_a_curve_and_with_markup_in_its_names(self):
        name = self.write("<i>`x`.csv", "<b>energy</b> [J],failed\n100,0\n110,0\n120,1\n")
        self.guardsim("fit", name, "--level", 1, "--report", "report.html")
        page = self.read()
        self.assertEqual(list(page.figures), ["fit"])
        for text in (name, "<b>energy</b>", "probit has no estimate"):
            self.assertIn(text, page.text)


if __name__ == "__main__":
    main()

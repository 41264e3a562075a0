"""Opens a report in headless Chromium, and asks the browser what it shows and what it fetched."""
import functools
import html
import http.server
import json
import os
import re
import shutil
import subprocess
import threading
import unittest

import h5py

from support import PANEL, ProgramTest, main

CHROMIUM = shutil.which("chromium")
MARKUP = "<img src=x> `touch ran` \"a_b^c\" '@d' \\n &lt; %s ]]>"
TITLE = "</title><script>document.title = 'ran'</script>"
SCENARIO = f"""
title = {json.dumps(TITLE)}
replications = 2000
{PANEL}
[sweep]
"guard.failure_probability" = [0.001, 0.01, 0.1, 0.5]
[plans.fixed]
label = {json.dumps(MARKUP)}
kind = "fixed-energy"
shots = 29
[plans.neyer]
kind = "neyer"
low = 150
high = 350
sd_guess = 25
shots = 20
limits = "wald"
"""

# The report holds no script, so a page around it does the measuring, at the width of the text on A4.
INSPECTOR = """<!DOCTYPE html><meta charset="utf-8"><link rel="icon" href="data:,"><pre id="found"></pre>
<script>
function inspect(page) {
  const all = (selector, root = page) => [...root.querySelectorAll(selector)];
  const box = element => element.getBoundingClientRect();
  const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 &&
                            Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
  const figures = all("figure").map(figure => {
    const frame = box(figure.querySelector("svg"));
    const texts = all("text", figure).filter(text => text.textContent);
    const outside = b => b.left < frame.left - 1 || b.right > frame.right + 1 ||
                         b.top < frame.top - 1 || b.bottom > frame.bottom + 1;
    return [figure.id, {
      height: frame.height,
      markers: all("use", figure).filter(use => !use.closest("defs") && box(use).width > 0).length,
      texts: texts.map(text => text.textContent),
      spoilt: texts.filter(a => outside(box(a)) || texts.some(b => a != b && overlap(box(a), box(b))))
                   .map(text => text.textContent)}];
  });
  document.getElementById("found").textContent = JSON.stringify({
    title: page.title,
    active: all("script, img, link, iframe, object").length,
    fetched: page.defaultView.performance.getEntriesByType("resource").length,
    too_wide: all(".table, html").filter(element => element.scrollWidth > element.clientWidth).length,
    figures: Object.fromEntries(figures),
    tables: all("table").map(table => [table.caption.textContent,
                                       [...table.rows].map(row => [...row.cells].map(cell => cell.textContent))])});
}
</script>
<iframe src="report.html" width="730" height="900" onload="inspect(this.contentDocument)"></iframe>
"""


@unittest.skipUnless(CHROMIUM and shutil.which("gnuplot"), "chromium or gnuplot is absent")
class InBrowser(ProgramTest):
    def inspect(self):
        """What the inspector found, and the paths that the browser asked for."""
        self.write("inspector.html", INSPECTOR)
        requests = []

        class Handler(http.server.SimpleHTTPRequestHandler):
            def log_message(self, *_):
                requests.append(self.path)

        with http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=self.folder)) as server:
            threading.Thread(target=server.serve_forever, daemon=True).start()
            done = subprocess.run(
                [CHROMIUM, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync",
                 "--disable-background-networking", "--disable-component-update", "--no-proxy-server",
                 f"--user-data-dir={self.folder / 'profile'}", *(["--no-sandbox"] if os.geteuid() == 0 else []),
                 "--dump-dom", f"http://127.0.0.1:{server.server_port}/inspector.html"],
                capture_output=True, encoding="utf-8", timeout=120)
            server.shutdown()
        found = re.search('<pre id="found">(.+?)</pre>', done.stdout, re.DOTALL)
        self.assertTrue(found, done.stderr)
        return json.loads(html.unescape(found[1])), requests

    def test_a_report_with_a_label_full_of_markup(self):
        self.simulate(SCENARIO)
        self.guardsim("report", "out.h5", "-o", "report.html", "--figures", "figures")
        page, requests = self.inspect()

        with self.subTest("nothing is fetched or run"):
            self.assertEqual(requests, ["/inspector.html", "/report.html"])
            self.assertEqual((page["fetched"], page["active"], page["title"]), (0, 0, TITLE))
            self.assertFalse((self.folder / "ran").exists())

        with self.subTest("the figures are drawn, with no text cut off or overlapping"):
            self.assertLessEqual({"failure-curve", "oc", "errors", "coverage", "examples"}, page["figures"].keys())
            for name, figure in page["figures"].items():
                self.assertGreater(figure["height"], 80, name)
                self.assertEqual(figure["spoilt"], [], name)
            self.assertEqual(page["too_wide"], 0)
            self.assertIn(MARKUP, page["figures"]["oc"]["texts"])
            # One a point or a shot, and two in the legend.
            self.assertEqual(page["figures"]["oc"]["markers"], 2 * 4 + 2)
            self.assertEqual(page["figures"]["examples"]["markers"], 20 + 2)

        def column(title, heading):
            headings, *rows = next(rows for caption, rows in page["tables"] if title in caption)
            return [float(row[headings.index(heading)].rstrip("%")) for row in rows]

        with self.subTest("the numbers are those of the result file"), h5py.File(self.folder / "out.h5") as results:
            self.assertEqual(column("passing", MARKUP), [round((1 - p) ** 29, 4) for p in (0.001, 0.01, 0.1, 0.5)])
            for shown, stored in zip(column("passing", "neyer"), results["plans/neyer/accept"], strict=True):
                self.assertAlmostEqual(shown, stored, delta=0.0051)
            ir = results["plans/neyer/probit/ir"]
            for title, heading, stored in (("Error of the reported IR,", "Median", ir["median_bias"][1]),
                                           ("Error of the reported IR,", "Overstated", 100 * ir["overstated"][1]),
                                           ("Lower confidence limit", "Coverage", 100 * ir["coverage"][1])):
                self.assertAlmostEqual(column(title, heading)[0], stored, delta=0.51)


if __name__ == "__main__":
    main()

"""The manual's commands run, its code is the real code, and its links lead somewhere."""
import re
import shlex

from support import ROOT, SANITIZED, ProgramTest, main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.S | re.M)


class Docs(ProgramTest):
    def test_the_commands_run(self):
        count = 0
        top = self.folder
        for page in PAGES:
            self.folder = top / page.stem
            self.folder.mkdir()
            for block in blocks(page, "toml") + blocks(page, "csv"):
                if named := re.match(r"# (\S+\.(?:toml|csv))\n", block):
                    self.write(named.group(1), block)
            for line in "".join(blocks(page, "sh")).splitlines():
                program, *arguments = shlex.split(line, comments=True) or [""]
                if program != "guardsim":
                    continue
                if arguments[0] == "run":
                    arguments += ["--replications", 300]
                if arguments[0] == "design" and "--scenario" in arguments and (SANITIZED or page.name != "guide.md"):
                    arguments += ["--max-shots", 4, "--replications", 2000] + ([] if "--panels" in arguments else ["--bad", 0.9])  # in earnest it is slow
                with self.subTest(page=page.name, line=line):
                    self.guardsim(*arguments)
                count += 1
        self.assertGreater(count, 25)

    def test_quoted_code_is_in_the_source(self):
        source = "".join(path.read_text() for path in (ROOT / "planners").glob("*.cpp"))
        quoted = blocks(ROOT / "docs" / "architecture.md", "cpp")
        self.assertTrue(quoted)
        for block in quoted:
            self.assertTrue(block in source, block)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target, anchor in re.findall(r"\]\(([^)#:]*)#?([^)]*)\)", page.read_text()):
                path = page.parent / target if target else page
                self.assertTrue(path.exists(), f"{page.name}: {target}")
                if anchor:
                    headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
                    self.assertIn(anchor, [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], page.name)


if __name__ == "__main__":
    main()

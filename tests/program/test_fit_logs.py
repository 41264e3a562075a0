"""Logs as laboratories lay them out: what is read, what is doubted, and where each message's advice leads.

The figures of logs/expected.csv are probit fits by SciPy. Every other log here holds known shots, and is compared with a
plain table of them.
"""
import csv
import math
import pathlib
import re
import shlex
import subprocess

from support import PROGRAM, ProgramTest, main, rows

LOGS = pathlib.Path(__file__).parent / "logs"
CASES = list(csv.DictReader((LOGS / "expected.csv").open()))

LEVELS = [200, 225, 250, 225, 250, 275, 250, 225, 200, 225, 250, 275, 250, 225]
FAILED = [0, 0, 1, 0, 0, 1, 1, 1, 0, 0, 0, 1, 1, 0]
GROUPS = [(200, 2, 0), (225, 5, 1), (250, 5, 3), (275, 2, 2)]
FIGURES = (242.808, 18.4716)


def shots(header, row, words=("pass", "fail"), add=0):
    """The staircase under `header`. `row` has the shot's number n, level x and outcome y, and may compute with them."""
    lines = (eval(f'f"""{row}"""', {"n": n, "x": x + add, "y": words[f], "f": f}) for n, (x, f) in enumerate(zip(LEVELS, FAILED), 1))
    return "".join(line + "\n" for line in (header, *lines) if line)


def groups(header, row):
    """The same shots by level: k of n fail and m pass."""
    return header + "\n" + "".join(eval(f'f"""{row}"""', {"x": x, "n": n, "k": k, "m": n - k}) + "\n" for x, n, k in GROUPS)


def across(header, words=("pass", "fail"), gap=""):
    return header + "\n" + "".join(",".join([str(x), *[words[1]] * k, *[words[0]] * (n - k), *[gap] * (5 - n)]) + "\n" for x, n, k in GROUPS)


def chart(header, marks="OX"):
    return header + "\n" + "".join(f"{level}," + ",".join(marks[f] if x == level else "" for x, f in zip(LEVELS, FAILED)) + "\n"
                                   for level in (300, 275, 250, 225, 200))


def turned(text):
    table = [line.split(",") for line in text.splitlines()]
    return "".join(",".join(column) + "\n" for column in zip(*table))


NUMBERS = ",".join(map(str, range(1, 15)))
PLAIN = shots("Shot,Energy (J),Result", "{n},{x},{y}")
THICKER = shots("", "{n + 14},{x},{y}", add=60)

# Read rightly with no option and no warning.
CLEAR = {
    "charge beside speed": shots("No,Charge (gr),Velocity (fps),Result", "{n},{x / 50},{x},{y}"),
    "powder under a spanning heading": shots("Shot,Powder,Striking,Test\nNo.,mass (g),velocity (m/s),result", "{n},{x / 500},{x},{y}"),
    "panel mass": shots("Panel weight (kg),v (m/s),Result", "2.1,{x},{y}"),
    "two header rows": shots("Shot,Velocity (m/s),,Result\n,Striking,Residual,", "{n},{x},{f * 30},{y}"),
    "a spanning row above": shots(",Velocity (m/s),,\nShot,Striking,Residual,Result", "{n},{x},{f * 30},{y}"),
    "three header rows": shots("Shot,Energy,,Result\n,Target,Measured,\n,J,kJ,", "{n},{x + 5},{x / 1000},{y}"),
    "measured beside planned": shots("Planned velocity (m/s),Actual velocity (m/s),Result", "{x + 3},{x},{y}"),
    "a constant height": shots("Height (in),Missile weight (g),Result", "26,{x},{y}", "OX"),
    "a constant mass": shots("Mass (kg),Drop height (cm),Result", "5,{x},{y}"),
    "valid flag": shots("Shot,Energy (J),Result,Valid?", "{n},{x},{y},Y") + "15,200,fail,N\n",
    "void tick": shots("Shot,Energy (J),Result,Void", "{n},{x},{y},") + "15,200,fail,x\n16,,,x\n",
    "void in a remark": shots("Shot,Energy (J),Result,Remark", "{n},{x},{y},") + '15,200,fail,"Unfair, 12 mm from the edge"\n',
    "void as an outcome": PLAIN + "15,200,No test\n16,,misfire\n17,210,fail (bad hit)\n",
    "void as a status": shots("Shot,Energy (J),Result,Status", "{n},{x},{y},Valid") + "15,200,fail,Invalid\n",
    "void in German": shots("Nr;Energie [J];Ergebnis;gültig", "{n};{x};{y};ja", ("kein Bruch", "Bruch")) + "15;200;Bruch;nein\n",
    "void counts": groups("Energy,Shots,Failures", "{x},{n},{k}") + "300,2,no test\n",
    "a footer of figures": PLAIN + "\nV50,243,\nSpread,75,J\nHighest pass,250,\n",
    "blank rows of a form": PLAIN + "15,,\n16,0,\n17,#DIV/0!,\n",
    "pages": PLAIN.replace("\n8,", "\nPage 2\nShot,Energy (J),Result\n8,"),
    "quantity": groups("Energy (J),Qty,Broken", "{x},{n},{k}"),
    "counts under a spanning heading": groups("Energy (J),Number of,\n,passes,failures", "{x},{m},{k}"),
    "blank counts": groups("Energy (J),Passes,Failures", "{x},{m or ''},{k or '-'}"),
    "k of n": groups("Energy (J),Perforated", "{x},{k} of {n}"),
    "passed of tested": groups("Energy (J),Passed/Tested", "{x},{m}/{n}"),
    "tested then failed": groups("Energy (J),Tested/Failed", "{x},{n}/{k}"),
    "passes then failures": groups("Energy (J),Pass/Fail", "{x},{m} / {k}"),
    "the two outcomes either side of a colon": groups("Energy (J),Breaks : no breaks", "{x},{k}/{m}"),
    "a label before a colon": groups("Energy (J),Result: failures", "{x},{k}/{n}"),
    "percent": groups("Energy (J),n,% failed", "{x},{n},{100 * k // n}"),
    "percent in cells": groups("Energy (J),Shots,Passed", "{x},{n},{100 * m // n}%"),
    "rate": groups("Energy (J),Shots,Failure rate", "{x},{n},{k / n}"),
    "check marks": shots("Energy (J),Pass,Fail", "{x},{y}", ("✓,", ",✓")),
    "ones as ticks": shots("No,Energy (J),Broken,Not broken", "{n},{x},{y}", (",1", "1,")) + "Total,,6,8\n",
    "ticks under yes and no": shots("No,Energy (J),Perforation,\n,,Yes,No", "{n},{x},{y}", (",X", "X,")),
    "ticks under partial and complete": shots("Shot,Velocity (m/s),Penetration,\n,,Partial,Complete", "{n},{x},{y}", ("X,", ",X")),
    "ticks under one known heading": shots("Energy (J),Dented,Cracked", "{x},{y}", ("x,", ",x")),
    "side by side": across("Energy (J),Panel A,Panel B,Panel C,Panel D,Panel E"),
    "side by side, numbered": across("Height (cm),1,2,3,4,5", "PF", "-"),
    "side by side, ordinal": across("Energy (J),1st,2nd,3rd,4th,5th", "01"),
    "side by side, spanned": across("Energy (J),Result,,,,\n,1,2,3,4,5", ("PP", "CP")),
    "side by side, under one heading": across("Energy (J),Results,,,,"),
    "side by side, as hits": across("Energy (J),Hit 1,Hit 2,Hit 3,Hit 4,Hit 5", "OX"),
    "counts of X and O": groups("Height (cm),N,X,O", "{x},{n},{k},{m}"),
    "ticks with a void column": shots("No,Energy (J),P,F,No test", "{n},{x},{y},", ("x,", ",x")) + "15,200,,,x\n",
    "a crack beside its negation": shots("Energy (J),Result", "{x},{y}", ("not cracked", "cracked")),
    "a chart": chart("Drop test 7\nHeight (mm)," + NUMBERS),
    "a chart under a spanning heading": chart("Mass (g),Specimen\n," + NUMBERS, "ox"),
    "a chart with a legend": chart("X = no break; O = break\nEnergy (J)," + NUMBERS, "XO"),
    "a chart with zeros": chart("Energy (J)," + NUMBERS, "0X"),
    "a chart with levels across": turned(chart("Energy (J)," + NUMBERS)),
    "one shot a column": "Panel 7\n\n" + turned(PLAIN),
    "one shot a column, unnumbered": turned(shots("Energy,Failed\nkJ,", "{x / 1000},{f}")),
    "one shot a column, with voids": turned(shots("Shot,Energy (J),Result,Fair", "{n},{x},{y},yes") + "15,200,fail,no\n"),
    "one level a column": turned(groups("Energy (J),Shots,Failures", "{x},{n},{k}")),
    "levels given once": "Energy (J),Result\n" + "".join(f"{'' if i else x},{'fail' if i < k else 'pass'}\n" for x, n, k in GROUPS for i in range(n)),
    "a legend below": shots("Energy (J),Result", "{x},{y}", "AB") + "\nA = no perforation; B = perforation\n",
    "a legend of numbers": shots("Energy (J),Result (1 = pass / 2 = fail)", "{x},{y}", "12"),
    "a legend of signs": shots("Energy (J),Result (+ = pass; - = fail)", "{x},{y}", "+-"),
    "negated words": shots("Energy (J),Result", "{x},{y}", ("did not break", "broken")),
    "numbers that start again with each level": "Energy (J),Shot,Result\n" + "".join(f"{x},{i + 1},{'fail' if i < k else 'pass'}\n" for x, n, k in GROUPS for i in range(n)),
    "operators who agree": shots("Shot,Operator,Energy (J),Result", "{n},{'AB'[n > 7]},{x},{y}"),
    "units beside No.": shots("Shot,Energy,Result\nNo.,(kJ),", "{n},{x / 1000},{y}"),
    "brackets in full width": shots("Energy （kJ）,Result", "{x / 1000},{y}"),
    "pound-feet": shots("Energy (lb-ft),Result", "{x / 1.3558179},{y}"),
    "ounces": shots("Ball mass (oz),v (m/s),Result", "1,{(2 * x / 0.028349523) ** 0.5},{y}"),
    "a mass whose owner is in brackets": shots("Weight (panel) [kg],v (m/s),Result", "2,{x},{y}"),
    "a mass whose owner is above": shots("Specimen,,Test,\nNo,Weight (g),v (m/s),Result", "{n},500,{x},{y}"),
    "at the muzzle and at the panel": shots("Muzzle velocity (m/s),Strike velocity (m/s),Result", "{x + 9},{x},{y}"),
    "speeds under partial and complete": shots("Shot,Velocity (m/s),,Remark\n,Partial,Complete,", "{n},{'' if f else x},{x if f else ''},") + "15,205,,unfair\n",
    "levels under pass and fail": shots("Shot,Charge (gr),Pass,Fail", "{n},{x / 50},{'-' if f else x},{x if f else '-'}"),
    "check marks and crosses": shots("Energy (J),Result", "{x},{y}", "✓✗"),
    "check marks for perforations": shots("Energy (J),Perforated", "{x},{y}", "✗✓"),
    "a cross under fair": shots("Shot,Energy (J),Result,Fair hit?", "{n},{x},{y},✓") + "15,200,fail,✗\n",
    "a no with its reason": shots("Shot,Energy (J),Result,Valid", "{n},{x},{y},yes") + "15,200,fail,no (yaw)\n",
    "void with no heading": PLAIN + "15,200,fail,unfair\n",
    "remarks on damage": shots("Energy (J),Result,Remark", "{x},{y},{ {1: 'no damage', 3: 'plug ejected', 9: 'no yaw', 14: 'not perforated'}.get(n, '') }"),
    "X over O": groups("Energy (J),X/O", "{x},{k}/{m}"),
    "side by side, with n/a": across("Height (cm),#1,#2,#3,#4,#5", gap="n/a"),
    "a chart with a void shot": chart("Height (cm)," + NUMBERS + ",15").rstrip() + ",void\n",
    "a chart with its sums below": chart("Height (cm)," + NUMBERS) + "\nMean failure height,243\nN,6\nA,11\n",
    "a chart under a legend": chart("Height (cm),Outcome (X = failure; O = non-failure)" + "," * 13),
    "a remark before the number": shots("Remark,Shot,Energy (J),Result", "{'wet' * (n > 11)},{n},{x},{y}"),
    "a first column below zero": shots("Offset,Energy (J),Result", "{n if n < 12 else -n},{x},{y}").replace("\n2,", "\n7,").replace("\n4,", "\n9,").replace("\n10,", "\n1,"),
    "a damage column": shots("Energy (J),Result,Damage", "{x},{y},{['dent', 'hole'][f]}"),
}

# Each is refused or warned of, and reads rightly with the options, which the message has to hold.
DOUBTFUL = {
    "an unknown mass": (shots("Sabot mass (g),v (m/s),Result", "2,{x},{y}"), ""),
    "a plain mass that is the powder's": (shots("Mass (g),v (m/s),Result", "{x / 500},{x},{y}"), "--mass none"),
    "a mass without its unit": (shots("Mass,v (m/s),Result", "8,{x},{y}"), "--mass none"),
    "two speeds": (shots("V1 (m/s),V2 (m/s),Result", "{x + 4},{x},{y}"), "--level 'V2 (m/s)'"),
    "a second level in unknown words": (shots("Load,Amplitude,Result", "{x // 10},{x},{y}"), "--level Amplitude"),
    "a target beside a speed": (shots("Target energy (J),Velocity (m/s),Result", "{x + 9},{x},{y}"), "--level 'Velocity (m/s)'"),
    "a chronograph": (shots("Velocity (m/s),Chrono,Result", "{x + 5},{x},{y}"), "--level Chrono"),
    "an unknown unit": (shots("Energy daJ,Result", "{x},{y}"), "--unit daJ"),
    "an unknown flag": (shots("Shot,Energy (J),Result,In spec", "{n},{x},{y},Y") + "15,200,fail,N\n", "--where 'In spec!=N'"),
    "an unknown pair of words": (shots("Shot,Energy (J),Result,Hit", "{n},{x},{y},true hit") + "15,200,fail,glancing\n", "--where 'Hit!=glancing'"),
    "a worrying remark": (shots("Shot,Energy (J),Result,Note", "{n},{x},{y},") + "15,200,fail,hit the edge\n", "--where 'Note!=hit the edge'"),
    "an unknown outcome": (PLAIN + "15,200,Tumbled\n", "--void Tumbled"),
    "a starred outcome": (PLAIN + "15,200,fail*\n", "--void 'fail*'"),
    "unknown outcomes": (shots("Energy (J),Result", "{x},{y}", ("dent", "hole")), ""),
    "a success that is the response": (shots("Level,Result", "{x},{y}", ("Failure", "Success")), "--failure Success --pass Failure"),
    "a summary next to the shots": (PLAIN + "Best,250,pass\n", ""),
    "a total in unknown words": (groups("Group,Energy (J),Shots,Failures", "{x // 25},{x},{n},{k}") + "Insieme,237.5,14,6\n", ""),
    "a named shot": (PLAIN + "Extra,260,pass\n", "--rows 2..15"),
    "a summary with no numbers": (shots("Energy (J),Result", "{x},{y}") + "\n250,pass\n225,fail\n", "--rows 2..16"),
    "series after a gap": (PLAIN + "\n" + THICKER, "--rows 2..16"),
    "series with a unit": (shots("t (mm),Energy (J),Result", "4,{x},{y}") + shots("", "5,{x},{y}", add=5), "--where 't (mm)=4'"),
    "series side by side": (shots("Energy (J),Panel A,Panel B", "{x},{y},pass"), "--outcome 'Panel A'"),
    "a unit in a title": ("Energies in daJ\n" + PLAIN.replace(" (J)", ""), "--unit daJ"),
    "three columns of ticks": (shots("Energy (J),Intact,Bulging,Broken", "{x},{['x,,', ',x,'][n % 2] if not f else ',,x'}"), ""),
    "a summary set apart": (PLAIN + "\nMiglior arresto,250,pass\n", ""),
    "a shot written twice": (PLAIN + "14,225,pass\n", "--rows 2..15"),
    "a shot without its outcome": (PLAIN + "15,250,\n", "--rows 2..15"),
    "a shot without its level": (PLAIN.replace("\n3,", "\n2b,,fail\n3,"), "--rows 2..3,5..16"),
    "a first fraction without its level": (groups("Energy (J),Failed/Tested\nn/a,1/2", "{x},{k}/{n}"), "--rows 3..6"),
    "a first shot without its level": (shots("Energy (J),Result\nn/a,fail,late", "{x},{y}"), "--rows 3..16"),
    "unnamed counts": (groups("Energy (J),Lot size,Failures", "{x},{n},{k}"), ""),
    "unnamed weights": ("Energy (J),Result,Times\n" + "".join(f"{x},pass,{n - k}\n" * (k < n) + f"{x},fail,{k}\n" * (k > 0) for x, n, k in GROUPS), "--shots Times"),
    "blank failures": (groups("Energy (J),Shots,Failures", "{x},{n},{k or ''}"), "--fill zero"),
    "one column of ticks": (shots("Energy (J),Broken", "{x},{y}", ("", "x")), "--fill zero"),
    "ticks under unknown headings": (shots("Energy (J),Heel,Stuk", "{x},{y}", ("x,", ",x")), "--outcome Stuk"),
    "fractions of a result": (groups("Energy (J),Result", "{x},{k}/{n}"), "--failure 1"),
    "two criteria": (shots("Energy (J),Cracked,Perforated", "{x},{max(f, n == 5):d},{f}"), "--outcome Perforated"),
    "a form in two halves": ("Energy (J),Result,Energy (J),Result\n" + "".join(
        f"{LEVELS[i]},{'PF'[FAILED[i]]},{LEVELS[i + 7]},{'PF'[FAILED[i + 7]]}\n" for i in range(7)), "--level 1,3 --outcome 2,4"),
    "series in unknown words": (shots("Shot,Energy (J),Result,Lastra", "{n},{x},{y},rossa") + THICKER.replace("\n", ",blu\n"), "--where Lastra=rossa"),
    "series that are alike": (shots("Energy (J),Result,Aged", "{x},{y},no") + shots("", "{x},{y},yes"), "--where Aged=no"),
    "series named once": (shots("Panel,Energy (J),Result", "{'A' * (n == 1)},{x},{y}") + shots("", "{'B' * (n == 1)},{x},{y}", add=60), "--where Panel=A --fill down"),
    "series under titles": ("New\n" + PLAIN + "V50,243,\n\nAged\n" + THICKER, "--rows 3..16"),
    "series under one header": (PLAIN + "Thickness,5,mm\n" + THICKER, "--rows 2..15"),
    "series that only start again": (PLAIN + shots("", "{n},{x},{y}", add=60), "--rows 2..15"),
    "remarks that deny": (shots("Shot,Energy (J),Result,Note", "{n},{x},{y},") + "15,200,fail,no reading\n16,205,fail,do not use\n",
                          "--where 'Note!=no reading' --where 'Note!=do not use'"),
    "a doubtful flag beside a no": (shots("Shot,Energy (J),Result,Valid", "{n},{x},{y},Y") + "15,200,fail,N\n16,205,fail,?\n", "--where 'Valid!=?'"),
    "a footnote on a shot": (PLAIN + "Shot 3 was too close to the edge\n", ""),
    "shots before the numbered ones": (shots("Shot,Energy (J),Result\nW1,200,fail", "{n},{x},{y}"), "--rows 3..16"),
    "a verdict with no number": (PLAIN + ",243,pass\n", "--rows 2..15"),
    "a total with no name": (groups("Energy (J),Pass,Fail", "{x},{m},{k}") + "237.5,8,6\n", "--rows 2..5"),
    "a total with no number": (groups("No,Energy (J),Shots,Failures", "{x // 25 - 7},{x},{n},{k}") + ",237.5,14,6\n", ""),
    "a name written twice": (shots("Date,Shot,Energy (J),Result", "2024-01-02,S{n},{x},{y}") + "2024-01-02,S7,250,fail\n", "--rows 2..15"),
    "a total weight": (shots("Total weight (g),v (m/s),Result", "500,{x},{y}"), ""),
    "a constant energy": (shots("Energy class (J),Height (cm),Result", "100,{x},{y}"), "--level 'Height (cm)'"),
    "the speed of something else": (shots("Wind speed (m/s),Height (cm),Result", "{n % 4 + 1},{x},{y}"), "--level 'Height (cm)'"),
    "fair shots beside those fired": (groups("Energy (J),Rounds,Fair,Perforations", "{x},{n + 1},{n},{k}"), "--shots Fair"),
    "void shots that are counted": (groups("Energy (J),Shots,Void,Failures", "{x},{n},{x % 2},{k}"), ""),
    "counts under unknown headings": (groups("Height (cm),Go,No-go", "{x},{k},{m}"), ""),
    "a third outcome": (groups("Energy (J),Tested,Intact,Cracked,Shattered", "{x},{n},{m},{k // 2},{k - k // 2}"), "--outcome Intact --rest none"),
    "ones and zeros with a count": ("Energy (J),Failed,Count\n" + "".join(f"{x},0,{n - k}\n" * (k < n) + f"{x},1,{k}\n" * (k > 0) for x, n, k in GROUPS), "--cells outcomes"),
    "shots under any names": (across("Height (cm),Front,Back,Left,Right,Crown"), "--outcome 2..6"),
    "marks under any names": (across("Height (cm),Front,Back,Left,Right,Crown", "OX"), "--outcome 2..6"),
    "repeats under one name": (across("Height (cm),Result,Repeat,Repeat,Repeat,Repeat"), "--outcome 2..6"),
    "a check that is no outcome": (shots("v (m/s),Damage,Velocity check", "{x},{y},{['pass', 'fail'][x > 260 or n == 8]}", ("dent", "hole")), ""),
    "measured thicknesses": (shots("Thickness,Energy (J),Result", "{4 + n / 100:.2f},{x},{y}") + shots("", "{5 + n / 100:.2f},{x},{y}", add=60), "--where Thickness=4.01..4.14"),
    "series in the specimens' names": (shots("Specimen,Energy (J),Result", "A{n},{x},{y}") + shots("", "B{n},{x},{y}", add=60), "--where Specimen=A1..A14"),
    "series by the panel's mass": (shots("Panel mass,Energy (J),Result", "2,{x},{y}") + shots("", "3,{x},{y}", add=60), "--where 'Panel mass=2'"),
    "series that mostly hold": (shots("Plies,Energy (J),Result", "4,{x},{y}") + shots("", "6,{x},pass") + shots("", "8,{x},pass"), "--where Plies=4"),
    "series that differ in sd": (shots("Panel,Energy (J),Result", "A,{x},{y}") + 4 * shots("", "B,{243 + 5 * (x - 243)},{y}"), "--where Panel=A"),
    "a second table": (shots("Energy (J),Shot,Result", "{x},{n},{y}", add=60) + PLAIN, "--rows 17..30"),
}

# Beyond guessing.
TOLD = {
    "no header": (shots("", "{f};{n};{x}"), "--header none --level 3 --outcome 1"),
    "a header of numbers": (shots("2024,5,17", "{n},{x},{f}"), "--header 1 --level 2 --outcome 3"),
    "unknown words across": (turned(shots("Prov,Höjd,Utfall", "{n},{x},{y}", ("hel", "trasig"))), "--orientation columns --level Höjd --outcome Utfall --failure trasig"),
    "unknown words side by side": (across("Nivå,a,b,c,d,e", ("hel", "trasig")), "--outcome a..e --failure trasig"),
    "unknown counts": (groups("Nivå,Hela,Trasiga", "{x},{m},{k}"), "--outcome Trasiga --rest Hela"),
    "unknown fractions": (groups("Nivå,Utfall", "{x},{n}/{m}"), "--outcome 2 --cells n/k --failure 0"),
    "three grades": (shots("Energy (J),Result", "{x},{y if f else ['intact', 'dent'][n % 2]}", "-H"), "--failure H --pass dent"),
    "alternatives": (shots("Energy (J),Result,Lab", "{x},{y},{'AB'[n % 2]}") + "200,fail,C\n", "--where Lab=a --where Lab=B"),
    "a number in a filter": (shots("Energy (J),Result,t", "{x},{y},4.0 mm") + "200,fail,5 mm\n", "--where t=4"),
    "heights as energies": (shots("Height (m),Result", "{x / 98.0665},{y}"), "--mass 10kg --to J"),
    "grains": (shots("v (m/s),Result", "{(2 * x / 0.006479891) ** 0.5},{y}"), "--mass '100 gr'"),
    "a column of pounds": (shots("W,v (m/s),Result", "1,{(2 * x / 0.45359237) ** 0.5},{y}"), "--mass W --mass-unit lb"),
    "a list of passes and one of failures": (shots("Held,Holed", "{'' if f else x},{x if f else ''}"), "--header 1 --level Holed,Held --cells levels"),
    "millimetres to centimetres": (shots("Height (mm),Result", "{10 * x},{y}"), "--to cm"),
}

WORD = r"""(?:'[^']*'|[^\s';])+?(?=[.,;]?(?:\s|$))"""
NAMES = "sheet|rows|fill|cells|rest|level|unit|decimal|mass-unit|mass|outcome|shots|failure|pass|void|by|where"
OPTION = rf"--(?:{NAMES})[ =](?!(?:changes|turns|keeps|says|and|is|or)\b){WORD}"


class Run:
    def __init__(self, log, options):
        done = subprocess.run([PROGRAM, "fit", log, "--estimators", "probit", "--format", "csv", *options],
                              capture_output=True, text=True, errors="replace")
        self.status, self.table, self.text = done.returncode, done.stdout, done.stderr
        found = {row["quantity"]: float(row["value"] or "nan") for row in rows(done.stdout)}
        self.figures = found.get("ir50", math.nan), found.get("sd", math.nan)
        self.doubts = [line for line in done.stderr.splitlines() if re.match("error|warning", line) and "extrapolation" not in line]

    def is_near(self, figures):
        return all(math.isclose(a, b, rel_tol=2e-4) for a, b in zip(self.figures, figures))


class Logs(ProgramTest):
    def each(self, logs):
        for name, entry in logs.items():
            text, options = entry if isinstance(entry, tuple) else (entry, "")
            yield name, self.folder / self.write("log.csv", text), options

    def assert_right(self, log, options, figures=FIGURES):
        """And the options that it prints give the same."""
        run = Run(log, shlex.split(options))
        self.assertTrue(run.is_near(figures), f"{run.figures}\n{run.text}")
        (repeat,) = re.findall("To repeat this reading: (.*)", run.text)
        again = Run(log, shlex.split(repeat))
        self.assertEqual(again.table, run.table, again.text)
        return run

    def assert_advice_leads_somewhere(self, log, options=(), depth=0):
        """Each piece of advice ends its message, and at least one way through the further messages ends in a fit."""
        run = Run(log, options)
        ends = [run.status == 0]
        for message in run.doubts:
            advice = re.findall(rf"{OPTION}(?: {OPTION})*", message)
            for words in advice[:3] if depth < 2 else []:
                followed = [*options, *shlex.split(words)]
                after = Run(log, followed)
                self.assertNotIn(message, after.doubts, followed)
                self.assertIn(after.status, (0, 2), after.text)
                ends.append(after.status == 0 or (depth > 0 and any(ends)) or self.assert_advice_leads_somewhere(log, followed, depth + 1))
                self.assertTrue(ends[-1] or depth > 0 or " or " in message, f"{followed}\n{after.text}")
        return any(ends)

    def test_the_samples(self):
        for case in CASES:
            with self.subTest(case["file"]):
                log, allowed = LOGS / case["file"], case["without options"].split(" or ")
                figures = float(case["ir50"] or "nan"), float(case["sd"] or "nan")
                run = Run(log, [])
                found = {"refused": run.status == 2, "right": run.is_near(figures), "warned": run.status == 0 and run.doubts}
                self.assertTrue(any(found[word] for word in allowed), run.text)
                if case["options"] or found["right"]:
                    self.assert_right(log, case["options"], figures)
                self.assertTrue(self.assert_advice_leads_somewhere(log))

    def test_clear_logs_are_read_without_a_doubt(self):
        for name, log, _ in self.each(CLEAR):
            with self.subTest(name):
                self.assertEqual(self.assert_right(log, "").doubts, [])

    def test_doubtful_logs_are_not_read_in_silence(self):
        for name, log, options in self.each(DOUBTFUL):
            with self.subTest(name):
                run = Run(log, [])
                self.assertTrue(run.doubts, run.text)
                self.assertIn(options, " ".join(run.doubts))
                if options or run.status == 0:
                    self.assert_right(log, options)
                self.assertTrue(self.assert_advice_leads_somewhere(log))

    def test_options_read_any_table(self):
        for name, log, options in self.each(TOLD):
            with self.subTest(name):
                self.assert_right(log, options)

    def test_workbooks_that_libreoffice_saved(self):
        """Formulas, merged cells, a struck-out row, formats for kJ, per cent and words, and more text than one record holds."""
        for log in (LOGS / "libreoffice.xlsx", LOGS / "libreoffice.xls"):
            with self.subTest(log.name):
                self.assertIn("struck out", self.assert_right(log, "--sheet Shots").doubts[0])
                for sheet in ("Counts", "Merged", "Words"):
                    self.assertEqual(self.assert_right(log, "--sheet " + sheet).doubts, [])
                self.assert_refused(("fit", log, "--sheet", "Date"), "row 3", "1965-02-01 (a date)")
                self.assert_refused(("fit", log), "--sheet Shots or --sheet Counts")
                self.assert_refused(("fit", self.write(log.name, log.read_bytes()[:-3000])), "not a readable")

    def test_more_that_libreoffice_saved(self):
        """Formats with "ft lb", "[kJ]" and "kJ approx.", a heading merged across, a hidden row and a struck-out number."""
        for log in (LOGS / "libreoffice-forms.xlsx", LOGS / "libreoffice-forms.xls"):
            with self.subTest(log.name):
                for sheet in ("Spaced", "Bracketed", "Qualified", "Spanned"):
                    self.assertEqual(self.assert_right(log, "--sheet " + sheet).doubts, [])
                self.assertIn("struck out", self.assert_right(log, "--sheet Struck").doubts[0])
                self.assertRegex(Run(log, ["--sheet", "Concealed"]).doubts[0], "hides it: row 16 .* --rows 2..15")
                self.assert_refused(("fit", log, "--sheet", "Dates"), "3 of 5")

    def test_remarks_are_quoted(self):
        log = self.folder / self.write("log.csv", CLEAR["remarks on damage"])
        self.assertIn('"plug ejected" (row 4)', " ".join(Run(log, []).text.split()))

    def test_speeds_that_become_energies_can_be_kept(self):
        log = self.folder / self.write("log.csv", "bullet weight (gr),velocity (ft/s),result\n124,1600,PP\n124,1640,CP\n124,1660,PP\n124,1700,CP\n")
        self.assertIn("turned into energies; --to ft/s keeps them", " ".join(Run(log, []).text.split()))
        self.assertIn("from 1600 ft/s to 1700 ft/s", " ".join(Run(log, ["--to", "ft/s"]).text.split()))

    def test_void_shots_are_named(self):
        text = " ".join(Run(LOGS / "fair-unfair.csv", []).text.split())
        self.assertRegex(text, 'Left out as void, for "Unfair" .*row 6 .*row 12 ')

    def test_an_unknown_outcome_is_never_a_pass(self):
        log = self.folder / self.write("log.csv", shots("Energy (J),Result", "{x},{y}", ("dent", "hole")) + "275,tumbled\n")
        self.assertIn('"tumbled"', self.assert_right(log, "--failure hole").doubts[0])


class InScenarios(ProgramTest):
    def check(self, log, keys="", top="", command=("check",), status=0):
        self.write("log.csv", log)
        self.write("s.toml", f'{top}\n[guard]\ndistribution = "normal"\nlog = "log.csv"\n{keys}\n[requirement]\nlevel = 200\n'
                             '[plans.proof]\nkind = "fixed-energy"\nshots = 3\n')
        return self.guardsim(*command, "s.toml", status=status)

    def test_check_and_run_print_notes_and_warnings(self):
        for command in (("check",), ("run", "-o", "out.h5", "--replications", 10)):
            text = self.check(DOUBTFUL["series in unknown words"][0], command=command).stderr
            self.assertIn('log.csv: The level is column "Energy (J)"', text)
            self.assertRegex(text, 'warning: log.csv: .* guard.log_where = "Lastra=rossa"')

    def test_the_keys_that_it_prints_repeat_the_reading(self):
        for log, keys in ((DOUBTFUL["series named once"][0], 'log_where = "Panel=A"\nlog_fill = "down"'), (CLEAR["valid flag"], ""),
                          (CLEAR["a chart with a legend"], ""), (TOLD["heights as energies"][0], "log_mass = 10.0"),
                          (TOLD["a column of pounds"][0], 'log_mass = "W"\nlog_mass_unit = "lb"')):
            done = self.check(log, keys)
            self.assertRegex(done.stdout, r"IR50 of\s+242.8")
            (repeat,) = re.findall("To repeat this reading: (.*)", done.stderr)
            self.assertEqual(self.check(log, re.sub(r"(^|, )guard\.", "\n", repeat)).stdout, done.stdout)

    def test_the_log_is_read_in_the_unit_of_the_study(self):
        for unit, header, row in (("m/s", "v (km/s)", "{x / 1000}"), ("ft/s", "Speed", "{x}"), ("kJ", "Energy (J)", "{1000 * x}"),
                                  ("cm", "Drop height (mm)", "{10 * x}"), ("m/s", "E (J),Mass (kg)", "{x * x},2")):
            done = self.check(shots(header + ",Result", row + ",{y}"), top=f'unit = "{unit}"')
            self.assertIn(f"IR50 of 242.808 {unit}", " ".join(done.stdout.split()))
        self.assertIn("not in cm", self.check(PLAIN, top='unit = "cm"', status=2).stderr)

    def test_levels_that_are_no_energies_are_refused(self):
        for header, advice in (("v (m/s)", "guard.log_mass"), ("Level", 'guard.log_unit = "J"')):
            self.assertIn(advice, self.check(shots(header + ",Result", "{x},{y}"), status=2).stderr)


if __name__ == "__main__":
    main()

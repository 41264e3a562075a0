"""Scripted plans: what they can do, what they cannot reach, and how their mistakes are told."""
import re
import shlex
import signal
import subprocess
import time

import numpy as np
from scipy import special

from independent import at_most, normal_mean, panel
from scenario_test import ScenarioTest, plan
from support import PANEL, PROGRAM, SANITIZED, STUDIES, Figures, main

STAIRS = "local level = 250\nfor _ = 1, 12 do\n  if shoot(level) then level = level - 24 else level = level + 24 end\nend"
BARE = "[guard]\nfailure_probability = 0.1\n"


def script(code, name="p", shots=30, **keys):
    return plan(name, "script", shots=shots, code=code, **keys)


def with_guard(keys):
    return PANEL.replace("[req", keys + "\n[req")


class Plans(ScenarioTest):
    def test_a_scripted_staircase_is_the_built_in_one(self):
        keys = {"estimators": ["probit", "penalized-logit"], "limits": "wald", "shots_per_panel": 5}
        for conditions, guess in ((PANEL, {}), (with_guard("lot_sd = 9\npanel_correlation = 0.4\nhit_factor = 0.99") + "[rig]\nangle_sd = 3\nbias_sd = 0.02", {"guess_error": 20})):
            code = STAIRS.replace("250", "guess") if guess else STAIRS
            figures = self.run_plans(conditions, script(code, shots=12, **keys, **guess),
                                     plan("built", "staircase", start=250, step=24, shots=12, **keys, **guess), replications=300)
            for path, (built,) in figures.by_path.items():
                if path.startswith("built/"):
                    np.testing.assert_allclose(np.array(list(vars(figures["p" + path[5:]]).values()), float), np.array(list(vars(built).values()), float),
                                               rtol=1e-6 if guess else 0, err_msg=path)

    def test_volleys_verdicts_and_records_are_exact(self):
        figures = self.run_plans(BARE, script('local first = volley(8)\nrecord("first", first)\nif first ~= 1 then return first == 0 and "accept" or "reject" end\n'
                                              'local clean = volley(8) == 0\nrecord("clean", clean)\nreturn clean and "accept" or "reject"', records=["first", "clean"]))
        again = 8 * 0.1 * 0.9 ** 7
        for metric, expected in (("accept", 0.9 ** 8 * (1 + again)), ("mean_shots", 8 + 8 * again), ("first", 0.8), ("clean", 0.9 ** 8), ("clean_missing", 1 - again)):
            self.assert_exact(figures["p/" + metric], expected)
        self.assertRegex(self.guardsim("show", "out.h5").stdout, r"(?s)records.*first.*clean")
        self.guardsim("report", "out.h5", "-o", "r.html")
        self.assertIn("clean", re.sub(r"(?s)<pre.*?</pre>", "", (self.folder / "r.html").read_text()))

    def test_the_report_leaves_the_verdict_to_the_script(self):
        self.run_plans(PANEL, script('shoot(guess) return "reject"', guess_error=10), replications=100)
        self.guardsim("report", "out.h5", "-o", "r.html")
        page = " ".join(re.sub(r"<[^>]*>", "", (self.folder / "r.html").read_text()).split())
        self.assertIn("Where it gives no verdict of its own, it accepts if", page)
        self.assertNotIn("Its levels move", page)

    def test_the_cap_ends_the_test_and_leaves_the_verdict_to_the_estimators(self):
        figures = self.run_plans(PANEL, script('volley(5, 210) return "reject"', shots=3, estimators=["highest-pass"]),
                                 script('while true do shoot() record("n", 1) end', "none", shots=3, estimators=[], records=["n"]))
        self.assert_exact(figures["p/accept"], (1 - panel(210)) ** 3)
        self.assertEqual([figures["none/" + metric].value for metric in ("undecided", "mean_shots", "n")], [1, 3, 1])

    def test_fresh_panels_and_lots(self):
        code = 'local failures = volley(2, 240) %s failures = failures + volley(2, 240) return failures == 0 and "accept" or "reject"'
        figures = self.run_plans(with_guard("lot_sd = 20\npanel_correlation = 1"), *(
            script(code % call, name, shots_per_panel=9, estimators=[]) for name, call in (("same", ""), ("panel", "new_panel() new_panel()"), ("lot", "new_lot()"))))
        one, two = (normal_mean(lambda z: (1 - panel(240 - 20 * z)) ** n) for n in (1, 2))
        for name, accept, panels in (("same", one, 1), ("panel", two, 2), ("lot", one ** 2, 2)):
            self.assert_simulated_only(figures[name + "/accept"], accept)
            self.assertEqual(figures[name + "/mean_panels"].value, panels)

    def test_fits_readings_and_draws(self):
        code = STAIRS + '\nlocal f = fit()\nif f then record("gap", math.abs(f.quantile(0.01) - f.ir) + math.abs(f:quantile(0.5) - f.ir50)) record("sd", f.sd) record("low", f.lower) end'
        figures = self.run_plans(PANEL, script(code, limits="wald", records=["gap", "sd", "low"]),
                                 script('record("x", measure()) record("u", random() ^ 2)', "m", estimators=[], records=["x", "u"]), replications=2000)
        self.assertLess(figures["p/gap"].value, 1e-9)
        self.assertAlmostEqual(figures["p/sd"].value, 24 + figures["p/probit/sd/bias"].value, places=5)
        self.assertEqual(figures["p/low_missing"].value, figures["p/probit/no_estimate"].value)
        self.assert_simulated_only(figures["m/x"], 253.8)
        self.assert_simulated_only(figures["m/u"], 1 / 3)

    def test_settings_are_swept_and_a_script_is_a_part(self):
        figures = self.run_plans(PANEL, '[sweep]\n"plans.*.settings.at" = ["0.22 kJ", 240]',
                                 script('return shoot(settings.at) and "reject" or "accept"', estimators=[]) + "settings = {at = 1}",
                                 plan("twice", "all-of", plans=["p", "p"]))
        for figure, level in zip(figures.over_sweep("twice/accept"), (220, 240)):
            self.assert_exact(figure, (1 - panel(level)) ** 2)

    def test_a_swept_setting_is_shown_as_it_is_whatever_its_name(self):
        for name in ("step", "low_share", "distribution"):
            self.write("s.toml", PANEL + f'[sweep]\n"plans.p.settings.{name}" = [23, 47]\n' + script(f"shoot(settings.{name})", estimators=[]))
            summary = self.guardsim("run", "s.toml", "-o", "r.h5", "--force", "--replications", 10).stdout
            self.assertRegex(summary, r"(?m)^ +47 ")
            self.guardsim("report", "r.h5", "-o", "r.html")
            self.assertNotRegex(summary + (self.folder / "r.html").read_text(), r"2,?300%")

    def test_a_file_is_stored_and_shards_give_the_same_bits(self):
        self.write("draft.lua", ("-- Maß \'\'\'\r\n" + STAIRS + '\nrecord("u", random())').encode("utf-16"))
        self.write("s.toml", "replications = 500\n" + PANEL + plan("p", "script", file="draft.lua", shots=12, records=["u"]))
        whole = self.guardsim("run", "s.toml", "-o", "r.h5", "--format", "csv").stdout
        (self.folder / "draft.lua").unlink()
        self.write("again.toml", self.guardsim("show", "r.h5", "--scenario").stdout)
        for shard in (1, 2, 3):
            self.guardsim("run", "again.toml", "-o", f"{shard}.h5", "--shard", f"{shard}/3", "--threads", shard)
        self.guardsim("merge", "1.h5", "2.h5", "3.h5", "-o", "again.h5")
        self.assertEqual(self.guardsim("show", "again.h5", "--format", "csv").stdout, whole)
        self.guardsim("report", "r.h5", "-o", "r.html")

    def test_design_sizes_a_script(self):
        self.write("s.toml", PANEL + script("while true do shoot(240) shoot(200) end", estimators=["highest-pass"]) +
                   script('return volley(4) < 2 and "accept" or "reject"', "own", estimators=[]))
        found = {row["family"]: row for row in self.table("design", "--good", 0.001, "--bad", 0.9, "--alpha", 0.05, "--beta", 0.05, "--scenario", "s.toml", "-o", "plans.toml")}
        self.assertEqual(found["own"]["max_shots"], "4")
        figures = self.simulate((self.folder / "plans.toml").read_text(), "--replications", 1000)
        self.assertAlmostEqual(figures.over_sweep("own/accept")[1].exact, at_most(4, 1, 0.9))
        self.assertGreater(figures.over_sweep("p/accept")[0].exact, 0.95)


class Sandbox(ScenarioTest):
    def printed(self, code):
        self.write("s.toml", PANEL + script(code, estimators=[]))
        return self.guardsim("trace", "s.toml", "--plan", "p", "--replication", 1).stdout.splitlines()[0]

    def test_nothing_survives_a_replication(self):
        code = """local fresh = math.pi > 3 and math.left == nil and table.sort and settings.x == 1 and not pcall(function() return left end) and ("a"):upper() == "A"
                  math.pi, math.left, table.sort, settings.x, left, string.upper = 0, 1, nil, 2, 1, nil
                  shoot() shoot = nil
                  return fresh and "accept" or "reject" """
        self.assertEqual(self.run_plans(PANEL, script(code, estimators=[]) + "settings = {x = 1}", replications=300)["p/accept"].value, 1)

    def test_no_order_or_text_depends_on_a_hash_or_an_address(self):
        table = "local t, s = {z = 1, b = 1, [true] = 1, [2.5] = 1, 7, alpha = 1}, '' "
        for loop in ("pairs(t)", "next, t"):
            self.assertEqual(self.printed(table + f"for k in {loop} do s = s .. tostring(k) .. ',' end print(s)"), "1,2.5,alpha,b,z,true,")
        self.assertEqual(self.printed("print({}, tostring(print), ('%s'):format({}), (pcall(string.format, '%p', {})))"), "table function table false")
        values = [(i * 37) % 101 for i in range(101)]
        sort = f"local t = {{{str(values)[1:-1]}}} table.sort(t, function(a, b) return a // 10 > b // 10 end) print(table.concat(t, '', 1, 40))"
        self.assertEqual(self.printed(sort), "".join(map(str, sorted(values, key=lambda v: -(v // 10))[:40])))

    def test_a_global_may_hold_nil_in_its_own_replication_only(self):
        self.assertEqual(self.printed("curve = fit() before = 1 before = nil print(curve, before)"), "nil nil")
        code = 'local known = pcall(function() return left end) left = nil return known and "reject" or "accept"'
        self.assertEqual(self.run_plans(PANEL, script(code, estimators=[]), replications=200)["p/accept"].value, 1)

    def test_like_names_are_no_mistake_where_both_are_read(self):
        self.assertEqual(self.printed("step1, step2 = 1, 2 --[==[ ]] ' ]==] failed, spare = shoot(0) print('--', step1 .. step2, failed == false)"), "-- 12 true")

    def test_a_setting_that_the_script_does_not_read_gets_a_warning(self):
        for code, warned in (("shoot(settings.step) -- settings.stpe", True), ("shoot(settings['st' .. 'pe'])", False), ("shoot(settings.step + settings.stpe)", False)):
            self.write("s.toml", PANEL + script(code) + "settings = {step = 1}")
            messages = self.guardsim("check", "s.toml", "--set", "sweep.plans.p.settings.stpe=[1, 2]").stderr
            self.assertEqual(re.findall(r"(\w+) changes nothing", messages), ["stpe"] * warned)

    def test_print_shows_in_trace_only(self):
        self.write("s.toml", PANEL + script('print("re" .. "mark")'))
        for command in (("run", "s.toml", "-o", "r.h5", "--replications", 3), ("check", "s.toml"), ("next", "s.toml", "--plan", "p")):
            done = self.guardsim(*command)
            self.assertNotIn("remark", done.stdout + done.stderr)

    def test_mistakes_name_their_line(self):
        absent = ("io", "os", "load", "loadfile", "dofile", "require", "debug", "package", "coroutine", "collectgarbage", "getmetatable", "setmetatable", "rawset", "_G", "xpcall")
        for code, *fragments in (
                *((f"local x = {name}", f"name {name} is unknown") for name in absent),
                ("shot(200)", "name shot is unknown"), ("local level = 1 if shoot(level) then levle = 2 else levle = 3 end -- levle", "levle", "misspelt level"),
                ("local aim = 1 shoot(aim) ami, x = 2, 'ami'", "misspelt aim"), ("local step = 1 shoot(step) STEP = 2", "misspelt step"), ("shoot(settings.strat)", "no setting strat"),
                ("shoot('200')", "must be a number"), ("shoot(nil)", "must be a number"), ("shoot(0/0)", "a level"), ("volley(2.5)", "whole number"),
                ('return "pass"', '"pass"', "verdict"), ("if true then return true end\nreturn 'accept'", "a boolean"), ("return tostring(3)\n-- 3", '"3"'),
                ("if 1 != 2 then end", "a ~= b"), ("if 1 = 2 then end", '"=="'), ("n += 1", "n = n + 1"), ("return \u201caccept\u201d", "curly quote"),
                ("shoot(\u00a0)", "no-break space"), ("if true then else if true then end", "elseif"), ("for k in pairs(nil) do end", "pairs needs a table"),
                ("if then", "near 'then'"), ("record('x', 1)", "not among"),
                ("fit('probti')", "probti"), ("shoot(guess)", "guess_error"), ("math.random()", "random"), ("string.dump(shoot)", "dump"), ("('a'):find('a')", "find"),
                ("for k in pairs({[{}] = 1}) do end", "no order"), ("error({})", "raised an error"), ("table.insert(nil, 1)", "nil"),
                ("while true do end", "instructions"), ("while true do pcall(function() while true do end end) end", "instructions"),
                ("while true do random() end", "instructions"), ("while true do fit() end", "more fits"),
                ("while true do pcall(string.rep, 'x', 1e9) end", "memory"), ("local s = 'x' while true do s = s .. s end", "memory"),
                ("local function f() return 1 + f() end f()", "memory"), ("while true do string.rep('', 1e18) end", "instructions"),
                ("local a, b = ('x'):rep(1e6), ('x'):rep(1e6) while a <= b do end", "seconds"),
                (r"local a = ('\0'):rep(12000) while a <= a do end", "seconds"), (r"local a = ('\0'):rep(20000) while a <= a do random() end", "seconds")):
            with self.subTest(code):
                self.assert_refused(("check", self.write("s.toml", "replications = 1\n" + PANEL + script("-- the first line\n" + code))), "plans.p.code:2:", *fragments, timeout=60)

    def test_bad_keys_are_refused(self):
        self.write("compiled.lua", b"\x1bLuaT\x00")
        for text, *fragments in ((PANEL + plan("p", "script", shots=1, file="compiled.lua"), "compiled"), (PANEL + plan("p", "script", shots=1, file="absent.lua"), "absent.lua"),
                                 (PANEL + script("\x1bLuaT"), "code:1"), (PANEL + plan("p", "script", shots=1), "plans.p.code", "missing"),
                                 (PANEL + script("shoot()", records=["accept"]), "taken"), (PANEL + script("shoot()", records=["probit"]), "taken"), (PANEL + script("shoot()", records=["a.b"]), "a name is"),
                                 (PANEL + script(" \n"), "empty"), (PANEL + script("shoot() " * 13000), "100 kB"),
                                 (PANEL + script("shoot(guess)", estimators=[], guess_error=9), "guess_error", "needs estimators"),
                                 (PANEL + '[sweep]\n"plans.p.file" = [1, 2]\n' + script("shoot()"), "cannot be swept"),
                                 (BARE + script("shoot(300)"), "distribution"), (BARE + script("shoot()", estimators=["probit"]), "distribution")):
            self.assert_refused(("check", self.write("s.toml", text)), *fragments)

    def test_the_command_in_the_message_repeats_a_rare_mistake(self):
        self.write("my draft.lua", "local failures = volley(12, 250)\nif failures == 11 and settings.x == 2 then shoot(oops) end")
        self.write("my s.toml", PANEL + '[sweep]\n"plans.p.settings.x" = [1, 2]\n"guard.sd" = ["20 J"]\n' + plan("p", "script", shots=30, file="my draft.lua"))
        message = self.guardsim("run", "my s.toml", "-o", "r.h5", "--seed", 7, "--set", "guard.mean=252", status=2).stderr
        self.assertRegex(message, r"my draft.lua:2: the name oops .* \(in replication \d+ of p\)")
        self.assert_refused(shlex.split(message.split("To repeat it: guardsim ")[1]), "my draft.lua:2: the name oops")
        self.assertFalse((self.folder / "r.h5").exists())

    def test_an_interrupt_stops_a_slow_script(self):
        """Left alone, the simulation of the first takes days, and the exact figures of the second minutes."""
        for replications, code in ((10 ** 9, "for i = 1, 1e5 do end"), (1, "for i = 1, 13 do shoot() end for i = 1, 5e6 do end")):
            self.write("s.toml", f"replications = {replications}\n" + PANEL + script(code, estimators=[]))
            with self.subTest(code), subprocess.Popen([PROGRAM, "run", "s.toml", "-o", f"{replications}.h5"], cwd=self.folder, stderr=subprocess.DEVNULL) as process:
                time.sleep(1.5)
                process.send_signal(signal.SIGINT)
                try:
                    self.assertIn(process.wait(timeout=30), (128 + signal.SIGINT, -signal.SIGINT))
                finally:
                    process.kill()


class Studies(ScenarioTest):
    def study(self, name, replications, *settings):
        arguments = [word for setting in settings for word in ("--set", setting)]
        return Figures(self.guardsim("run", STUDIES / f"{name}.toml", "-o", "r.h5", "--force", "--format", "csv",
                                     "--replications", replications // (10 if SANITIZED else 1), *arguments).stdout)

    def test_the_ballistic_limit_procedure(self):
        """A prototype's shares, to the digits given."""
        figures = self.study("ballistic-limit", 4000, "sweep.guard.failure_probability=[0.01, 0.05, 0.1]")
        for figure, expected in zip(figures.over_sweep("procedure/accept"), (0.82, 0.18, 0.014)):
            self.assert_near(figure, expected, slack=0.015)

    def test_the_layered_helmet_rule(self):
        """Hester and Freeman (2014)."""
        figures = self.study("helmets", 10000, "sweep.guard.failure_probability=[0.01, 0.02, 0.03]", "guard.panel_correlation=0", "guard.flaw_share=0")
        for figure, expected in zip(figures.over_sweep("layered/accept"), (0.747559, 0.268536, 0.062175)):
            self.assert_near(figure, expected)

    def test_switching_follows_its_markov_chain(self):
        normal, tight = at_most(200, 7, 0.03), at_most(200, 5, 0.03)
        # States 0 to 4: normal, with that many lots left in which a rejection tightens. 5 to 9: tightened, by the acceptances in a row.
        chain = np.zeros((10, 10))
        for state in range(5):
            chain[state, max(state - 1, 0)] += normal
            chain[state, 5 if state else 4] += 1 - normal
            chain[5 + state, (6 + state) % 10] += tight
            chain[5 + state, 5] += 1 - tight
        accepts = np.repeat([normal, tight], 5)
        by_lot = [np.linalg.matrix_power(chain, lot)[0] @ accepts for lot in (*range(50), 10 ** 4)]
        self.assertAlmostEqual(by_lot.pop(), 0.469118, places=6)  # Stephens and Larson's formula
        figures = self.study("switching", 5000, "guard.failure_probability=0.03")
        self.assert_near(figures["scheme/accept"], by_lot[-1])
        self.assert_near(figures["scheme/lots_accepted"], np.mean(by_lot))

    def test_the_level_found_by_one_in_six(self):
        levels = np.arange(300, 49, -25)
        p = special.ndtr((levels - 253.8) / 24)
        found = (1 - p) ** 6 * np.concatenate(([1], np.cumprod(1 - (1 - p) ** 6)[:-1]))
        figures = self.study("one-in-six", 20000, "plans.six.settings.step=25")
        self.assert_near(figures["six/highest-pass/ir/failure_at_estimate"], found @ p)
        self.assert_near(figures["six/level_found"], found @ levels)

    def test_the_v50_is_the_mean_of_its_shots(self):
        for replication in range(1, 9):
            arguments = ("trace", STUDIES / "v50.toml", "--plan", "v50", "--replication", replication, "--set", "guard.sd=25")
            shots = self.table(*arguments)
            stops, holes = (sorted((float(s["level"]) for s in shots if s["failed"] == kind), reverse=kind == "0") for kind in "01")
            sets = [stops[:n] + holes[:n] for n, spread in ((3, 40), (5, 50), (7, 60)) if min(len(stops), len(holes)) >= n and np.ptp(stops[:n] + holes[:n]) <= spread]
            expected = f"v50_error = {abs(np.mean(sets[0]) - 500):g}" if sets else "Verdict: undecided"
            self.assertIn(expected, self.guardsim(*arguments).stdout)


if __name__ == "__main__":
    main()

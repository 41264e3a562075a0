"""What the tests of simulated figures have in common."""
import json

from support import ProgramTest


def plan(name, kind, **keys):
    """A plan's table. JSON's strings, numbers and lists are also TOML's."""
    return f'[plans.{name}]\nkind = "{kind}"\n' + "".join(f"{key} = {json.dumps(value)}\n" for key, value in keys.items())


class ScenarioTest(ProgramTest):
    def run_plans(self, *tables, replications=20000, seed=1):
        return self.simulate("\n".join(tables), "--replications", replications, "--seed", seed, "--threads", 1)

    def assert_exact(self, figure, expected, rounding=1e-9, slack=0.0):
        """Checks both the exact and the simulated value."""
        self.assertIsNotNone(figure.exact)
        self.assertAlmostEqual(figure.exact, expected, delta=rounding)
        self.assert_near(figure, expected, rounding + slack)

    def assert_simulated_only(self, figure, expected, slack=0.0):
        self.assertIsNone(figure.exact)
        self.assert_near(figure, expected, slack)
